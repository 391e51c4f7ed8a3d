"""Tab-separated tables in which users' text stays text."""

import csv
import re
from collections.abc import Iterable

from ems.io.text import PathLike, read_lines

_FORMULA_STARTS = ("=", "+", "-", "@", '"', "'")


def as_text(name: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would evaluate or unquote."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def bed_name(name: str) -> str:
    """Return a name as BED allows it: up to 255 printable ASCII characters, and here no spaces."""
    return re.sub(r"[^!-~]+", "_", as_text(name.strip()))[:255] or "."


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell.removeprefix("'")


def tsv(rows: Iterable[Iterable[object]]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def read_table(path: PathLike) -> list[dict[str, str]]:
    return list(csv.DictReader(read_lines(path), delimiter="\t", quoting=csv.QUOTE_NONE))
