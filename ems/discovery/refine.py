"""Climb from seeds to the string, length and d with the best corrected p-value."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.contrast import Contrast
from ems.discovery.profile import site_profile
from ems.discovery.sizes import Sizes

_CLIMBS = 4
_MOST_STEPS, _MOST_TRIES = 12, 12
_COMMONEST_INDEL, _MOST_SHORTFALL = 0.3, 0.6
"""Per site: indels at any one place, and letters by which sites are shorter than the motif."""
_FLANK = 14
_WINDOWS_PER_LENGTH, _NEARBY_LENGTHS = 8, 5
_PRICES_OF_A_LETTER = (0.4, 0.5, 0.65)
_RIVAL_LETTERS = 3


class Candidate(NamedTuple):
    log_evalue: float
    """Corrected for every string that could have been tried, on the sequences searched."""
    letters: bytes
    d: int

    @property
    def codes(self) -> Codes:
        return np.frombuffer(bytearray(self.letters), np.uint8)


class Refiner:
    def __init__(self, contrast: Contrast, sizes: Sizes) -> None:
        self._contrast, self._sizes = contrast, sizes
        self._scored: dict[bytes, Candidate] = {}
        self._visited: set[bytes] = set()

    def best_from(self, seeds: Iterable[bytes]) -> Candidate | None:
        """Climb from the best seed of each of the most promising lengths."""
        leaders: dict[int, Candidate] = {}
        for seed in self._score(seeds):
            leaders.setdefault(len(seed.letters), seed)
        summits = [self._climb(seed) for seed in list(leaders.values())[:_CLIMBS]]
        return min((summit for summit in summits if summit), default=None)

    def _is_allowed(self, candidate: Candidate) -> bool:
        return candidate.d in self._sizes.edits.get(len(candidate.letters), ())

    def _score(self, words: Iterable[bytes]) -> list[Candidate]:
        """Each word at its best d, best first."""
        words = set(words)
        by_length = defaultdict(list)
        for word in sorted(words - self._scored.keys()):
            by_length[len(word)].append(word)
        for l, group in by_length.items():
            # A seed may have a length that a finished motif may not.
            edits = self._sizes.edits.get(l) or list(range(l // 4 + 1))
            motifs = np.frombuffer(bytearray(b"".join(group)), np.uint8).reshape(-1, l)
            log_p = self._contrast.log_p(*self._contrast.supports(motifs, edits[-1]))[edits]
            scores = log_p.min(axis=0) + self._sizes.log_candidates(l)
            for word, score, row in zip(group, scores.tolist(), log_p.argmin(axis=0), strict=True):
                self._scored[word] = Candidate(score, word, edits[row])
        return sorted(self._scored[word] for word in words)

    def _climb(self, current: Candidate) -> Candidate | None:
        for _ in range(_MOST_STEPS):
            if current.letters in self._visited:
                break
            self._visited.add(current.letters)
            options = filter(self._is_allowed, self._score(self._neighbours(current)))
            if self._is_allowed(current):
                options = filter(current.__gt__, options)
            current = next(filter(self._fits_its_sites, islice(options, _MOST_TRIES)), current)
        return current if self._is_allowed(current) else None

    def _fits_its_sites(self, candidate: Candidate) -> bool:
        """A spurious letter can score well, since deleting it acts like a fraction of an edit."""
        matcher, text = self._contrast.matcher, self._contrast.joined_cases
        hits = matcher.locate(candidate.codes, candidate.d, text)
        profile = site_profile(text, hits, len(candidate.letters), matcher.alphabet.size)
        commonest = max(profile.deletions.max(), profile.insertions.max())
        shortfall = profile.deletions.sum() - profile.insertions.sum()
        sites = len(hits.starts)
        return bool(
            commonest <= max(2, _COMMONEST_INDEL * sites)
            and shortfall <= 2 + _MOST_SHORTFALL * sites
        )

    def _neighbours(self, current: Candidate) -> Iterator[bytes]:
        """Single changes that the sites suggest, and the best stretches of their consensus."""
        matcher, word, text = self._contrast.matcher, current.letters, self._contrast.joined_cases
        hits = matcher.locate(current.codes, current.d, text)
        counts, _, insertions = site_profile(text, hits, len(word), matcher.alphabet.size, _FLANK)
        ranked = np.argsort(-counts, axis=1, kind="stable").astype(np.uint8)
        for i in range(len(word)):
            rivals = [bytes([code]) for code in ranked[_FLANK + i, : _RIVAL_LETTERS + 1]]
            yield from (word[:i] + letter + word[i + 1 :] for letter in rivals)
            if matcher.indels and len(word) - 1 in self._sizes.edits:
                yield word[:i] + word[i + 1 :]
        if matcher.indels and len(word) + 1 in self._sizes.edits:
            yield from self._with_common_insertions(word, insertions)

        conservation = counts.max(axis=1) / max(1, len(hits.starts))
        yield from self._best_stretches(ranked[:, 0].tobytes(), conservation, len(word))

    def _best_stretches(self, leading: bytes, conservation: Array, length: int) -> Iterator[bytes]:
        """Of a few lengths only, since each length is another pass over the sequences."""
        sums = np.cumsum([0, *conservation])
        totals = {l: sums[l:] - sums[:-l] for l in self._sizes.edits if l <= len(leading)}
        lengths = set(sorted(totals, key=lambda l: abs(l - length))[:_NEARBY_LENGTHS])
        for price in _PRICES_OF_A_LETTER if totals else ():
            lengths.add(max(totals, key=lambda l: totals[l].max() - price * l))
        for l in lengths:
            starts = np.argsort(-totals[l], kind="stable")[:_WINDOWS_PER_LENGTH]
            yield from (leading[start : start + l] for start in starts)

    def _with_common_insertions(self, word: bytes, insertions: Array) -> Iterator[bytes]:
        size = self._contrast.matcher.alphabet.size
        for i in {0, len(word), *np.argsort(-insertions, kind="stable")[:2].tolist()}:
            yield from (word[:i] + bytes([code]) + word[i:] for code in range(size))
