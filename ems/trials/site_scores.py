"""Count the planted sites among those that a method reports for its best motif."""

import re
from collections import defaultdict
from pathlib import Path

from ems.io.atomic import write_text
from ems.io.tables import read_table, tsv

Span = tuple[str, int, int]
"""A sequence's name, and 1-based inclusive positions."""

_GLAM2_SITE = re.compile(r"^(\S+) +(\d+) (\S+) +(\d+) [+-] ", re.MULTILINE)


def discovered_sites(folder: Path) -> tuple[list[Span], int]:
    """Return the sites of the best motif of `ems discover`, and the number with an indel."""
    best = [row["motif"] for row in read_table(folder / "motifs.tsv")[:1]]
    rows = [row for row in read_table(folder / "sites.tsv") if row["motif"] in best]
    spans = [(row["sequence"], int(row["start_1based"]), int(row["end_1based"])) for row in rows]
    return spans, sum(bool(re.search("[ID]", row["cigar"])) for row in rows)


def glam2_sites(printed: str) -> tuple[list[Span], int]:
    found = _GLAM2_SITE.findall("".join(printed.split("Score:")[1:2]))
    columns = [[letter == "." for letter in aligned] for _, _, aligned, _ in found]
    usual = max(columns, key=columns.count, default=None)
    spans = [(name, int(start), int(end)) for name, start, _, end in found]
    return spans, sum(gaps != usual for gaps in columns)


def shared_letters(a: Span, b: Span) -> int:
    return min(a[2], b[2]) - max(a[1], b[1]) + 1


def overlap_by_half(a: Span, b: Span) -> bool:
    return a[0] == b[0] and 2 * shared_letters(a, b) >= max(a[2] - a[1], b[2] - b[1]) + 1


def covered_by(planted: Span, reported: Span) -> bool:
    """Return whether a reported site covers a planted one, to within 1 bp at each end.

    An edit can make the true boundary ambiguous.
    """
    return (
        planted[0] == reported[0] and reported[1] - 1 <= planted[1] <= planted[2] <= reported[2] + 1
    )


def score(*, truth: str, found: str, output: str) -> None:
    planted = [(row["sequence"], int(row["start"]), int(row["end"])) for row in read_table(truth)]
    path = Path(found)
    reported, with_indels = (
        discovered_sites(path) if path.is_dir() else glam2_sites(path.read_text())
    )
    by_sequence = defaultdict(list)
    for span in reported:
        by_sequence[span[0]].append(span)
    correct, whole = (
        sum(any(test(site, other) for other in by_sequence[site[0]]) for site in planted)
        for test in (overlap_by_half, covered_by)
    )
    header = ("planted", "reported", "correct", "whole", "with_indels")
    write_text(output, tsv([header, (len(planted), len(reported), correct, whole, with_indels)]))
