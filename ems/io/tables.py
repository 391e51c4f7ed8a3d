"""Tab-separated tables in which users' text stays text."""

from collections.abc import Iterable

_FORMULA_STARTS = ("=", "+", "-", "@", '"', "'")


def as_text(name: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would evaluate or unquote."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def tsv(rows: Iterable[Iterable[object]]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)
