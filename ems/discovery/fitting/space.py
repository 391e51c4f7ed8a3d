"""The search space: the models, lengths and edit budgets that a motif may have."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ems.core import limits
from ems.core.alphabet import Alphabet
from ems.core.errors import EmsError, check_choice, check_integer
from ems.core.problem import METRICS, check_size

Choice = int | Iterable[int] | None
MODEL_CHOICES = ("auto", "profile", "string")
MOST_EDITS = 15
WIDEST = 64
"""The maximum number of mandatory columns in a profile. Optional columns are not counted."""
_SHORTEST_NUCLEIC = 6
"""The default minimum motif length, in nt. Shorter strings are in most sequences by chance."""
_SHORTEST_PROTEIN = 3
"""The default minimum motif length, in residues."""
_NUCLEOTIDES_PER_EDIT = 3
"""By default, d is at most l divided by this. With more edits, a string would match anywhere."""
_RESIDUES_PER_EDIT = 2
"""The same divisor for proteins."""


@dataclass(frozen=True)
class MotifSpace:
    """The motifs that the search may consider."""

    alphabet: Alphabet
    model: str
    indels: bool
    lengths: tuple[int, ...]
    """The motif lengths that the user gave, if any."""
    asks_for_sizes: bool
    """Whether the user gave both l and d."""
    edits: dict[int, list[int]]
    """For each length that a string may have, its possible d."""

    @property
    def shortest(self) -> int:
        """The minimum motif length."""
        return min(self.edits)

    def log_strings(self, l: int) -> float:
        """Return the log of the Bonferroni factor for a string of length l.

        The significance level is split equally among all (l,d) and metrics, and then among the
        strings of each.
        """
        kinds = sum(map(len, self.edits.values()))
        if self.indels and self.model == "auto":
            kinds *= 2
        return l * math.log(self.alphabet.size) + math.log(kinds)


def _listed(choice: Choice) -> list[int]:
    if choice is None:
        return []
    return sorted(set(choice)) if isinstance(choice, Iterable) else [choice]


def choose_space(alphabet: Alphabet, model: str, metric: str, l: Choice, d: Choice) -> MotifSpace:
    """Check the user's options, and return the motifs that they allow."""
    check_choice("model", model, MODEL_CHOICES)
    check_choice("metric", metric, METRICS)
    lengths, edits = _listed(l), _listed(d)
    if edits and model == "profile":
        raise EmsError("d is a string's edit budget, and a profile has none; leave out d or model")
    for length in lengths:
        check_size(length, min(edits, default=0))
    for count in edits:
        check_integer("d", count, 0, MOST_EDITS)
    if alphabet.is_nucleic:
        shortest, divisor = _SHORTEST_NUCLEIC, _NUCLEOTIDES_PER_EDIT
    else:
        shortest, divisor = _SHORTEST_PROTEIN, _RESIDUES_PER_EDIT
    allowed_edits = {
        length: [e for e in edits or range(length // divisor + 1) if e < length and e <= MOST_EDITS]
        for length in lengths or range(shortest, limits.MOTIF_LENGTH + 1)
        if lengths or length >= 2 * min(edits, default=0)
    }
    model, both = "string" if edits else model, bool(lengths and edits)
    return MotifSpace(alphabet, model, metric == "edit", tuple(lengths), both, allowed_edits)
