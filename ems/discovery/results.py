"""What discovery returns."""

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
    """The string, or a profile's most likely one."""
    consensus: str
    l: int
    d: int
    """A string's edit budget, or the most edits of any site of a profile."""
    support: int
    """The sequences, or those of its `cluster`, that have one of its `sites`."""
    control_support: int
    """The same for as many controls, adjusted to the composition of the input."""
    enrichment: float
    """The ratio of those two, with a pseudocount of at most 1."""
    evalue: float
    sites: list[Site] = field(repr=False)
    model: str = "string"
    metric: str = "edit"
    """`hamming` if its sites take no insertions or deletions."""
    repeat: str = "no"
    """Or `poly-A`, `simple` or `interspersed`."""
    gaps: tuple[Gap, ...] = field(default=(), repr=False, compare=False)
    """A profile's insertions, deletions and spacers."""
    frequencies: Array = field(default_factory=lambda: np.empty((0, 0)), repr=False, compare=False)
    """(l, letters), with the letters in alphabetical order."""
    known_as: str = ""
    """The name of the known motif that it resembles most, or nothing if none is a good match."""
    known_id: str = ""
    known_evalue: float | None = None
    window: int | None = None
    """The letters round the summits in which its sites gather, or None if they lie anywhere."""
    pattern: str = ""
    """In PROSITE's syntax, such as C-x(2,4)-C, or nothing if no position is clear enough."""
    known_family: str = ""
    known_species: str = ""
    """Whose factor `known_as` is."""
    effect: float = 0
    """The log2 of `enrichment`. For a score, the percentiles by which a site raises it."""
    cluster: str = ""
    """The one that it was found in."""
    position_from: int | None = None
    position_to: int | None = None
    """The first and last letter of the interval in which its sites gather, if there is one.

    The summit or the gene's first letter is 0. In other sequences, the first letter is 1.
    """
    _saved: MotifSet = field(default=MotifSet([]), repr=False, compare=False)
    _alphabet: Alphabet = field(default=DNA, repr=False, compare=False)
    _ids: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def logo(self) -> str:
        """Draw the motif, as the report does. A notebook shows this for a motif by itself.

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
    """Where sites lie: each one's sequence, and its start and end within that."""

    sequences: Array
    starts: Array
    ends: Array


class Entry(NamedTuple):
    """A motif with what its files need besides."""

    motif: DiscoveredMotif
    evidence: Evidence
    aligned: Aligned
    matrix: Array
    """Its frequencies for programs that know no gaps."""
    listing: Listing
    matches: list[Match]
    cases: int
    """The sequences that its `support` is counted in."""
    control_fraction: float
    """Its `control_support` over those, before any rounding."""
    clusters: list[InCluster]
    presence: tuple[float, ...]
    """Its share of each part of a score's ranking."""
    counted_in: tuple[int | None, int | None]
    """The first and last letter of the interval that it was tested in, if it was."""
    is_fixed: bool
    """Whether it is a motif only at one offset of aligned windows."""
    tail: int
    """The rows at one end of a ranking that it was tested in, or 0 for the whole ranking."""
    everywhere: Positions
    """All the sites that reach its threshold, also outside the interval, for the plot."""
    tested_enrichment: float | None
    """In the summit windows or the pieces that it was tested in, if it was."""


class Spacing(NamedTuple):
    """A gap that two motifs prefer."""

    first: DiscoveredMotif
    second: DiscoveredMotif
    orientation: str
    gap: int
    log_evalue: float
    seen: Array
    """For every gap in this orientation, the sequences that have such a pair."""
    expected: Array


class Enrichment(NamedTuple):
    """The known motifs' rows, and how the run was done."""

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
    """Whether the track and the figures also take the rows that are not significant."""
