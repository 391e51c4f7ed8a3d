"""The rows of a peak file, in any of its dialects."""

import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ems.core.errors import EmsError, some_names, warn
from ems.core.region import Region
from ems.io.cells import Cells, Row, cell, is_missing
from ems.io.grid import Grid
from ems.io.peaks.dialects import ODD_ROWS, REGION, SUMMITS, Dialect, whole
from ems.io.peaks.recognition import as_peaks, dialect_of, recognise
from ems.io.source import CLUSTER

_LOG = logging.getLogger(__name__)
_SAMPLED_ROWS = 100
_FORM = "a peak is a chromosome, a start and an end, as in BED"


class Interval(NamedTuple):
    line: int
    name: str
    region: Region
    summit: int | None
    """The summit's 0-based position in the chromosome."""
    stranded: bool
    measured: str | None = None
    """The row's score or cluster, if the table has those."""
    listed_as: str = ""
    """The gene's name as the user wrote it."""


class PeakFile(NamedTuple):
    dialect: Dialect
    intervals: list[Interval]

    @property
    def summits(self) -> str:
        """A description of the column of summits, for a note. It is empty if there are none."""
        roles = [role for role in SUMMITS if role in self.dialect.columns]
        if all(interval.summit is None for interval in self.intervals):
            return ""
        return f"column {self.dialect.columns[roles[0]] + 1}, {SUMMITS[roles[0]]}"


def _introns(row: dict[str, str], start: int, end: int, place: str) -> tuple[tuple[int, int], ...]:
    sizes, offsets = (
        [whole(n) for n in row.get(role, "").strip(",").split(",")] for role in ("sizes", "offsets")
    )
    pairs = zip(offsets, sizes, strict=False)
    exons = [(start + at, start + at + size) for at, size in pairs if at is not None and size]
    edges = [edge for exon in exons for edge in exon]
    complete = (
        0 < len(exons) == len(sizes) == len(offsets) == whole(row.get("count", str(len(sizes))))
    )
    if not complete or edges != sorted(edges) or (edges[0], edges[-1]) != (start, end):
        raise EmsError(f"{place}: the blocks do not span the interval in order; use `cut -f 1-6`")
    return tuple((left[1], right[0]) for left, right in pairwise(exons))


def _summit(row: dict[str, str], start: int, first_position: int) -> int | None:
    if found := REGION.fullmatch(row.get("plateau", "")):
        return ((whole(found[2]) or 0) + (whole(found[3]) or 0)) // 2
    if open_end := whole(row.get("open_end", "")):
        return ((whole(row.get("open_start", "")) or 0) + open_end) // 2
    if (position := whole(row.get("position", ""))) is not None:
        return position - first_position
    if (count := whole(row.get("ordinal", ""))) is not None:
        return start + count - 1
    return None if (offset := whole(row.get("offset", ""))) is None else start + offset


def _interval(dialect: Dialect, written: Row, origin: str, spliced: bool) -> Interval:
    line, cells = written
    row = {role: cells[column] for role, column in dialect.columns.items() if column < len(cells)}
    if found := REGION.fullmatch(row.get("region", "")):
        parts = found.groups(row.get("strand", "."))
        row |= zip(("chromosome", "start", "end", "strand"), parts, strict=True)
    first, place = row.get("start", ""), f"{origin}, line {line}"
    start, end = whole(first.removeprefix("-")), whole(row.get("end", ""))
    if start is None or end is None or not row.get("chromosome"):
        raise _no_peak(place, [row.get(role, "") for role in ("chromosome", "start", "end")])
    if first.startswith("-"):  # Programs that widen peaks let them run over the start.
        start = -start
    start -= dialect.first_position
    if end < start:
        raise EmsError(f"{place}: the peak ends before it starts; put the lower position first")
    introns = _introns(row, start, end, place) if spliced and "sizes" in row else ()
    strand, name = row.get("strand", ".").lstrip("'"), row.get("name", row.get("region", "."))
    if found := re.search(r'\b(?:ID|Name|gene_id)[= ]"?([^;"]+)', row.get("attributes", "")):
        name = found[1]
    region = Region(row["chromosome"], max(0, start), end, strand in dialect.minus, introns)
    stranded = strand in ("+", "1", *dialect.minus) or (strand == "0" and "1" in dialect.minus)
    summit = _summit(row, start, dialect.first_position)
    return Interval(line, name, region, summit, stranded)


def _no_peak(place: str, cells: Cells) -> EmsError:
    """Return the error for a row whose chromosome, start and end (`cells`) make no peak."""
    chromosome, start, end = [*cells, "", "", ""][:3]
    if not chromosome:
        cause = "this has no chromosome"
    elif whole(start.removeprefix("-")) is None:
        cause = f"the start {start[:30]!r} is no whole number"
    else:
        cause = f"the end {end[:30]!r} is no whole number"
    return EmsError(f"{place}: {_FORM}, but {cause}; correct the line, or convert the file to BED")


