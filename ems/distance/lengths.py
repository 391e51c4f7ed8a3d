"""The matching statistics of two genomes against each other, by the cheaper engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ems.core import limits
from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.errors import EmsError, check_choice, check_integer
from ems.core.feasibility import OVERRIDE, check_time
from ems.core.machine import require_memory
from ems.distance import heavy_paths, quadratic
from ems.distance.pair import LAST_WALL, make_pair

Genome = Sequence[Codes]
"""A genome, as its encoded contigs."""
_ENGINES = {"quadratic": quadratic, "suffix": heavy_paths}
_LONGEST_PAIR = 2**29
"""The limit on the length of the text that joins two genomes, with separators and both strands."""


def genome_length(genome: Genome) -> int:
    return sum(map(len, genome))


@dataclass(frozen=True)
class Comparer:
    alphabet: Alphabet
    k: int
    strand: str = "forward"
    engine: str = "auto"

    def __post_init__(self) -> None:
        check_integer("k", self.k, 0, limits.MISMATCHES)
        check_choice("engine", self.engine, ("auto", *_ENGINES))
        self.alphabet.check_strand(self.strand)

    @property
    def _strands(self) -> int:
        return 2 if self.strand == "both" else 1

    @property
    def misses_a_strand(self) -> bool:
        return self.strand == "forward" and self.alphabet.is_nucleic

    def _cheapest(self, x_length: int, y_length: int) -> tuple[float, str]:
        sizes = (x_length * self._strands, y_length * self._strands, self.k)
        names = _ENGINES if self.engine == "auto" else [self.engine]
        return min((_ENGINES[name].seconds(*sizes), name) for name in names)

    def seconds(self, lengths: Sequence[int]) -> float:
        """Estimate the time to compare all pairs of genomes of these lengths, on one thread."""
        ordered = sorted(lengths)
        # With many genomes, an even sample of them stands for the rest.
        sample = ordered[:: -(-len(ordered) // 40)]
        costs = [self._cheapest(x, y)[0] for i, x in enumerate(sample) for y in sample[:i]]
        return sum(costs) / len(costs) * math.comb(len(lengths), 2)

    def vet(self, lengths: Sequence[int], threads: int, force: bool, share: float = 1) -> None:
        """Refuse or announce a long comparison. `share` is the fraction of all pairs to compare."""
        ordered, pairs = sorted(lengths), math.comb(len(lengths), 2)
        largest = sum(ordered[-2:]) * self._strands
        if largest + 2 * limits.SEQUENCES >= _LONGEST_PAIR:
            raise EmsError(
                f"two genomes have {largest:,} letters to compare; the limit is 500 million"
            )
        if self._cheapest(*ordered[-2:])[1] == "suffix" and not force:
            need = heavy_paths.memory_bytes(largest, self.k, threads) * (1.5 if pairs > 1 else 1)
            require_memory(need, "this comparison", f"use fewer threads or a lower k. {OVERRIDE}")
        seconds = self.seconds(lengths) * share / threads
        check_time(seconds, "lower k, or compare fewer or shorter sequences", force)

    def lengths(self, x: Genome, y: Genome, threads: int) -> tuple[Array, Array]:
        """Return the longest match length in Y at each position of X, and the same for Y in X."""
        sides = [
            [*genome, *map(reverse_complement, genome * (self._strands - 1))]
            for genome in ([*x], [*y])
        ]
        pair = make_pair(sides[0], sides[1], self.alphabet.size)
        engine = _ENGINES[self._cheapest(genome_length(x), genome_length(y))[1]]
        best = engine.match_lengths(pair, int(self.k), threads)[
            pair.text[: pair.length] > LAST_WALL
        ]
        in_x, in_y = np.split(best, [genome_length(sides[0])])
        return in_x[: genome_length(x)], in_y[: genome_length(y)]
