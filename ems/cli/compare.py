"""Match motifs to known ones, and group similar motifs.

Prints a table with a row for each motif.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.io.atomic import check_outputs, write_text

EXAMPLES = ("ems compare streme.txt --species human", "ems compare mine.meme --known theirs.meme")


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file", help="matrices, strings, patterns, or discover's motifs.tsv")
    parser.add_argument(
        "--known",
        metavar="FILE",
        help="matrices to name motifs after, or `none` (default: JASPAR CORE for DNA)",
    )
    parser.add_argument(
        "--species", metavar="NAME", help="keep JASPAR to the group of a species, such as human"
    )
    shared.add(parser, "--alphabet", "--output")


def execute(options: Namespace) -> None:
    from ems.cli.terminal import say
    from ems.discovery.known.collection import Known
    from ems.discovery.known.compare import comparison_rows
    from ems.io.tables import tsv
    from ems.sites.shapes import read_shapes

    check_outputs([options.output], [options.file, options.known])
    matrices = read_shapes(options.file, options.alphabet)
    known = Known(options.known, matrices[0].alphabet, options.species)
    if not known.matrices and options.known is None:
        say(f"no {matrices[0].alphabet.name} motifs are known; to name these, give --known FILE")
    write_text(options.output, tsv(comparison_rows(matrices, known)))
