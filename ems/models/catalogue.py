"""The kinds of motif that can be scanned for, and what they have in common."""

from collections.abc import Callable
from typing import Any, Protocol

from ems.core.alphabet import Alphabet, Array, Codes
from ems.models.hits import Hits
from ems.models.profile.motif import stored_profile
from ems.models.strings import StringMotif


class Motif(Protocol):
    @property
    def name(self) -> str:
        """What stands for the motif in a table of sites."""

    @property
    def kind(self) -> str:
        """Its key in MODELS."""

    @property
    def indels(self) -> bool:
        """Whether sites may differ in length."""

    def locate(self, text: Codes, alphabet: Alphabet, both_strands: bool) -> Hits:
        """Its sites, by position. None overlaps another or crosses a BREAK."""

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        """Each site's score in bits, and its p-value."""

    def without_indels(self) -> "Motif":
        """The same, but for the sites of another length."""

    def stored(self) -> dict[str, Any]:
        """Its fields, for JSON."""


MODELS: dict[str, Callable[..., Motif]] = {"string": StringMotif, "profile": stored_profile}
"""What makes a motif of each kind from its stored fields."""
