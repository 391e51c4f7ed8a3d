"""What discovery returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ems.core.alphabet import Array
from ems.core.sequences import Sequences
from ems.discovery.contrast import Matcher
from ems.discovery.profile import Profile
from ems.sites.rows import Record, Site


@dataclass(frozen=True)
class DiscoveredMotif:
    """A row of motifs.tsv, with its sites."""

    rank: int
    motif: str
    consensus: str
    l: int
    d: int
    support: int
    """The sequences with a site."""
    control_support: int
    """The same for the controls, scaled to as many sequences as the input has."""
    enrichment: float
    evalue: float
    sites: list[Site] = field(repr=False)


class Entry(NamedTuple):
    """A motif with what its files need besides."""

    motif: DiscoveredMotif
    log_evalue: float
    profile: Profile
    records: list[Record]
    """The sequence of each site."""


class Discovery(NamedTuple):
    entries: list[Entry]
    sequences: Sequences
    matcher: Matcher
    background: Array
    facts: dict[str, str]
    """How the run was done, for the report."""
    warning: str
