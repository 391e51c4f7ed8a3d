"""From lines of text, or from Python's values, to the cells of a table."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Integral, Real
from typing import NamedTuple

from ems.core import limits
from ems.core.errors import EmsError

Cells = list[str]

_MISSING = re.compile(r"|[-.?]|#?N/?A|#[A-Z/0]+[!?]|(?i:n/a|null|none)|[Nn]a[Nn]")
_UNSPLIT = re.compile(r'"[^"]*"|:\d{1,3}(,\d{3})+-[\d,]+')
"""A quoted cell, or a region as a genome browser writes it."""
_SPACED = re.compile(r"\s*([^\s,;]+ +){1,3}-?\d+ +\d")
"""Space-separated coordinates. Any commas or semicolons then belong to the cells, as in BED12."""
_REMARK = re.compile(r'[\s"]*([#!]|sep=|track |browser )|\s*;[^;]*$')
_END = "\x03"
"""A sentinel after the last line. It ends up within any cell whose quotation marks never close."""


class Row(NamedTuple):
    """A row of a table, with its line number in the file."""

    line: int
    cells: Cells


def cell(cells: Sequence[str], column: int | None) -> str:
    """Return one cell, which is empty if the row stops short of it."""
    return cells[column] if column is not None and column < len(cells) else ""


def is_missing(text: str) -> bool:
    """Return whether a cell is empty, as R, pandas, Excel or a person would write that."""
    return _MISSING.fullmatch(text) is not None


def cell_text(value: object) -> str:
    """Write a value of a DataFrame or a workbook as a text file would hold it."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Real):
        text = str(int(value)) if isinstance(value, Integral) else repr(float(value))
        return "" if text == "nan" else text.removesuffix(".0")
    text = str(value)
    return {"None": "", "<NA>": "", "NaT": "", "True": "1", "False": "0"}.get(text, text)


def delimiter_of(lines: Iterable[str]) -> str:
    """Return the delimiter that splits most lines consistently, or a tab if there is none."""
    filled = [line for line in lines if line.strip()]
    filled = [line for line in filled if not _REMARK.match(line)] or filled
    plain = [_UNSPLIT.sub("_", line.strip(" ")) for line in filled]
    plain = [re.sub("[,;]", "_", line) if _SPACED.match(line) else line for line in plain]

    def is_usual(mark: str) -> bool:
        parts = (plain, plain[len(plain) // 2 :])  # The lower half has no titles.
        return any(0 < len(part) <= 2 * sum(mark in line for line in part) for part in parts)

    def agreement(mark: str) -> tuple[int, int]:
        counts = Counter(line.count(mark) for line in plain if mark in line)
        usual = max(counts, key=lambda count: (counts[count], count))
        return counts[usual] + counts[usual - 1], usual  # R's header is one cell short.

    for marks in ("\t", ";,", " ", "|"):
        if usual := [*filter(is_usual, marks)]:
            return max(usual, key=agreement)
    return "\t"


def split_rows(lines: Iterable[str], delimiter: str, origin: str) -> Iterator[Row]:
    """Yield the rows that are not empty. A quoted cell may run over several lines."""

    def prepared(line: str) -> str:
        line = line.replace('"', "") if line.startswith("#") else line
        return (" ".join(line.split()) if delimiter == " " else line) + "\n"

    csv.field_size_limit(max(csv.field_size_limit(), limits.LETTERS))
    text = chain(map(prepared, lines), [_END])
    reader, line = csv.reader(text, delimiter=delimiter, skipinitialspace=True), 1
    for cells in reader:
        if reader.line_num > line:
            # A stray quotation mark swallows whole rows, with their delimiters.
            swallowed = (each.partition("\n")[2].count(delimiter) for each in cells)
            if cells[-1].endswith(_END) or max(swallowed) >= max(2, len(cells) - 1):
                raise EmsError(
                    f"{origin}, line {line}: a cell's quotation marks do not close; correct them"
                )
            cells = [" ".join(each.split()) for each in cells]
        if any(cells := [each.strip() for each in cells]) and cells != [_END]:
            yield Row(line, cells)
        line = reader.line_num + 1
