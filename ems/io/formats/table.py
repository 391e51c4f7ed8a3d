"""A table of sequences: which of its columns hold them and their names."""

import logging
import re
from collections.abc import Collection, Iterator, Sequence

from ems.core.errors import EmsError, some_names, warn
from ems.io.cells import Cells, cell, is_missing
from ems.io.formats.headings import SEQUENCE_WORDS, is_heading, nucleotide_fraction, whole_words
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.formats.placeholders import PLACEHOLDER
from ems.io.formats.plain import is_interval
from ems.io.grid import Grid

_LOG = logging.getLogger(__name__)
_LETTERS = re.compile(r"[-.~_]*[A-Za-z][-A-Za-z*_.~\s]*")
_NAME_WORDS = whole_words("id|name|identifier|accession|title|label|gene")
_SHORTEST_UNNAMED = 4
"""The minimum median length of a column's cells to pass for sequences without a heading."""


class SeveralColumnsError(EmsError):
    """More than one column could hold the sequences."""

    def __init__(self, message: str, headings: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.headings = headings


def _median_length(values: list[str]) -> int:
    return sorted(map(len, values))[len(values) // 2]


def _candidates(grid: Grid) -> dict[int, list[str]]:
    """Return the columns whose cells are mostly letters, with those cells."""
    found = {}
    for column in range(grid.width):
        cells = (cell(cells, column) for cells in grid.body)
        values = [
            each for each in cells if not is_missing(each) and not PLACEHOLDER.fullmatch(each)
        ]
        spelled = [value for value in values if _LETTERS.fullmatch(value)]
        if spelled and 2 * len(spelled) >= len(values):
            found[column] = spelled
    return found


def _looks_like_sequences(values: list[str]) -> bool:
    """Return whether cells are unlike words, and unlike the few values of a category."""
    text, length = "".join(values), _median_length(values)
    if nucleotide_fraction(text) >= 0.9:
        return length >= _SHORTEST_UNNAMED
    capitals = sum(map(str.isupper, text)) >= 0.8 * len(text) or (length >= 30 and " " not in text)
    return capitals and length > _SHORTEST_UNNAMED and 2 * len(set(values)) > len(values)


def _heads_names(heading: str) -> bool:
    """Return whether a heading is like `protein name`, and not like `gene sequence`."""
    last = [
        [match.start() for match in words.finditer(heading)]
        for words in (_NAME_WORDS, SEQUENCE_WORDS)
    ]
    return max(last[0], default=-1) > max(last[1], default=-1)


def _headed(grid: Grid) -> Grid:
    candidates = _candidates(grid)
    telling = [c for c in candidates if _looks_like_sequences(candidates[c])] or [*candidates][:1]

    def heads(cells: Cells, column: int) -> bool:
        own = cell(cells, column)
        is_labelled = own and any(_NAME_WORDS.fullmatch(each.strip("# ")) for each in cells)
        is_wordy = is_heading(own, candidates[column]) and not PLACEHOLDER.fullmatch(own)
        return bool(is_labelled or is_wordy)

    def is_header(cells: Cells) -> bool:
        return bool(telling) and all(heads(cells, column) for column in telling)

    return grid.headed(lambda cells: any(cell(cells, column) for column in telling), is_header)


def _sequence_column(grid: Grid) -> int | None:
    """Return the column that is headed as sequences or looks like them, if there is one."""
    candidates, header = _candidates(grid), grid.header
    possible = [c for c in candidates if not _heads_names(cell(header, c))]
    named = [c for c in possible if SEQUENCE_WORDS.search(cell(header, c))]
    likely = [c for c in possible if _looks_like_sequences(candidates[c])]
    likely = [c for c in likely if c in named] or likely or named
    lengths = {c: _median_length(candidates[c]) for c in likely}
    # Beside real sequences, a column of short capitals is gene symbols.
    likely = [c for c in likely if lengths[c] > 7 or 2 * lengths[c] > max(lengths.values())]
    if len(likely) > 1:
        raise SeveralColumnsError(
            f"{grid.table}: the columns {grid.listing(likely)} could each hold the sequences; "
            "choose one with --sequence-column",
            [cell(header, column) for column in likely],
        )
    if likely and not header and is_interval("\t".join(grid.sample[-1])):
        # The names in a BED file can look like peptides.
        return likely[0] if nucleotide_fraction("".join(candidates[likely[0]])) >= 0.9 else None
    return likely[0] if likely else None


def _name_column(grid: Grid, taken: Collection[int | None]) -> int | None:
    """Return the column that is headed as names, or else the first whose cells all differ."""
    values = {c: grid.values(c) for c in range(grid.width) if c not in taken}
    distinct = [c for c in values if 0 < len(values[c]) == len(set(values[c]))]
    named = [c for c in values if _heads_names(cell(grid.header, c))]
    wordy = [c for c in distinct if not re.fullmatch(r"[-+\d.,eE]+", values[c][0])]
    usable = [c for c in wordy if not (_LETTERS.fullmatch(values[c][0]) and len(values[c][0]) > 15)]
    usable.sort(key=lambda c: bool(cell(grid.header, c)))  # Row names have no heading.
    return next(iter([*(c for c in named if c in distinct), *named, *usable]), None)


def _fragments(grid: Grid, sequences: int) -> Iterator[Fragment]:
    origin, chosen = str(grid.table), grid.table.names
    grid, measured = grid.measured()
    names = _name_column(grid, {sequences, measured}) if chosen is None else grid.column(chosen)
    if grid.width > 1:
        of_names = "" if names is None else f", and their names from column {grid.listing([names])}"
        _LOG.info("%s: sequences are from column %s%s", origin, grid.listing([sequences]), of_names)
    if note := grid.unused_scores():
        warn(note)
    empty = []
    for line, cells in grid.rows:
        if is_missing(letters := cell(cells, sequences)):
            empty.append(str(line))
            continue
        title = "_".join(cell(cells, names).split()).lstrip(">")
        fragment = clean_letters(" ".join(letters.split()), origin, line, title)
        yield (
            fragment if measured is None else fragment._replace(cell=(line, cell(cells, measured)))
        )
    if empty:
        warn(f"{origin}: rows with no sequence were left out, at line {some_names(empty)}")


def parse_table(grid: Grid) -> Iterator[Fragment] | None:
    """Return the sequences of a table, or None if no column holds any."""
    grid, chosen = _headed(grid), grid.table.sequences
    column = _sequence_column(grid) if chosen is None else grid.column(chosen)
    return None if column is None else _fragments(grid, column)
