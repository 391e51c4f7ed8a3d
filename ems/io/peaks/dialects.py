"""The kinds of peak file. A file is taken as a whole for the first kind that its rows fit.

To add one, add a row to HEADED or to HEADLESS.
"""

import re
from collections.abc import Callable, Sequence
from statistics import median
from typing import NamedTuple

from ems.io.cells import Cells

Rows = Sequence[Cells]
ODD_ROWS = 0.1
"""The fraction of rows that may be faulty. With more, the file is not what it seems."""
_OFF_CENTRE = 0.25
"""The maximum distance of the median summit from the midpoint, as a fraction of peak length."""


class Dialect(NamedTuple):
    name: str
    columns: dict[str, int]
    """The column of each role: a key of HEADINGS or SUMMITS, `region`, `open_end`, `attributes`."""
    from_one: bool = False
    minus: tuple[str, ...] = ("-", "-1")
    """The spellings of the reverse strand."""

    @property
    def first_position(self) -> int:
        """The coordinate of a chromosome's first base."""
        return 1 if self.from_one else 0


SUMMITS = {
    "offset": "as a distance from the start",
    "ordinal": "counting from the start as 1",
    "position": "as a position in the chromosome",
    "plateau": "as the middle of a region",
    "open_start": "with the next, as the middle of the open region",
}
_OF_BIOMART = (
    *((f"{what} start", f"{what} end") for what in ("gene", "transcript", "exon region")),
    *((f"{what}_start", f"{what}_end") for what in ("transcript", "exon_chrom", "chromosome")),
    ("start_position", "end_position"),
)
HEADINGS = {
    "chromosome": (
        *("chr", "chrom", "chromosome", "seqnames", "seqname", "contig", "sequence_name"),
        *("sequence name", "chromosome/scaffold name", "chromosome name", "chromosome_name"),
    ),
    "start": ("start", "chromstart", *(start for start, _ in _OF_BIOMART)),
    "end": ("end", "chromend", "stop", *(end for _, end in _OF_BIOMART)),
    "name": ("name", "id", "peakid", "peak_id", "peak_name", "geneid", "gene stable id"),
    "strand": ("strand",),
    "length": ("length", "width"),
    "count": ("blockcount",),
    "sizes": ("blocksizes",),
    "offsets": ("blockstarts", "chromstarts"),
}
WHOLE = r"(?:\d{1,15}(?:\.0+)?|\d{1,3}(?:,\d{3}){1,4}|\d(?:\.\d{1,12})?e\+\d\d)"
"""An integer as pandas, a spreadsheet or R writes it. A spreadsheet's 1.2E+08 has lost digits."""
REGION = re.compile(
    r"(\S+?)[:_-]([\d,]{1,19})(?:[_-]|\.\.)([\d,]{1,19})(?:[:(]([-+.*])\)?)?(?:\.\d{1,4})?"
)
"""A region such as chr1:100-200. R may add an ending such as `.1` to make a row name unique."""


def whole(cell: str) -> int | None:
    if cell.isascii() and cell.isdigit() and len(cell) < 16:
        return int(cell)
    return round(float(cell.replace(",", ""))) if re.fullmatch(WHOLE, cell) else None


class Headed(NamedTuple):
    """A table whose header has a chromosome, a start and an end."""

    name: str
    signs: tuple[str, ...]
    """The headings that identify the dialect, in lowercase."""
    summit: str = ""
    """The heading of the column of summits."""
    kind: str = ""
    """How summits are given, as a key of SUMMITS. If empty, it is inferred from the numbers."""
    from_one: bool = False
    minus: tuple[str, ...] = ("-", "-1")


HEADED = (
    Headed("a table of MACS", ("abs_summit",), "abs_summit", "position"),
    Headed("a table of MACS 1.4", ("summit", "tags", "length"), "summit", "ordinal", from_one=True),
    Headed("a table of HOMER", ("peakid",), from_one=True, minus=("-", "1")),
    Headed("a table of HOMER's mergePeaks", ("parent files",), from_one=True),
    Headed("SAF", ("geneid", "chr", "strand"), from_one=True),
    Headed("a table of FIMO", ("sequence_name", "stop"), from_one=True),
    Headed("a table of FIMO", ("sequence name", "stop"), from_one=True),
    *(Headed("a table of BioMart", pair, from_one=True) for pair in _OF_BIOMART),
    Headed("a table of BioMart", ("chromosome/scaffold name",), from_one=True),
    Headed("narrowPeak with a header", ("peak", "signalvalue"), "peak", "offset"),
    Headed("a table with summits", ("summit",), "summit"),
    Headed("a table", ()),
)

_FORMS = {
    "text": "[^\t]+",
    "any": "[^\t]*",
    "whole": WHOLE,
    "start": f"(?:-\\d{{1,15}}|{WHOLE})",
    "figure": r"(?:[-+]?[\d.,]+(?:[eE][-+]?\d+)?|[Ii]nf|NA|NaN|nan|)",
    "number": r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?",
    "strand": r"'?(?:[-+.*?]|-?1|0|NA|)",
    "sign": r"'?(?:[-+.*?]|-1|NA|)",
    "dot": r"\.",
    "gff": r"'?[-+.?]",
    "homer": r"'?[-+01]",
    "summit": f"(?:-1|{WHOLE})",
    "list": r"[\d,.]+",
    "region": REGION.pattern,
}


