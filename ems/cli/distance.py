"""Compute alignment-free distances and a tree.

The distance is ACS_k, from the longest matches with up to k mismatches. With one file, each
record is a taxon. With several, each file is, and its records are contigs.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.cli.terminal import progress_bar
from ems.io.atomic import check_outputs, write_text


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file", nargs="+")
    shared.add_comparison(parser)
    parser.add_argument(
        "--format",
        choices=("phylip", "tsv"),
        help="(default: tsv if OUT ends in .tsv, else phylip)",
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
    from ems.distance.lengths import Comparer
    from ems.distance.matrix import phylip, table
    from ems.distance.outputs import check_tree_outputs, write_tree_outputs
    from ems.distance.taxa import read_taxa

    check_outputs([options.output, options.tree, options.plot], options.file)
    taxa = read_taxa(options.file, options.alphabet, options.mask_lowercase)
    check_tree_outputs(len(taxa.names), options.tree, options.plot)
    comparer = Comparer(taxa.alphabet, options.k, options.strand, options.engine)
    with progress_bar("comparing") as progress:
        matrix = compute_matrix(taxa, comparer, options.threads, options.force, progress)
    write_text(options.output, (table if shared.wants_format(options, "tsv") else phylip)(matrix))
    write_tree_outputs(matrix, options.tree, options.plot)
