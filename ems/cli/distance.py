"""Compute alignment-free distances and a tree.

The distance is ACS_k, from the longest matches with up to k mismatches. With one file, each
record is a taxon. With several, each file is, and its records are contigs.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.cli.terminal import progress_bar, say
from ems.core.errors import EmsError
from ems.io.atomic import check_outputs, is_stream, write_text

EXAMPLES = ("ems distance mitochondria.fa -k 5 --tree tree.nwk",)


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file", nargs="+")
    shared.add_comparison(parser)
    shared.add(parser, "--strand", default=None, help="(default: both only if a genome is flipped)")
    parser.add_argument(
        "--format",
        choices=("phylip", "phylip-strict", "tsv"),
        help="(default: tsv if OUT ends in .tsv, else phylip)",
    )
    parser.add_argument(
        "--key",
        metavar="TSV",
        help="for phylip-strict: where to list the short names (default: OUT.key.tsv, or shown)",
    )
    parser.add_argument("--tree", metavar="NWK", help="write a neighbour-joining tree here")
    parser.add_argument(
        "--plot",
        nargs="?",
        const="distances.svg",
        metavar="IMAGE",
        help="draw the tree and a heat map as .svg, .png or .pdf (default: distances.svg)",
    )


def execute(options: Namespace) -> None:
    from ems.distance.api import compute_matrix
    from ems.distance.formats import phylip, strict_phylip, table
    from ems.distance.outputs import check_tree_outputs, write_tree_outputs
    from ems.distance.taxa import read_taxa

    strict, key_file = options.format == "phylip-strict", options.key
    if key_file and not strict:
        raise EmsError("only --format phylip-strict shortens names; add that, or leave out --key")
    if strict and not key_file and not is_stream(options.output):
        key_file = f"{options.output}.key.tsv"
    check_outputs([options.output, key_file, options.tree, options.plot], options.file)
    taxa = read_taxa(options.file, options.alphabet, options.mask_lowercase)
    check_tree_outputs(len(taxa.names), options.tree, options.plot)
    settings = shared.picked(options, "k", "strand", "engine", "threads", "force")
    with progress_bar("comparing") as progress:
        matrix = compute_matrix(taxa, **settings, progress=progress)
    if strict:
        text, key = strict_phylip(matrix)
        if key_file:
            write_text(key_file, key)
        else:
            say(f"the short names stand for:\n{key.rstrip()}")
    else:
        text = (table if shared.wants_format(options, "tsv") else phylip)(matrix)
    write_text(options.output, text)
    write_tree_outputs(matrix, options.tree, options.plot)
