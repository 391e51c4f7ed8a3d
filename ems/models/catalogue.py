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
        """The motif's name in a table of sites."""

    @property
    def kind(self) -> str:
        """The name of its model in a table of sites."""

    @property
    def indels(self) -> bool:
        """Whether sites may differ in length."""

    @property
    def longest_site(self) -> int:
        """The maximum length of a site, in bp or residues."""

    def locate(self, target: Target, query: Query) -> Hits:
        """Return its sites, sorted by position. None crosses a BREAK between sequences."""

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        """Return each site's score in bits, and its p-value."""

    def without_indels(self) -> "Motif":
        """Return the same motif, without its sites of other lengths."""


class Discoverable(Motif, Protocol):
    """The further methods that a motif needs for discovery to report it."""

    def mirrored(self, alphabet: Alphabet) -> "Discoverable":
        """Return the reverse complement."""

    def summary(self, hits: Hits, counts: Array, background: Array) -> Summary:
        """Return its description for reports, given its sites and their letter counts."""


class Storage(NamedTuple):
    fields: Callable[[Any], dict[str, Any]]
    """The function that returns a motif's fields, for JSON."""
    restore: Callable[..., Motif]


class Model(NamedTuple):
    """What differs between kinds of motif, besides their classes' own methods."""

    looser: str
    """The advice on how a user can get more sites."""
    storage: Storage | None = None
    """How to save and restore it, for the kinds that discovery saves."""
    at_pvalue: Callable[[Any, float], Motif] | None = None
    """The function that applies --pvalue, for kinds that come with their own threshold."""
    without_pam: Callable[[Any, Pam, Alphabet], Motif | None] | None = None
    """The function that strips an attached PAM, for kinds that can be CRISPR guides."""
    shape: Callable[[Any, Alphabet], Array] | None = None
    """The function that returns a frequency matrix, for kinds that were not read as matrices."""
    profile: Callable[[Any], Profile] | None = None
    """The function that returns the profile, for kinds whose logo shows gaps."""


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
"""The models, by `Motif.kind`."""
STORAGE = {kind: model.storage for kind, model in MODELS.items() if model.storage}
