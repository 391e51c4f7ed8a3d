"""Unite the outputs of `ems find --shard`.

The result is what one whole search would have printed.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.io.atomic import check_outputs


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("lists", nargs="+", metavar="MOTIFS", help="sorted motif lists")
    shared.add(parser, "--output", "--count")


def execute(options: Namespace) -> None:
    from ems.search.shards import merge_lists

    check_outputs([options.output], options.lists)
    merge_lists(options.lists, options.output, options.count)
