"""Find a matrix's letters and positions by their headings, and pass over other columns."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ems.core.alphabet import ALPHABETS
from ems.io.matrices.cells import split_cells, with_whole_cells
from ems.io.matrices.rows import heading_letters, read_row, words

_FEWEST_LETTERS = 3
"""The minimum number of letters in a heading. It is under 4, so a missing one can be reported."""
_NUMBERED = re.compile(r"([A-Za-z_.]+)(\d{1,3})")
_FEWEST_POSITIONS = 4
_SEQUENCE = re.compile("[ACGTUN]{6,}")
"""A cell of sequence. A table that has one may count letters too, but is no matrix."""


class _Heading(NamedTuple):
    cells: list[str]
    columns: list[int]
    """The indexes of the columns for the letters, or for the positions."""


def _heading(line: str) -> _Heading | None:
    cells = split_cells(line)
    indexes = [at for at, cell in enumerate(cells) if len(cell) == 1 and cell.isalpha()]
    if len(indexes) < _FEWEST_LETTERS or line.startswith((">", "#")) or heading_letters(line):
        return None
    letters = {cells[at].upper() for at in indexes}
    for alphabet in ALPHABETS.values():
        if letters <= set(alphabet.letters) and alphabet.size - 1 <= len(letters) == len(indexes):
            return _Heading(cells, indexes)
    return None


def _letter_cells(line: str, heading: _Heading, position: int) -> list[str] | None:
    """Return a row's numbers under the letters, or None if the line is no such row."""
    cells = split_cells(line)
    # R numbers its rows, and gives that column no heading.
    has_row_name = len(cells) == len(heading.cells) + 1 and cells[0] == str(position)
    if has_row_name and (heading.columns[0] == 0 or cells[1] in (cells[0], str(position - 1))):
        cells = cells[1:]
    if len(cells) <= heading.columns[-1] or any(map(_SEQUENCE.fullmatch, cells)):
        return None
    picked = [cells[at] for at in heading.columns]
    row = read_row("\t".join(picked))
    return picked if row and not row.letter and len(row.numbers) == len(picked) else None


def _is_damaged_row(line: str, heading: _Heading | None) -> bool:
    """Return whether a line fills the table's columns, and so is no title that ends the table."""
    if not heading or line.startswith(">") or _heading(line) or heading_letters(line):
        return False
    return len(split_cells(line)) > heading.columns[-1]


def _numbered_positions(line: str) -> _Heading | None:
    """Return the columns that a heading such as R's `V1 V2 V3` numbers, in that order."""
    cells = split_cells(line)
    found = {at: m for at, cell in enumerate(cells) if (m := _NUMBERED.fullmatch(cell))}
    if len(found) < _FEWEST_POSITIONS or len({each[1] for each in found.values()}) > 1:
        return None
    if line.startswith(">"):
        return None
    return _Heading(cells, sorted(found, key=lambda at: int(found[at][2])))


def _position_cells(line: str, heading: _Heading) -> list[str] | None:
    """Return a row's letter and its cells by position, or None if the line is no such row."""
    cells = split_cells(line)
    # R gives its row names no heading.
    shift = int(len(cells) > len(heading.cells) and cells[0].isalpha())
    indexes = [at + shift for at in heading.columns]
    labels = [c for at, c in enumerate(cells) if at not in indexes and len(c) == 1 and c.isalpha()]
    if not labels or len(cells) <= max(indexes):
        return None
    return [labels[0], *(cells[at] for at in indexes)]


def without_other_columns(lines: Iterable[str]) -> Iterator[str]:
    """Yield each line, but of a table with further columns only its positions and its letters.

    A heading holds only for the rows right under it.
    """
    heading, numbered, position = None, None, 0
    for line in with_whole_cells(lines):
        if heading and (cells := _letter_cells(line, heading, position + 1)):
            position += 1
            yield "\t".join([str(position), *cells])
        elif numbered and (cells := _position_cells(line, numbered)):
            yield "\t".join(cells)
        elif not words(line) or line.startswith("#") or _is_damaged_row(line, heading):
            yield line
        else:
            heading, numbered, position = _heading(line), _numbered_positions(line), 0
            if heading:
                first = heading.cells[0] if heading.cells[0] in ("P0", "PO") else "Pos"
                yield "\t".join([first, *(heading.cells[at] for at in heading.columns)])
            elif numbered:
                yield "\t".join(numbered.cells[at] for at in numbered.columns)
            else:
                yield line