class Headless(NamedTuple):
    name: str
    layout: str
    """A word for each column that it must have: a key of _FORMS, and perhaps `:` and its role."""
    holds: Callable[[Rows], bool] = lambda rows: True
    """A further test that the rows must pass."""
    from_one: bool = False
    minus: tuple[str, ...] = ("-", "-1")
    strict: bool = False
    """Whether every row must fit the layout, and not just most, because it is so unspecific."""

    def fits(self, rows: Rows) -> bool:
        forms = [_FORMS[word.partition(":")[0]] for word in self.layout.split()]
        pattern, padding = re.compile("\t".join(forms)), [""] * len(forms)
        padded = (row + padding for row in rows)
        formed = [row for row in padded if pattern.fullmatch("\t".join(row[: len(forms)]))]
        # One odd row must not change the meaning of all the others.
        enough = len(formed) == len(rows) if self.strict else 2 * len(formed) > len(rows)
        return enough and self.holds(formed)

    @property
    def dialect(self) -> Dialect:
        roles = (word.partition(":")[2] for word in self.layout.split())
        columns = {role: column for column, role in enumerate(roles) if role}
        return Dialect(self.name, columns, self.from_one, self.minus)


def _has_thick_parts(rows: Rows) -> bool:
    """Return whether columns 7 and 8 lie within the interval, as in BED and unlike narrowPeak."""
    if any(whole(cell) is None for row in rows for cell in row[6:8]):
        return False
    spans = [[whole(row[c]) or 0 for c in (1, 6, 7, 2)] for row in rows]
    thick = [span for span in spans if span[2]]
    return any(span[0] for span in thick) and all(span == sorted(span) for span in thick)


def _has_blocks(rows: Rows) -> bool:
    """Return whether rows are BED12: they have thick parts, or else a first block at offset 0."""
    return _has_thick_parts(rows) or all(row[11].split(",")[0] == "0" for row in rows)


def _has_central_summits(rows: Rows) -> bool:
    """Return whether the last of ten columns is like summits, and unlike counts of reads.

    Summits lie near the middles, or at one offset in peaks that were cut around them.
    """
    if any(any(row[10:]) for row in rows):
        return False
    fractions = [
        (whole(row[9]) or 0) / max(1, (whole(row[2]) or 0) - (whole(row[1]) or 0)) for row in rows
    ]
    inside = sum(fraction <= 1 for fraction in fractions) >= (1 - ODD_ROWS) * len(fractions)
    is_constant = len({row[9] for row in rows}) == 1 and fractions[0] > 0
    return inside and (is_constant or abs(median(fractions) - 0.5) <= _OFF_CENTRE)


def _has_second_interval(rows: Rows) -> bool:
    """Return whether columns 9 and 10 overlap the peak, as a replicate's do in IDR's table."""
    spans = [[whole(row[column]) or 0 for column in (1, 2, 8, 9)] for row in rows]
    return all(
        0 < first < min(last, end) and start < last for start, end, first, last in spans
    ) and any(any(row[10:]) for row in rows)


def _has_peak_figures(rows: Rows) -> bool:
    """Return whether columns 7 to 9 are narrowPeak's, and not an interval or three read counts."""
    columns = [{row[c] for row in rows} for c in (6, 7, 8)]
    are_whole = all(len(each) > 1 and all(map(str.isdigit, each)) for each in columns)
    if are_whole and not _has_central_summits(rows):
        return False
    repeats_chromosome = all(row[0] == row[6] for row in rows)
    return not (repeats_chromosome or _has_thick_parts(rows) or _has_second_interval(rows))


def _starts_with_names(rows: Rows) -> bool:
    """Return whether column 1 has peak names, which unlike numbered chromosomes never repeat."""
    if not any(whole(row[1].lstrip("-")) is not None for row in rows):
        return True
    names, chromosomes = ({row[c] for row in rows} for c in (0, 1))
    ordered = all((whole(row[2]) or 0) <= (whole(row[3]) or 0) for row in rows)
    return ordered and len(chromosomes) < len(names) == len(rows)


def _starts_with_regions(rows: Rows) -> bool:
    """Return whether column 1 has regions, and not BED contigs named like scaffold_12_3456."""
    spans = [[*map(whole, row[1:3]), None, None][:2] for row in rows]
    is_bed = all(start is not None and end is not None and start <= end for start, end in spans)
    return not is_bed or all(":" in row[0] for row in rows)


_BED3 = "text:chromosome start:start whole:end"
_BED6 = f"{_BED3} any:name any strand:strand"
_SIGNED = f"{_BED3} any:name any sign:strand"
_BLOCKS = "any whole:count list:sizes list:offsets"
HEADLESS = (
    Headless(
        "GFF",
        "text:chromosome any any whole:start whole:end figure gff:strand any any:attributes",
        lambda rows: all(whole(row[1].lstrip("-")) is None for row in rows),
        from_one=True,
    ),
    Headless(
        "HOMER's peaks",
        "text:name text:chromosome start:start whole:end homer:strand",
        _starts_with_names,
        from_one=True,
        minus=("-", "1"),
        strict=True,
    ),
    Headless("a list of regions", "region:region", _starts_with_regions),
    Headless(
        "gappedPeak",
        f"{_BED3} any:name any dot:strand whole:open_start whole:open_end {_BLOCKS} "
        "number number number",
        _has_thick_parts,
    ),
    Headless("BED12", f"{_BED6} whole whole {_BLOCKS}", _has_blocks),
    Headless("narrowPeak", f"{_SIGNED} figure figure figure summit:offset", _has_peak_figures),
    Headless("SEACR's peaks", f"{_BED3} figure figure region:plateau"),
    Headless("BED", _BED6),
    Headless("BED", f"{_BED3} any:name"),
    Headless("a list of regions", "any:name region:region"),
)
