"""Read a sample sheet as the entries of the config's `samples`."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ems.core.errors import EmsError, some_names, warn
from ems.io.cells import is_missing
from ems.io.genes.parts import parse_part, parse_promoter
from ems.io.grid import read_grid
from ems.io.source import Table

_OF_THE_SAMPLE = (
    *("name", "path", "condition", "genome", "species", "width", "alphabet", "mask_lowercase"),
    *("sequence_column", "name_column", "summit"),
)
_MEASURED = ("score_column", "cluster_column")
"""Columns never suggested as spelling corrections, since users' own headings resemble them."""
_OF_GENES = ("annotation", "region", "promoter")
_OF_DISCOVERY = (
    "control",
    "known",
    "model",
    "max_motifs",
    "l",
    "d",
    "metric",
    "strand",
    *_MEASURED,
    *_OF_GENES,
)
_REPLICATES = ("replicate", "control_replicate")
COLUMNS = _OF_THE_SAMPLE + _OF_DISCOVERY + _REPLICATES
_ALIASES = {
    **dict.fromkeys(("sample", "sample_name", "sample_id", "sampleid"), "name"),
    **dict.fromkeys(("file", "peaks", "peak_file", "filename", "file_name", "fasta"), "path"),
}
_OF_OTHER_PROGRAMS = ("controlid",)
"""Other programs' columns, which resemble ours but are ignored.

DiffBind's controls are reads, which a peak caller has already used.
"""
_FILES = ("path", "genome", "control", "known", "annotation")
_ANNOTATION = re.compile(r"(?i)\.g[tf]f")
_WORDS = ("none", "None", "null")
"""Spellings of a missing cell in other tables that are values here, as in `known: none`."""


class Row(NamedTuple):
    place: str
    """The sheet's path and the line number, for error messages."""
    cells: dict[str, str]

    @property
    def entry(self) -> dict[str, Any]:
        options: dict[str, Any] = {k: v for k, v in self.cells.items() if k in _OF_DISCOVERY}
        options |= {key: re.split(r"[\s,;]+", options[key]) for key in "ld" if key in options}
        return {**{k: v for k, v in self.cells.items() if k in _OF_THE_SAMPLE}, "discover": options}


def _spelled(cells: list[str]) -> list[str]:
    """Return the canonical column name of each heading.

    If several aliases of one column are present, the first in `_ALIASES` is used.
    """
    headings = [re.sub(r"[\s.-]+", "_", cell.lstrip("# -").lower()) for cell in cells]
    for alias, column in _ALIASES.items():
        if column not in headings and alias in headings:
            headings = [column if heading == alias else heading for heading in headings]
    return headings


def _is_header(cells: list[str]) -> bool:
    """Return whether a row is the header, and not a comment that mentions the columns."""
    return (
        {"name", "path"} <= set(_spelled(cells))
        and len(cells[0].lstrip("# ").split()) < 3
        and cells[0] != "#"
    )


def _headings(place: str, cells: list[str]) -> list[str]:
    headings = _spelled(cells)
    if missing := [column for column in ("name", "path") if column not in headings]:
        raise EmsError(f"{place}: there is no column `{missing[0]}`; head the sheet `name`, `path`")
    if twice := [column for column in COLUMNS if headings.count(column) > 1]:
        raise EmsError(f"{place}: two columns are headed `{twice[0]}`; remove one")
    unknown = [heading for heading in headings if heading and heading not in COLUMNS]
    absent = sorted({*COLUMNS} - {*headings, *_MEASURED, *_OF_GENES, *_REPLICATES})
    for heading in (heading for heading in unknown if heading not in _OF_OTHER_PROGRAMS):
        if close := difflib.get_close_matches(heading, absent, 1, 0.85):
            raise EmsError(
                f"{place}: unknown column {heading!r}; did you mean {close[0]}? If not, rename it"
            )
    if unknown:
        warn(f"{place}: these columns are not used: {some_names(unknown)}")
    return headings


