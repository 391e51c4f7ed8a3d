"""Detect the dialect of a peak file from its header and its rows, and which column has summits."""

import re
from collections import Counter
from dataclasses import replace
from statistics import median_low

from ems.core.errors import EmsError
from ems.io.cells import Cells
from ems.io.grid import Grid
from ems.io.peaks.dialects import (
    HEADED,
    HEADINGS,
    HEADLESS,
    ODD_ROWS,
    REGION,
    SUMMITS,
    Dialect,
    Rows,
    whole,
)

NO_SUMMIT = "none"
_STRAND = re.compile(r"'?[-+.]")
_SURE_REGION = re.compile(rf"(?!\d+-\d\d?-\d+$)(?=.*\d{{3}}){REGION.pattern}")
"""A stricter REGION, which rejects dates and names such as well_1_2."""
_BED_HEADINGS = ("chrom", "chromStart", "chromEnd", "name", "score", "strand")
_STANDARD_HEADINGS = {
    "BED": (*_BED_HEADINGS,),
    "BED12": (*_BED_HEADINGS, "thickStart", "thickEnd"),
    "gappedPeak": (*_BED_HEADINGS, "thickStart", "thickEnd"),
    "narrowPeak": (*_BED_HEADINGS, "signalValue", "pValue", "qValue", "peak"),
    "GFF": ("seqid", "source", "type", "start", "end", "score"),
}
"""What the formats' own descriptions call the columns of a file with no header."""


def _plain(header: Cells) -> Cells:
    return [cell.strip("# ").lower().partition(" (")[0].partition("..cmd")[0] for cell in header]


def named_columns(header: Cells) -> dict[str, int]:
    """Return the columns by role, or none unless there are a chromosome, a start and an end."""
    headings = _plain(header)
    found = {
        role: headings.index(name)
        for role, names in HEADINGS.items()
        for name in reversed(names)
        if name in headings
    }
    return found if {"chromosome", "start", "end"} <= found.keys() else {}


def _numbers(rows: Rows, column: int) -> list[int | None]:
    return [whole(row[column]) if column < len(row) else None for row in rows]


def _moved(dialect: Dialect, places: list[int] | range) -> Dialect:
    return dialect._replace(columns={role: places[c] for role, c in dialect.columns.items()})


def _headless(rows: Rows) -> Dialect | None:
    """Return the dialect of rows with no header, which R or pandas may have numbered."""
    plain, shifted = (
        next((kind.dialect for kind in HEADLESS if kind.fits(each)), None)
        for each in (rows, [row[1:] for row in rows])
    )
    numbers = {row[0] for row in rows if row and row[0].isdigit() and len(row) > 1}
    # Chromosomes may be numbers too, but then small ones that repeat.
    seconds = {"".join(row[1:2]) for row in rows}
    repeating = len(seconds) < len(rows) and all(
        len(n) < 3 and n != "0" for n in seconds if n.isdigit()
    )
    numbered = len(numbers) == len(rows) and (not plain or repeating)
    if shifted and (numbered or not any(row[0] for row in rows)) and not (plain and plain.from_one):
        return _moved(shifted, range(1, 99))
    return plain


def _columns_of(rows: Rows, form: re.Pattern[str]) -> list[int]:
    """Return the columns in which all but a few odd rows have a form."""
    matching = Counter(at for row in rows for at, cell in enumerate(row) if form.fullmatch(cell))
    return sorted(at for at, count in matching.items() if count >= (1 - ODD_ROWS) * len(rows))


def _with_regions(dialect: Dialect | None, rows: Rows) -> Dialect | None:
    """Find regions in any column.

    R makes a row's name unique by adding digits, so prefer a column that the names start with.
    """
    if dialect and "region" not in dialect.columns:
        return dialect
    if not (columns := _columns_of(rows, _SURE_REGION)):
        return dialect
    dialect = dialect or Dialect("a list of regions", {"region": columns[0]})
    named = dialect.columns["region"]
    for column in columns:
        pairs = [(row[named], row[column]) for row in rows if max(named, column) < len(row)]
        if column != named and all(name.startswith(region) for name, region in pairs):
            return dialect._replace(columns=dialect.columns | {"region": column})
    return dialect


def _with_strand(dialect: Dialect, header: Cells, rows: Rows) -> Dialect:
    """Find the strand in any column. One with another heading may be a nearby gene's."""
    usual = dialect.columns.get("strand")
    stated = set() if usual is None else {"".join(row[usual : usual + 1]) for row in rows} - {""}
    if stated - {"."}:
        return dialect
    headings = _plain(header)
    for column in _columns_of(rows, _STRAND):
        heading = "".join(headings[column : column + 1])
        signs = {row[column].lstrip("'") for row in rows if column < len(row)} & {"+", "-"}
        # Where the usual column says that there is no strand, a dash elsewhere is an empty cell.
        is_signed = "+" in signs if stated else bool(signs)
        if is_signed and re.fullmatch(r"|strand|name|score|v?\d+", heading):
            others = {role: at for role, at in dialect.columns.items() if at != column}
            return dialect._replace(columns=others | {"strand": column})
    return dialect


def _is_data(cells: Cells) -> bool:
    """Return whether a row is a peak, or a damaged one, which must not pass for a title."""
    figures = sum(cell.lstrip("-")[:1].isdigit() for cell in cells[1:])
    return figures >= 2 or any(map(REGION.fullmatch, cells))


