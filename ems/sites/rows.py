"""Sites as users see them: objects, table rows and BED lines."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from ems.core.region import Region
from ems.io.genes.nearest import NearestGenes
from ems.io.tables import as_text, bed_name
from ems.sites.listing import Listing

_COLUMNS = "motif\tsequence\tstart_1based\tend_1based\tstrand\tedits\tmatched_text\tcigar"


@dataclass(frozen=True, slots=True)
class Site:
    """One occurrence. `start` and `end` slice the sequence as in Python: 0-based, half-open."""

    motif: str
    sequence: str
    start: int
    end: int
    strand: str
    edits: int
    matched_text: str
    """The site's sequence in the motif's orientation, so reverse-complemented on the - strand."""
    cigar: str
    """The alignment along the motif: = match, X substitution, I extra letter, D missing letter."""
    model: str = field(default="string", compare=False)
    score: float = field(default=0.0, compare=False)
    """The log-odds score of the site against the background, in bits."""
    pvalue: float = field(default=1.0, compare=False)
    """The probability that one position on one strand of background scores at least as high."""
    name: str = field(default="", compare=False)
    """The motif's name, if it has one."""
    id: str = field(default="", compare=False)
    """A matrix's identifier."""
    peak: str = field(default="", compare=False)
    """The peak's name, if the input is peaks. `sequence` is then the chromosome."""
    gene: str = field(default="", compare=False)
    """The gene with the nearest TSS, if there is an annotation."""
    gene_distance: int | None = field(default=None, compare=False)
    """The distance in bp from that TSS to the site's midpoint. It is negative upstream."""


def _places(listing: Listing, first_position: int = 0) -> Iterable[tuple[str, int, int, str]]:
    """Return each site's sequence, start, end and strand, in genomic coordinates for peaks."""
    records, ends = listing.records, listing.ends.tolist()
    if not records or not records[0].is_peak:
        names, starts = (
            [record.name for record in records],
            (listing.starts + first_position).tolist(),
        )
        return zip(names, starts, ends, listing.strands, strict=True)
    spans = zip(records, listing.starts.tolist(), ends, listing.strands, strict=True)
    located = (r.region.place(start, end, strand) for r, start, end, strand in spans if r.region)
    return ((name, start + first_position, end, strand) for name, start, end, strand in located)


def _nearest(listing: Listing, genes: NearestGenes | None) -> list[tuple[str, int | None]]:
    """Return each site's nearest gene and its distance to the TSS.

    A sequence with no genomic coordinates is taken to be a chromosome.
    """
    if genes is None:
        return [("", None)] * len(listing.records)
    spans = zip(listing.records, listing.starts.tolist(), listing.ends.tolist(), strict=True)
    return [
        genes.of(*(record.region or Region(record.name, 0, 0)).place(start, end, "+")[:3])
        for record, start, end in spans
    ]


def site_objects(listing: Listing, genes: NearestGenes | None = None) -> list[Site]:
    motif, (name, identifier) = listing.motif, (*listing.label, "", "")[:2]
    alignments = zip(listing.edits, listing.texts, listing.cigars, strict=True)
    figures = zip(listing.scores.tolist(), listing.pvalues.tolist(), strict=True)
    peaks = (record.name if record.is_peak else "" for record in listing.records)
    return [
        Site(motif.name, *coordinates, *alignment, motif.kind, *pair, name, identifier, peak, *gene)
        for coordinates, alignment, pair, peak, gene in zip(
            _places(listing), alignments, figures, peaks, _nearest(listing, genes), strict=True
        )
    ]


class SiteTable(NamedTuple):
    """The layout of a table of sites: which of the optional last columns it has."""

    scored: bool
    labels: int = 0
    peaks: bool = False
    genes: NearestGenes | None = None

    @property
    def header(self) -> str:
        last = ["model", "score", "pvalue"] if self.scored else []
        last += ["name", "id"][: self.labels]
        if self.peaks:
            last.append("peak")
        if self.genes:
            last += ["gene", "gene_distance"]
        return "\t".join([_COLUMNS, *last]) + "\n"

    def _last_cells(self, listing: Listing) -> list[str]:
        label, kind = "".join(f"\t{as_text(part)}" for part in listing.label), listing.motif.kind
        cells = [label] * len(listing.records)
        if self.scored:
            # Many sites share a score, and writing numbers is slow.
            scores, first, which = np.unique(listing.scores, True, True)
            figures = zip(scores.tolist(), listing.pvalues[first].tolist(), strict=True)
            written = [f"\t{kind}\t{score:.2f}\t{pvalue:.2g}{label}" for score, pvalue in figures]
            cells = np.array(written, object)[which].tolist()
        if self.peaks:
            pairs = zip(cells, listing.records, strict=True)
            cells = [f"{cell}\t{as_text(record.name)}" for cell, record in pairs]
        if self.genes:
            cells = [
                f"{cell}\t{as_text(gene)}\t{'' if distance is None else distance}"
                for cell, (gene, distance) in zip(cells, _nearest(listing, self.genes), strict=True)
            ]
        return cells

    def lines(self, listing: Listing) -> list[str]:
        motif, safe = listing.motif.name, cache(as_text)
        columns = (listing.edits, listing.texts, listing.cigars, self._last_cells(listing))
        rows = zip(_places(listing, first_position=1), *columns, strict=True)
        return [
            f"{motif}\t{safe(name)}\t{start}\t{end}\t{strand}\t{edits}\t{text}\t{cigar}{last}\n"
            for (name, start, end, strand), edits, text, cigar, last in rows
        ]


def bed_lines(listing: Listing, seen: set[int]) -> list[str]:
    """Return the sites as BED.

    A site across the origin of a circle takes two lines, which come as one item.

    One that lies in two windows of a genome is listed once: `seen` keeps the hashes of such items.
    """
    motif, items = listing.motif.name, []
    name = bed_name((*listing.label, motif)[0])
    columns = (listing.starts.tolist(), listing.ends.tolist(), listing.strands, listing.edits)
    for record, start, end, strand, edits in zip(listing.records, *columns, strict=True):
        region, circle = record.region or Region(record.name, 0, 0), record.circle
        score, item = max(0, 1000 - 1000 * edits // len(motif)), ""
        for span in [(start, circle), (0, end - circle)] if 0 < circle < end else [(start, end)]:
            chromosome, first, stop, sign = region.place(*span, strand)
            sign = sign if listing.is_nucleic else "."
            item += f"{as_text(chromosome)}\t{first}\t{stop}\t{name}\t{score}\t{sign}\n"
        items.append("" if hash(item) in seen else item)
        if record.region:
            seen.add(hash(item))
    return items