def _are_few(faulty: int, rows: int) -> bool:
    """Return whether `faulty` rows out of `rows` are too few to suggest a misread file."""
    return faulty <= max(1, ODD_ROWS * rows) and 2 * faulty < rows


def _without_added_digits(intervals: list[Interval], origin: str) -> list[Interval]:
    """Remove the digits that R appends to a repeated row name, which would pass for a later end."""
    known, mended, lines = {each.region[:3] for each in intervals}, [], []
    for interval in intervals:
        chromosome, start, end = interval.region[:3]
        shorter = [end // 10**added for added in (1, 2)]
        if ends := [each for each in shorter if start and (chromosome, start, each) in known]:
            interval = interval._replace(region=interval.region._replace(end=ends[-1]))
            lines.append(str(interval.line))
        mended.append(interval)
    if lines:
        warn(
            f"{origin}: some regions repeat another with digits added, as R makes row names "
            f"unique, and are read without them: line {some_names(lines)}"
        )
    return mended


def _with_sound_summits(intervals: list[Interval], origin: str) -> list[Interval]:
    """Leave out the few peaks whose summits lie outside them. If many do, use no summit."""
    lines = [
        line
        for line, _, region, summit, *_ in intervals
        if summit is not None and not region.start <= summit <= region.end
    ]
    if not lines:
        return intervals
    if not _are_few(len(lines), len(intervals)):
        warn(f"{origin}, line {lines[0]}: the summit lies outside its peak, so no summit is used")
        return [interval._replace(summit=None) for interval in intervals]
    warn(
        f"{origin}, line {some_names([*map(str, lines)])}: the summit lies outside its peak, so "
        "that peak is left out"
    )
    left_out = set(lines)
    return [interval for interval in intervals if interval.line not in left_out]


def merged_clusters(intervals: Iterable[Interval]) -> list[Interval]:
    """Return each region once, with a line of its cell for each cluster that lists it."""
    merged: dict[Region, Interval] = {}
    for interval in intervals:
        first = merged.setdefault(interval.region, interval)
        clusters = [
            each for each in (first.measured, interval.measured) if not is_missing(each or "")
        ]
        if first is not interval:
            merged[interval.region] = first._replace(measured="\n".join(map(str, clusters)))
    return [*merged.values()]


def refuse_fasta(grid: Grid) -> None:
    """Refuse sequences where peaks or genes were expected."""
    if any(row.cells[0].startswith(">") for row in grid.top):
        raise EmsError(
            f"{grid.table}: this is FASTA, not peaks or genes; leave out --genome, or swap the two "
            "files if this is the genome"
        )


def read_peaks(grid: Grid, spliced: bool) -> PeakFile:
    """Read a table of peaks. With `spliced`, a row with blocks stands for those alone."""
    refuse_fasta(grid)
    grid, origin = as_peaks(grid.whole()), str(grid.table)
    if not grid.top:
        raise EmsError(f"{origin}: no peaks found; {_FORM}")
    if not (recognised := recognise(grid)):
        line, cells = next((r for r in grid.top if not dialect_of([], [r.cells])), grid.top[0])
        raise _no_peak(f"{origin}, line {line}", cells)
    dialect, grid = recognised
    if note := grid.unused_scores(dialect.columns.values()):
        _LOG.info("%s", note)  # Most peaks have some, so it is no warning.
    grid, measured = grid.measured()
    intervals, faults = [], []
    for row in grid.top:
        try:
            text = None if measured is None else cell(row.cells, measured)
            intervals.append(_interval(dialect, row, origin, spliced)._replace(measured=text))
        except EmsError as fault:
            faults.append(fault)
    if faults and not _are_few(len(faults), len(grid.top)):
        raise faults[0]
    if faults:
        warn(f"{len(faults):,} of {len(grid.top):,} rows are left out; the first is {faults[0]}")
    if "region" in dialect.columns:
        intervals = _without_added_digits(intervals, origin)
    if measured is not None and grid.table.measure and grid.table.measure.kind == CLUSTER:
        intervals = merged_clusters(intervals)
    return PeakFile(dialect, _with_sound_summits(intervals, origin))


def first_peaks(grid: Grid) -> list[Interval]:
    """Return the peaks among a table's first rows, which are none if it holds something else.

    A table of sequences that are named by coordinates is not taken for peaks.
    """
    grid, intervals = as_peaks(grid), []
    if not grid.top or not (dialect := dialect_of(grid.header, grid.sample)):
        return []
    has_letters = any(re.fullmatch("(?i)[ACGTUN]{8,}", text) for text in grid.top[0].cells)
    for row in [] if has_letters and "region" in dialect.columns else grid.top[:_SAMPLED_ROWS]:
        with suppress(EmsError):
            intervals.append(_interval(dialect, row, "", spliced=False))
    return intervals
