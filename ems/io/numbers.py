"""Numbers in a table's cells, as programs and spreadsheets of any country write them."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"(?i)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_DECORATION = str.maketrans({"\u2212": "-", "\u2013": "-", **dict.fromkeys("%' \xa0\u202f")})
_NO_SCORE = re.compile(
    r"(?i)(?<![a-z])(start|end|stop|chr|chrom|chromosome|pos|position|summit|length|len|width|"
    r"size|id|index|number|row|year|cluster|replicate|batch|strand)(?![a-z])"
)
_FEWEST_LEVELS = 5
"""The minimum number of distinct values in a column of scores. Fewer suggest categories."""


def decimal_mark(cells: Sequence[str]) -> str | None:
    """Return the mark that a column uses, or None if 1,234 could be either kind of number."""
    cells = [cell.translate(_DECORATION) for cell in cells]
    if not (with_commas := [cell for cell in cells if "," in cell]):
        return "."
    if with_both := [cell for cell in with_commas if "." in cell]:
        return "." if with_both[0].rindex(".") > with_both[0].rindex(",") else ","
    if any(cell.count(",") > 1 for cell in with_commas) or any("." in cell for cell in cells):
        return "."
    if all(map(_GROUPED.fullmatch, with_commas)) and len(with_commas) < len(cells):
        return None
    return ","


def number(cell: str, mark: str = ".") -> float | None:
    """Return the number in a cell whose column has this decimal mark, or None if it is none."""
    text = cell.translate(_DECORATION)
    if mark == ",":
        text = text.replace(".", "").replace(",", ".")
    elif _GROUPED.fullmatch(text.partition(".")[0]):
        text = text.replace(",", "")
    return float(text) if _NUMBER.fullmatch(text) else None


def looks_like_scores(heading: str, cells: Sequence[str]) -> bool:
    """Return whether filled cells are measurements, and not coordinates or the rows' numbers."""
    mark = decimal_mark(cells) or "."
    values = [value for cell in cells if (value := number(cell, mark)) is not None]
    if _NO_SCORE.search(heading) or 2 * len(values) <= len(cells):
        return False
    is_numbering = values == [values[0] + row for row in range(len(values))]
    return len(set(values)) >= _FEWEST_LEVELS and not is_numbering