def _rows(sheet: str) -> Iterator[Row]:
    grid = read_grid(Table(sheet)).whole()
    if not grid.top:
        return
    # If no row is a valid header, report the error for the one with the most known headings.
    line, header = max(
        grid.top, key=lambda row: (_is_header(row.cells), len({*_spelled(row.cells)} & {*COLUMNS}))
    )
    headings = _headings(f"{sheet}, line {line}", header)
    grid = grid.headed(
        lambda cells: False,
        lambda cells: cells == header,
        fits=lambda _, rows: all(cells[0].isdigit() for cells in rows),
        keep_comments=True,
    )
    headings = [""] * (len(grid.header) - len(header)) + headings
    for number, cells in grid.rows:
        place = f"{sheet}, line {number}"
        if "".join(cells).startswith("#"):
            if any(cells[1:]):
                warn(f"{place}: this row starts with #, so it is left out")
            continue
        if any(cells[len(headings) :]):
            raise EmsError(
                f"{place}: more cells than headings; head each column, or quote the cell"
            )
        pairs = zip(headings, cells, strict=False)
        given = {
            k: v
            for k, v in pairs
            if k in COLUMNS and (not is_missing(v) or v in _WORDS or (k, v) == ("name", "NA"))
        }
        if missing := [column for column in ("name", "path") if column not in given]:
            raise EmsError(
                f"{place}: the sample has no {missing[0]}; fill it in, or delete the row"
            )
        yield Row(place, given)


def _located(row: Row, column: str, folder: Path) -> str:
    """Return the file that a cell names, relative to the current folder or else the sheet's."""
    path = row.cells[column]
    if (column, path) in (("control", "shuffles"), ("known", "none")):
        return path
    for file in (path, str(folder / path), path.replace("\\", "/")):
        with suppress(OSError, RuntimeError):  # Too long a name, or ~ with an unknown user.
            if Path(file).expanduser().is_file():
                return file
    what = "neither a sample's name nor a file" if column == "control" else "not a file"
    raise EmsError(f"{row.place}: the {column} {path} is {what}; paths start at {Path.cwd()}")


def _without_notes(row: Row, folder: Path) -> Row:
    """Drop, with a warning, any `region`, `promoter` or `annotation` cell that is not valid.

    A sheet may use these headings for its own metadata, such as the `region` of a brain.
    """
    cells = dict(row.cells)
    for column, parse in (("region", parse_part), ("promoter", parse_promoter)):
        try:
            if column in cells:
                parse(cells[column])
        except EmsError as error:
            warn(f"{row.place}: this cell is not used, as {error}")
            del cells[column]
    if "annotation" in cells and not _ANNOTATION.search(cells["annotation"]):
        try:
            _located(row, "annotation", folder)
        except EmsError:
            warn(f"{row.place}: {cells.pop('annotation')!r} is no file, so it is no annotation")
    return row._replace(cells=cells)


def _with_replicates(rows: list[Row]) -> list[Row]:
    """Append the replicate to each sample name that is not unique, and to controls that use it."""
    counts = Counter(row.cells["name"] for row in rows)
    spellings: dict[str, str] = {}
    for name in counts:
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (other := spellings.setdefault(key, name)) != name:
            warn(f"the samples {other!r} and {name!r} are spelled apart, so they are no replicates")
    named = []
    for row in rows:
        # pandas writes 1.0 in a column that has an empty cell.
        cells = row.cells | {
            c: row.cells[c].removesuffix(".0") for c in _REPLICATES if c in row.cells
        }
        if counts[cells["name"]] > 1 and "replicate" in cells:
            cells["name"] += f"_{cells['replicate']}"
        replicate = cells.get("control_replicate", cells.get("replicate"))
        if counts[cells.get("control", "")] > 1 and replicate:
            cells["control"] += f"_{replicate}"
        named.append(row._replace(cells=cells))
    return named


def read_sheet(sheet: str) -> list[Row]:
    """Read a sample sheet. A control that names another sample becomes that sample's file."""
    rows, folder = dict[str, Row](), Path(sheet).expanduser().parent
    for row in _with_replicates([*_rows(str(Path(sheet).expanduser()))]):
        if rows.setdefault(name := row.cells["name"], row) is not row:
            raise EmsError(
                f"{row.place}: {name!r} is also at {rows[name].place}; rename one, or give each "
                "its own `replicate`"
            )
    if not rows:
        raise EmsError(
            f"{sheet}: no samples; write the headings `name` and `path`, then a row each"
        )
    rows = {name: _without_notes(row, folder) for name, row in rows.items()}
    located = {}
    for name, row in rows.items():
        columns = [
            c for c in _FILES if c in row.cells and (c != "control" or row.cells[c] not in rows)
        ]
        cells = {column: _located(row, column, folder) for column in columns}
        located[name] = row._replace(cells=row.cells | cells)
    for name, row in rows.items():
        if other := located.get(row.cells.get("control", "")):
            if other.place == row.place:
                raise EmsError(f"{row.place}: a sample cannot be its own control; name another")
            if other.cells.get("genome") != located[name].cells.get("genome"):
                raise EmsError(f"{row.place}: its control has another genome; give both the same")
            located[name].cells["control"] = other.cells["path"]
    return list(located.values())
