"""The kinds of motif that can be scanned for, and what they have in common."""

from collections.abc import Callable
from typing import Protocol

from ems.core.alphabet import Alphabet, Codes
from ems.models.hits import Hits
from ems.models.strings import StringMotif


class Motif(Protocol):
    @property
    def name(self) -> str:
        """What stands for the motif in a table of sites."""

    def locate(self, text: Codes, alphabet: Alphabet, both_strands: bool) -> Hits:
        """Its sites, by position. None overlaps another or crosses a BREAK."""


MODELS: dict[str, Callable[..., Motif]] = {"string": StringMotif}
"""What makes a motif of each kind from its stored fields."""
