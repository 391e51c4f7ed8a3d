"""The kinds of motif that can be scanned for, and what they have in common."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from ems.core.alphabet import Alphabet, Array
from ems.models.hits import Hits
from ems.models.pattern.motif import PatternMotif
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif, stored_profile
from ems.models.query import Pam, Query, Target
from ems.models.strings.motif import StringMotif
from ems.models.summary import Summary


class Motif(Protocol):
    @property
    def name(self) -> str:
        """What stands for the motif in a table of sites."""

    @property
    def kind(self) -> str:
        """What a table of sites calls its model."""

    @property
    def indels(self) -> bool:
        """Whether sites may differ in length."""

    @property
    def longest_site(self) -> int:
        """In letters."""

    def locate(self, target: Target, query: Query) -> Hits:
        """Return its sites, by position. None crosses a BREAK."""

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        """Return each site's score in bits, and its p-value."""

    def without_indels(self) -> "Motif":
        """Return the same motif, without its sites of other lengths."""


class Discoverable(Motif, Protocol):
    """What discovery asks of a motif that it lists."""

    def mirrored(self, alphabet: Alphabet) -> "Discoverable":
        """Return the reverse complement."""

    def summary(self, hits: Hits, counts: Array, background: Array) -> Summary:
        """Describe it by its sites, and the letters that those have at each of its positions."""


class Storage(NamedTuple):
    fields: Callable[[Any], dict[str, Any]]
    """From a motif to its fields, for JSON."""
    restore: Callable[..., Motif]


class Model(NamedTuple):
    """What differs between kinds of motif, besides their classes' own methods."""

    looser: str
    """What a user can try for more sites."""
    storage: Storage | None = None
    """For the kinds that discovery saves."""
    at_pvalue: Callable[[Any, float], Motif] | None = None
    """For those that come with a threshold, which --pvalue replaces."""
    without_pam: Callable[[Any, Pam, Alphabet], Motif | None] | None = None
    """For those that can be CRISPR guides."""
    shape: Callable[[Any, Alphabet], Array] | None = None
    """The letters' frequencies by position, for those that were not read as matrices."""
    profile: Callable[[Any], Profile] | None = None
    """For those whose logo shows gaps."""


MODELS = {
    "string": Model(
        "a larger d",
        Storage(StringMotif.stored, StringMotif),
        without_pam=StringMotif.without_pam,
        shape=StringMotif.shape,
    ),
    "pattern": Model("a looser pattern", shape=PatternMotif.shape),
    "matrix": Model("a larger --pvalue"),
    "profile": Model(
        "a larger --pvalue",
        Storage(ProfileMotif.stored, stored_profile),
        ProfileMotif.at_pvalue,
        shape=ProfileMotif.shape,
        profile=attrgetter("profile"),
    ),
}
"""By `Motif.kind`."""
STORAGE = {kind: model.storage for kind, model in MODELS.items() if model.storage}
