"""The (l,d) that discovery starts from, and those that a motif may end with."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ems.core.alphabet import Alphabet
from ems.core.errors import EmsError, check_integer
from ems.core.problem import check_size

Choice = int | Iterable[int] | None
MOST_EDITS = 15

_SMALL_INPUT = 40_000
"""Letters. Few sequences need long, loose seeds to show a signal, and can afford them."""
_NUCLEIC_SEEDS = ((6, 0), (8, 0), (8, 1), (10, 1))
_SMALL_NUCLEIC_SEEDS = ((10, 2), (12, 2), (14, 2), (16, 3), (20, 4))
_PROTEIN_SEEDS = ((3, 0), (4, 0), (5, 1))
_SMALL_PROTEIN_SEEDS = ((8, 2), (12, 3))


@dataclass(frozen=True)
class Sizes:
    alphabet: Alphabet
    seeds: list[tuple[int, int]]
    edits: dict[int, list[int]]
    """For each length that a motif may have, its possible d."""

    def log_candidates(self, l: int) -> float:
        """Bonferroni's factor: each (l,d) gets an equal share, divided among all its strings."""
        return l * math.log(self.alphabet.size) + math.log(sum(map(len, self.edits.values())))


def _listed(choice: Choice) -> list[int]:
    return (
        [] if choice is None else sorted(set(choice)) if isinstance(choice, Iterable) else [choice]
    )


def choose_sizes(alphabet: Alphabet, letters: int, l: Choice, d: Choice) -> Sizes:
    lengths, edits = _listed(l), _listed(d)
    for length in lengths:
        check_size(length, min(edits, default=0))
    for allowed in edits:
        check_integer("d", allowed, 0, MOST_EDITS)
    nucleic, small = alphabet.is_nucleic, letters <= _SMALL_INPUT
    usual_lengths = range(6, 31) if nucleic else range(3, 25)
    divisor = 3 if nucleic else 2
    allowed_edits = {
        length: [e for e in edits or range(length // divisor + 1) if e < length and e <= MOST_EDITS]
        for length in lengths or usual_lengths
        if lengths or length >= 2 * min(edits, default=0)
    }
    if not allowed_edits:
        raise EmsError(f"d is {edits[0]}, too many edits for the usual lengths; give -l too")
    seeds = [*(_NUCLEIC_SEEDS if nucleic else _PROTEIN_SEEDS)]
    if small:
        seeds += _SMALL_NUCLEIC_SEEDS if nucleic else _SMALL_PROTEIN_SEEDS
    if lengths:
        # The usual seeds can grow to the lengths asked for, but cannot shrink.
        seeds = [seed for seed in seeds if seed[0] <= lengths[-1]]
        for length, choices in allowed_edits.items():
            seeds += [(length, e) for e in (choices if edits else [length // 6])]
    return Sizes(alphabet, list(dict.fromkeys(seeds)), allowed_edits)
