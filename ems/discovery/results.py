"""The result types of motif discovery and enrichment."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Alphabet, Array
from ems.discovery.data.aligned import Aligned
from ems.discovery.evidence.effect import InCluster
from ems.discovery.evidence.evalue import Evidence
from ems.discovery.inputs.read import Input
from ems.discovery.known.table import Row
from ems.models.matrix.likeness import Match
from ems.models.profile.gaps import Gap
from ems.models.saved import MotifSet
from ems.report.logo import Logo, Mark, logo_svg
from ems.sites.listing import Listing
from ems.sites.rows import Site


@dataclass(frozen=True)
class DiscoveredMotif:
    """A row of motifs.tsv, with its sites."""

    rank: int
    motif: str
    """The string motif, or a profile's most likely string."""
    consensus: str
    l: int
    d: int
    """A string's edit budget, or the most edits of any site of a profile."""
    support: int
    """The number of sequences, or of those in its `cluster`, that have one of its `sites`."""
    control_support: int
    """The support in equally many controls, adjusted for the composition of the input."""
    enrichment: float
    """The ratio of `support` to `control_support`, with a pseudocount of at most 1."""
    evalue: float
    sites: list[Site] = field(repr=False)
    model: str = "string"
    metric: str = "edit"
    """`edit`, or `hamming` if its sites may have no insertions or deletions."""
    repeat: str = "no"
    """The kind of repeat that it is: `no`, `poly-A`, `simple` or `interspersed`."""
    gaps: tuple[Gap, ...] = field(default=(), repr=False, compare=False)
    """A profile's insertions, deletions and spacers."""
    frequencies: Array = field(default_factory=lambda: np.empty((0, 0)), repr=False, compare=False)
    """The position frequency matrix, (l, letters), with the letters in alphabetical order."""
    known_as: str = ""
    """The name of the most similar known motif. It is empty if none is a good match."""
    known_id: str = ""
    known_evalue: float | None = None
    window: int | None = None
    """The width in bp of the window around the summits in which it is most enriched, or None."""
    pattern: str = ""
    """A PROSITE pattern, such as C-x(2,4)-C. It is empty if no position is conserved enough."""
    known_family: str = ""
    known_species: str = ""
    """The species of the factor `known_as`."""
    effect: float = 0
    """The log2 of `enrichment`. For a score, the shift in percentiles associated with a site."""
    cluster: str = ""
    """The cluster that it was found in."""
    position_from: int | None = None
    position_to: int | None = None
    """The first and last position of the interval in which its sites are enriched, if any.

    The summit or the TSS is 0. In other sequences, the first position is 1.
    """
    _saved: MotifSet = field(default=MotifSet([]), repr=False, compare=False)
    _alphabet: Alphabet = field(default=DNA, repr=False, compare=False)
    _ids: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def logo(self) -> str:
        """Draw the sequence logo, as in the report. A notebook displays a motif this way.

        Returns:
            The text of an SVG picture, with any indels and spacers marked under the letters.

        >>> found = discover_motifs([f"{end}GATTACAGGT{end}" for end in ("CC", "AG", "TT", "GA")])
        >>> "<svg" in found[0].logo()
        True
        """
        marks = [Mark(gap.start, gap.end, gap.caption) for gap in self.gaps if gap.caption]
        counted = len(self.sites) if self.model == "string" else None
        return logo_svg(Logo(self.frequencies, self._alphabet, marks, counted)).decode()

    def _repr_svg_(self) -> str:
        return self.logo()


class Positions(NamedTuple):
    """The positions of sites: each one's sequence, and its start and end within that sequence."""

    sequences: Array
    starts: Array
    ends: Array


class Entry(NamedTuple):
    """A discovered motif, with the further data that the output files need."""

    motif: DiscoveredMotif
    evidence: Evidence
    aligned: Aligned
    matrix: Array
    """The ungapped frequency matrix, for programs that do not support gaps."""
    listing: Listing
    matches: list[Match]
    cases: int
    """The number of sequences that its `support` is counted in."""
    control_fraction: float
    """Its unrounded `control_support`, divided by `cases`."""
    clusters: list[InCluster]
    presence: tuple[float, ...]
    """The fraction of sequences with a site in each bin of a score's ranking, lowest bin first."""
    counted_in: tuple[int | None, int | None]
    """The first and last position of the interval that it was tested in, if any."""
    is_fixed: bool
    """Whether it is a motif only at one offset of aligned windows."""
    tail: int
    """The number of sequences in the tail of a ranking that it was tested in, or 0 for all."""
    everywhere: Positions
    """All the sites that reach its threshold, also outside the interval, for the plot."""
    tested_enrichment: float | None
    """The enrichment in summit windows or in pieces of sequences, if it was tested in those."""


class Spacing(NamedTuple):
    """A preferred gap and orientation between the sites of two motifs."""

    first: DiscoveredMotif
    second: DiscoveredMotif
    orientation: str
    gap: int
    log_evalue: float
    seen: Array
    """For each gap length, the number of sequences with such a pair in this orientation."""
    expected: Array


class Enrichment(NamedTuple):
    """The results for the known motifs, and a description of the run."""

    rows: list[Row]
    input: Input
    background: Array
    facts: dict[str, str]
    warnings: list[str]
    credit_jaspar: bool
    command: str


class Discovery(NamedTuple):
    entries: list[Entry]
    saved: MotifSet
    enrichment: Enrichment
    spacings: list[Spacing]
    all_motifs: bool
    """Whether sites.bed, matrix.tsv and the figures include the non-significant candidates."""
