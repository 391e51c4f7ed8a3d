"""Merge the outputs of `ems find --shard`.

The result is what one whole search would have printed. A missing shard, or one from another search,
is an error.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.io.atomic import check_outputs

EXAMPLES = ("ems merge part1.txt part2.txt -o motifs.txt",)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("lists", nargs="*", metavar="MOTIFS", help="sorted motif lists")
    shared.add(parser, "--files-from", "--output", "--count")
    shared.add(parser, "--partial", help="do not check that these are all the shards of one search")


def execute(options: Namespace) -> None:
    from ems.io.shard_labels import drop_label, is_label
    from ems.search.shards import check_shards, merge_lists

    lists = [path for path in shared.all_files(options.lists, options) if not is_label(path)]
    check_outputs([options.output], [*lists, options.files_from])
    if not options.partial:
        check_shards(lists)
    merge_lists(lists, options.output, options.count)
    drop_label(options.output)
