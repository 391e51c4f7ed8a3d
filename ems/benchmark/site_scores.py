"""Count the planted sites among those that a method reports for its best motif."""

import re
from pathlib import Path

from ems.io.atomic import write_text
from ems.io.tables import read_table, tsv

Span = tuple[str, int, int]
"""A sequence's name, and 1-based inclusive positions."""

_GLAM2_SITE = re.compile(r"^(\S+) +(\d+) \S+ +(\d+) [+-] ", re.MULTILINE)


def _discovered(folder: Path) -> list[Span]:
    best = [row["motif"] for row in read_table(folder / "motifs.tsv")[:1]]
    rows = [row for row in read_table(folder / "sites.tsv") if row["motif"] in best]
    return [(row["sequence"], int(row["start_1based"]), int(row["end_1based"])) for row in rows]


def _glam2_sites(file: Path) -> list[Span]:
    best = "".join(file.read_text().split("Score:")[1:2])
    return [(name, int(start), int(end)) for name, start, end in _GLAM2_SITE.findall(best)]


def overlap_by_half(a: Span, b: Span) -> bool:
    shared = min(a[2], b[2]) - max(a[1], b[1]) + 1
    return a[0] == b[0] and 2 * shared >= max(a[2] - a[1], b[2] - b[1]) + 1


def score(*, truth: str, found: str, output: str) -> None:
    planted = [(row["sequence"], int(row["start"]), int(row["end"])) for row in read_table(truth)]
    reported = (_discovered if Path(found).is_dir() else _glam2_sites)(Path(found))
    correct = sum(any(overlap_by_half(site, other) for other in reported) for site in planted)
    write_text(
        output, tsv([("planted", "reported", "correct"), (len(planted), len(reported), correct)])
    )
