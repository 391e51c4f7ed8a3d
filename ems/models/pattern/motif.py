"""A pattern and its sites. From each start, the longest match is the site, as in ScanProsite."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.errors import EmsError
from ems.core.sequences import BREAK
from ems.kernels.simd import LANES
from ems.models.hits import END, MATCH, Hits, apart, by_position, joined
from ems.models.pattern.syntax import AT_END, AT_START, Branch, Element, parse_pattern
from ems.models.profile.scores import NEVER, Weights, padded, score_starts
from ems.models.query import Query, Target


def is_pattern(motif: str) -> bool:
    """Return whether a motif is a pattern. A plain string has only letters."""
    return bool(motif) and not motif.isalpha()


@dataclass(frozen=True)
class PatternMotif:
    name: str

    kind = "pattern"
    indels = False

    def __post_init__(self) -> None:
        _ = self._branches  # A fault in the pattern should show before any input is read.

    @cached_property
    def _branches(self) -> tuple[Branch, ...]:
        return parse_pattern(self.name)

    @property
    def longest_site(self) -> int:
        return max(sum(element.most for element in branch) for branch in self._branches)

    def _accepted(self, element: Element, alphabet: Alphabet) -> Array:
        """Return a mask of the letter codes accepted. Only a wildcard accepts an unknown letter."""
        try:
            sets = alphabet.letter_sets(element.letters.replace("X", alphabet.unknown))
        except EmsError:
            raise EmsError(
                f"the pattern {self.name[:80]!r} has letters that are not {alphabet.name} "
                f"({element.letters}); check it, or --alphabet"
            ) from None
        accepted = (np.bitwise_or.reduce(sets) >> np.arange(alphabet.size) & 1) != element.excluded
        return np.append(accepted, accepted.all())

    def _positions(self, branch: Branch, alphabet: Alphabet) -> Iterator[tuple[Element, Array]]:
        return ((element, self._accepted(element, alphabet)) for element in branch if element.most)

    def shape(self, alphabet: Alphabet) -> Array:
        """Return a frequency matrix of the first branch at its shortest, uniform in each class."""
        positions = self._positions(self._branches[0], alphabet)
        rows = np.array([row[:-1] for element, row in positions for _ in range(element.least)])
        rows[~rows.any(axis=1)] = True  # As in [^ACGT], which accepts no letter to draw.
        return np.asarray(rows / rows.sum(axis=1, keepdims=True))

    def _weights(self, branch: Branch, alphabet: Alphabet) -> Weights:
        """Return weights of 1 for each accepted letter, so the longest match scores best."""
        letters = np.full((sum(e.most for e in branch), BREAK + 1), NEVER, np.int32)
        (optional, nothing), stop = np.zeros((2, len(letters)), np.int32), 0
        for element, accepted in self._positions(branch, alphabet):
            stop += element.most
            letters[stop - element.most : stop, np.flatnonzero(accepted)] = 1
            optional[stop - 1] = element.most - element.least
        ends = branch[0].letters == AT_START, branch[-1].letters == AT_END
        return Weights(alphabet.size, letters, nothing, optional, nothing, nothing, *ends)

    def _on_strand(self, codes: Codes, query: Query, reverse: bool) -> Hits:
        text = padded(reverse_complement(codes) if reverse else codes)
        lengths = np.zeros(len(codes), np.int32)
        for branch in self._branches:
            found = score_starts(text, self._weights(branch, query.alphabet))
            np.maximum(lengths, found[:-LANES], out=lengths)
        starts = np.flatnonzero(lengths)
        ends = starts + lengths[starts]
        if reverse:
            starts, ends = len(codes) - ends, len(codes) - starts
        none = np.zeros(len(starts), np.int64)
        unaligned = np.empty((len(starts), 0), np.uint8)
        hits = Hits(starts, ends, np.full(len(starts), reverse), none, unaligned, none)
        return hits.take(query.allows(codes, starts, ends, reverse))

    def locate(self, target: Target, query: Query) -> Hits:
        hits = joined(self._on_strand(target.codes, query, reverse) for reverse in query.strands)
        hits = by_position(hits) if query.overlapping else apart(hits, target.codes)
        inside = np.arange(self.longest_site) < (hits.ends - hits.starts)[:, None]
        return hits._replace(steps=np.where(inside, np.uint8(MATCH), np.uint8(END)))

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        """Return one score and p-value for all sites, from a union bound over possible matches."""
        chance = 0.0
        for branch in self._branches:
            chance += np.prod([
                (accepted[:-1].mean() ** np.arange(element.least, element.most + 1)).sum()
                for element, accepted in self._positions(branch, alphabet)
            ])  # fmt: skip
        chances = np.full(len(hits.starts), min(1.0, chance))
        return np.log2(1 / chances), chances

    def without_indels(self) -> "PatternMotif":
        """Return the pattern itself, since its gaps are not edits."""
        return self