def _fits(header: Cells, rows: Rows) -> bool:
    """Return whether a header has its start and its end, if any, over such numbers."""
    if not (columns := named_columns(header)):
        return True
    spans = zip(_numbers(rows, columns["start"]), _numbers(rows, columns["end"]), strict=True)
    return all(start is not None and end is not None and start <= end for start, end in spans)


def as_peaks(grid: Grid) -> Grid:
    """Return the rows of a peak file under its header. A row typed with spaces is split there."""
    top = (
        row._replace(cells=row.cells if row.cells[1:] else row.cells[0].split() or [""])
        for row in grid.top
    )
    return replace(grid, top=[*top]).headed(_is_data, named_columns, _fits)


def _summit_kind(dialect: Dialect, rows: Rows, column: int) -> str | None:
    """Return whether a column's summits are an "offset" or a "position", or None if neither."""
    starts, ends = (_numbers(rows, dialect.columns.get(role, column)) for role in ("start", "end"))
    known = [
        (start or 0, summit, end or 0)
        for start, summit, end in zip(starts, _numbers(rows, column), ends, strict=True)
        if summit is not None
    ]
    if "region" in dialect.columns or not known:
        return None
    enough = (1 - ODD_ROWS) * len(known)
    if sum(summit <= end - start + 1 for start, summit, end in known) >= enough:
        return "offset"
    if sum(start <= summit <= end for start, summit, end in known) >= enough:
        return "position"
    return None


def _from_numbered_headings(headings: Cells, named: dict[str, int], rows: Rows) -> Dialect | None:
    """Return the dialect of the columns that R named V4, V5 ... in a file that had no header."""
    columns = [named[role] for role in ("chromosome", "start", "end")]
    while (heading := f"v{len(columns) + 1}") in headings:
        columns.append(headings.index(heading))
    original = [[row[c] if c < len(row) else "" for c in columns] for row in rows]
    dialect = _headless(original) if len(columns) > 3 else None
    return dialect and _moved(dialect, [*columns, *[len(headings)] * 12])


def _are_row_names(rows: Rows, column: int) -> bool:
    """Return whether a column with no heading has R's or pandas's names, and not their numbers."""
    return all(column < len(row) and row[column] and not row[column].isdigit() for row in rows)


def _headed(header: Cells, rows: Rows) -> Dialect:
    headings, columns = _plain(header), named_columns(header)
    if "" in headings and _are_row_names(rows, headings.index("")):
        columns.setdefault("name", headings.index(""))
    kind = next(kind for kind in HEADED if {*kind.signs} <= {*headings})
    # The tables of MACS and of R count from 1, which their lengths show.
    starts, ends, lengths = (
        _numbers(rows, columns.get(role, len(header))) for role in ("start", "end", "length")
    )
    extras = [(n or 0) - (b or 0) + (a or 0) for a, b, n in zip(starts, ends, lengths, strict=True)]
    if "length" in columns and (extra := median_low(extras)) in (0, 1):
        from_one = bool(extra)
    else:
        from_one = kind.from_one or "seqnames" in headings
    dialect = Dialect(kind.name, columns, from_one, kind.minus)
    if kind.summit:
        column = headings.index(kind.summit)
        role = kind.kind or _summit_kind(dialect, rows, column)
        return dialect._replace(columns=columns | ({role: column} if role else {}))
    if inner := _from_numbered_headings(headings, columns, rows):
        return dialect._replace(name=f"{inner.name} in a table", columns=columns | inner.columns)
    return dialect


def _with_chosen_summit(dialect: Dialect, grid: Grid, wanted: str) -> Dialect:
    columns = {role: column for role, column in dialect.columns.items() if role not in SUMMITS}
    if wanted.lower() == NO_SUMMIT:
        return dialect._replace(columns=columns)
    if (column := grid.column(wanted)) == dialect.columns.get("plateau"):
        return dialect
    if not (role := _summit_kind(dialect, grid.sample, column)):
        raise EmsError(
            f"{grid.table}: column {wanted} has neither positions within the peaks nor distances "
            f"from their starts; for the summit give another column, or `{NO_SUMMIT}`"
        )
    return dialect._replace(columns=columns | {role: column})


def dialect_of(header: Cells, rows: Rows) -> Dialect | None:
    """Return the dialect of some rows, if they are peaks."""
    if named := named_columns(header):
        # A header that stops short says nothing of the rest, which may be those of narrowPeak.
        is_short = list(named.values())[:3] == [0, 1, 2] and len(header) == 3
        headed = _headed(header, rows)
        return (is_short and not headed.from_one and _headless(rows)) or headed
    found = _with_regions(_headless(rows), rows)
    return found and _with_strand(found, header, rows)


def recognise(grid: Grid) -> tuple[Dialect, Grid] | None:
    """Return a file's dialect, and its table with that format's headings where it has none."""
    if not grid.top or not (dialect := dialect_of(grid.header, grid.sample)):
        return None
    standard = [""] * dialect.columns.get("chromosome", 0)
    standard += _STANDARD_HEADINGS.get(dialect.name, ())
    grid = replace(grid, header=[*grid.header, *standard[len(grid.header) : grid.width]])
    if grid.table.summit is not None:
        dialect = _with_chosen_summit(dialect, grid, str(grid.table.summit))
    return dialect, grid
