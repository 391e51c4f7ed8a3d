"""Strings to scan for, with their names: a list, FASTA or a table."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.io.cells import Cells
from ems.io.formats import parse_text
from ems.io.formats.letters import Fragment
from ems.io.formats.table import SeveralColumnsError
from ems.io.grid import Grid, text_grid
from ems.io.reader import plain_title
from ems.io.source import Table
from ems.io.text import PathLike, display_name

_NAME_HEADINGS = ("name", "id", "label")
_LOOSE_NAME_HEADING = re.compile(
    r"(?!seq|chr|file|species|organism).*(name|identifier|symbol)|gene"
)
_MOTIF_HEADINGS = ("motif", "regex")
_PATTERN = re.compile(r"[\[({^$<.]|-x")
"""Syntax that only a pattern has. A dash alone may be a gap from an alignment."""
_PRIMER = re.compile(r"(?i)forw|fwd|rev|left|right|primer|sense|(?<![a-z])(f|r|fw|rv)(?![a-z])")
_COUNTED = re.compile(r"[A-Za-z]+(\s+[-+.\de]+)+")


class Row(NamedTuple):
    place: str
    """The row's location, for messages."""
    letters: str
    name: str = ""
    cells: dict[str, str] = {}  # noqa: RUF012
    """The row's cells by heading, if it is from a table that has a `motif` column."""


def _is_header(cells: Cells) -> bool:
    return any(heading.lower() in _MOTIF_HEADINGS for heading in cells)


def _headed_rows(grid: Grid, delimiter: str) -> Iterator[Row]:
    header = [heading.lower() for heading in grid.header]
    names = [heading for heading in _NAME_HEADINGS if heading in header]
    names += filter(_LOOSE_NAME_HEADING.fullmatch, header)
    column = next(heading for heading in _MOTIF_HEADINGS if heading in header)
    for line, row in grid.rows:
        # Under one heading, a comma is part of a pattern.
        cells = dict(zip(header, row if header[1:] else [delimiter.join(row)], strict=False))
        name = cells.get(names[0], "") if names else ""
        yield Row(f"{grid.table}, line {line}", cells.get(column, ""), plain_title(name), cells)


def _primers(text: str, path: PathLike, headings: Sequence[str]) -> Iterator[Fragment]:
    """Yield both primers of each pair, named after their row and their column."""
    for heading in headings:
        for fragment in _fragments(text, Table(path, sequences=heading)):
            name = "".join((fragment.title or "").split()[:1])
            yield fragment._replace(title="_".join([name, *heading.split()]).lstrip("_"))


def _fragments(text: str, path: PathLike) -> list[Fragment]:
    try:
        return list(parse_text(iter([text]), path))
    except EmsError as error:
        if isinstance(error, SeveralColumnsError) and all(map(_PRIMER.search, error.headings)):
            return [*_primers(text, path, error.headings)]
        # That option is for the sequences to be scanned.
        remedy = "head the column of motifs `motif`"
        raise EmsError(re.sub("[^;]* --sequence-column", f" {remedy}", str(error))) from None


def _sequence_rows(text: str, path: PathLike) -> Iterator[Row]:
    """Yield motifs with the sequence reader. Refuse digits and gaps, which it would drop."""
    records: list[list[Fragment]] = []
    for fragment in _fragments(text, path):
        records += [[]] if fragment.title is not None else []
        records[-1].append(fragment)
    written, at = "".join(text.split()), 0
    for number, fragments in enumerate(records, 1):
        name = "".join(plain_title(fragments[0].title or "").split()[:1])
        place = f"{display_name(path)}, motif {name or number}"
        letters = b"".join(fragment.letters for fragment in fragments).decode()
        if (at := written.find(letters, at)) < 0 and (at := written.find(letters)) < 0:
            raise EmsError(f"{place}: a motif has only letters; write N for each free position")
        yield Row(place, letters, name)


def parse_patterns(text: str, path: PathLike) -> Iterator[Row]:
    if re.search("(?i)motif|regex", text) and not text.lstrip().startswith(">"):
        grid = text_grid([text], Table(path))
        headed = grid.headed(
            lambda cells: False,
            _is_header,
            fits=lambda header, rows: not any(_PATTERN.search(cells[0]) for cells in rows),
        )
        if _is_header(headed.header):
            return _headed_rows(headed, grid.delimiter)
    lines = [
        (f"{display_name(path)}, line {number}", line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;"') and line.strip()[0] not in "#;"
    ]
    if all(_COUNTED.fullmatch(line.strip()) for _, line in lines):
        return (Row(place, line.split()[0]) for place, line in lines)
    bare = all(re.fullmatch(r"[^\s>]\S*", line.strip()) for _, line in lines)
    if bare and any(_PATTERN.search(line) for _, line in lines):
        return (Row(place, line.strip()) for place, line in lines)
    return _sequence_rows(text, path)
