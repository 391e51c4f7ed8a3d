"""The cells of one line of a matrix file, which is no single table and may mix delimiters."""

import re
from collections.abc import Iterable, Iterator

from ems.io.cells import Cells, delimiter_of, split_rows

_OPEN_CELL = re.compile(r'(^|[\t,;])"[^"]*$')
_MOST_BREAKS = 5
"""The maximum number of line breaks in a quoted cell. A quote that stays open longer is stray."""


def split_cells(line: str) -> Cells:
    """Return a line's cells, up to the last that is filled."""
    closed = line + '"' * (line.count('"') % 2) if _OPEN_CELL.search(line) else line
    delimiter = delimiter_of([closed])
    cells = [each for row in split_rows([closed], delimiter, "a matrix") for each in row.cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def with_whole_cells(lines: Iterable[str]) -> Iterator[str]:
    """Join the lines of a quoted cell, with empty ones after them to keep the line numbers."""
    held: list[str] = []
    for line in lines:
        is_unbalanced = line.count('"') % 2 == 1
        if held and is_unbalanced:
            yield from (" ".join([*held, line]), *[""] * len(held))
            held = []
        elif 0 < len(held) < _MOST_BREAKS or (is_unbalanced and _OPEN_CELL.search(line)):
            held.append(line)
        else:
            yield from (*held, line)
            held = []
    yield from held
