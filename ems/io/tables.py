"""Tab-separated tables in which users' text stays text."""

import csv
from collections.abc import Iterable

from ems.io.text import PathLike, read_lines

_FORMULA_STARTS = ("=", "+", "-", "@", '"', "'")


def as_text(name: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would evaluate or unquote."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell.removeprefix("'")


def tsv(rows: Iterable[Iterable[object]]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def read_table(path: PathLike) -> list[dict[str, str]]:
    return list(csv.DictReader(read_lines(path), delimiter="\t", quoting=csv.QUOTE_NONE))
