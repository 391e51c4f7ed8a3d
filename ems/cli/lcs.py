"""Find the longest common substring with up to k mismatches.

Prints its position in each of two files, and an alignment of the two copies.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.io.atomic import check_outputs, write_text
from ems.io.tables import as_text, tsv

_LINE_WIDTH = 80

EXAMPLES = ("ems lcs phage.fa host.fa -k 2 --strand both",)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a sequence file; no match joins two of its records")
    parser.add_argument("b", metavar="B", help="another")
    shared.add_comparison(parser)
    shared.add(parser, "--strand")


def execute(options: Namespace) -> None:
    from ems.distance.api import compare_pair
    from ems.distance.substring import longest_substring

    check_outputs([options.output], [options.a, options.b])
    names = ("k", "strand", "alphabet", "mask_lowercase", "engine", "threads", "force")
    found = longest_substring(
        *compare_pair([options.a, options.b], **shared.picked(options, *names))
    )
    rows: list[tuple[object, ...]] = [
        ("length", found.length),
        ("mismatches", len(found.mismatches)),
    ]
    if found.length:
        rows += [
            ("file", "sequence", "start_1based", "end_1based", "strand"),
            ("A", as_text(found.sequence_a), found.start_a + 1, found.start_a + found.length, "+"),
            (
                "B",
                as_text(found.sequence_b),
                found.start_b + 1,
                found.start_b + found.length,
                found.strand,
            ),
        ]
    marks = ["|"] * found.length
    for offset in found.mismatches:
        marks[offset] = "*"
    lines = (("A", found.text_a), (" ", "".join(marks)), ("B", found.text_b))
    blocks = [
        "".join(f"{label} {text[start : start + _LINE_WIDTH]}\n" for label, text in lines)
        for start in range(0, found.length, _LINE_WIDTH)
    ]
    write_text(options.output, "\n".join([tsv(rows), *blocks]))
