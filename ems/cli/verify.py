"""Check motif lists with an independent matcher.

Fails if one of a sample of the listed motifs does not occur often enough, if the planted motif or
a probed one is missing, or if several lists differ.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.cli.terminal import say
from ems.core.errors import check_integer
from ems.io.atomic import check_outputs, write_text

EXAMPLES = ("ems verify planted.fa ours.txt yours.txt -l 16 -d 3",)


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file")
    parser.add_argument("lists", nargs="+", metavar="MOTIFS", help="outputs of `ems find`")
    shared.add(parser, *shared.MOTIF, *shared.PEAKS, *shared.READING, "--seed", "--output")
    shared.add(parser, "--partial", help="do not look for motifs that the lists lack")
    parser.add_argument("--truth", metavar="TSV", help="the truth table of `ems plant`")
    parser.add_argument(
        "--sample",
        type=int,
        default=200,
        metavar="N",
        help="of a longer list, match this many motifs; probes grow with it (default: 200)",
    )


def execute(options: Namespace) -> None:
    from ems.io.tables import tsv
    from ems.planted.verifier import COLUMNS, verify_lists

    check_integer("seed", options.seed, 0)
    check_outputs([options.output], [options.file, options.genome, options.truth, *options.lists])
    check_integer("--sample", options.sample, 1)
    problem = shared.read_problem(options)
    settings = (options.truth, options.sample, options.seed, options.partial)
    rows, note = verify_lists(problem, options.lists, *settings)
    write_text(options.output, tsv([COLUMNS, *rows]))
    say(note)
