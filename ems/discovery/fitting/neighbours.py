"""The neighbours of a string in hill climbing, and a fast approximation of their likelihoods."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ems.core import limits
from ems.core.alphabet import DNA, Array, Codes, Motifs, numbered_words
from ems.core.sequences import pack_texts
from ems.discovery.data.sample import Sample
from ems.kernels.matching import best_errors

_LETTERS_PER_EDIT = 3
"""A match counts only if its number of edits is at most l divided by this."""
_LETTERS_PER_SHIFT = 6
"""With indels, a site has about 1 + l / this possible ends for each start."""
_MAX_LOG_ODDS = 80
"""The cap on a site's log-odds, in nats. Higher odds would overflow a 32-bit float."""
_EXTENSION_LENGTHS = (2, 3)
"""The numbers of nucleotides that a step may add at once, since one alone gives little evidence."""
_MIN_CONSERVATION = 0.5
"""The fraction of sites that must agree at a position for it to be worth including."""
_MIN_GAIN = 0.1
"""The minimum gain in approximate log likelihood, in nats, for hill climbing to continue."""


class Screen:
    """Approximates the likelihoods of many strings from their best match in each unit."""

    def __init__(self, sample: Sample, indels: bool, units: Array | None = None) -> None:
        """Use only `units` of the sample, if they are given."""
        units = np.arange(len(sample)) if units is None else units
        texts = [sample.codes[sample.bounds[z] : sample.bounds[z + 1]] for z in units]
        self._texts = pack_texts(texts, sample.both_strands, limits.MOTIF_LENGTH // 2)
        self._sample, self._indels, self._units = sample, indels, units
        self.size = sample.alphabet.size

    def promise(self, words: Motifs, surprises: Array | None = None) -> Array:
        """Return the approximate log-likelihood ratio of each string in `words`.

        `surprises` is -log of each string's probability. The default uses the order-0 background.
        """
        size, l = self.size, words.shape[1]
        if surprises is None:
            surprises = -np.log(self._sample.background)[words].sum(axis=1)
        errors = best_errors(words, self._texts, size, self._indels)
        ways_to_edit = 2 if self._indels else (size - 1) / size
        costs = np.full(l + 1, np.inf, np.float32)
        edits = range(l // _LETTERS_PER_EDIT + 1)
        costs[: len(edits)] = np.log([math.comb(l, e) * ways_to_edit**e for e in edits])
        places = self._sample.places(l)[self._units] * (1 + l / _LETTERS_PER_SHIFT)
        log_places = np.log(places, dtype=np.float32)
        matched = (1 - errors / np.float32(l)) * surprises.astype(np.float32)
        log_odds = np.minimum(_MAX_LOG_ODDS, matched - costs[errors] - log_places[:, None])
        return np.asarray(np.log1p(np.exp(log_odds)).sum(axis=0) - surprises)


def _with_each(words: Motifs, start: int, stop: int, pieces: Motifs) -> Motifs:
    """Return every string with its positions start:stop replaced by every piece in turn."""
    repeated = np.repeat(words, len(pieces), axis=0)
    return np.hstack([repeated[:, :start], np.tile(pieces, (len(words), 1)), repeated[:, stop:]])


def _extended(words: Motifs, pieces: Motifs) -> Motifs:
    return np.vstack([_with_each(words, end, end, pieces) for end in (0, words.shape[1])])


def _edited(word: Codes, size: int, lengths: Collection[int]) -> Iterator[Motifs]:
    """Yield, grouped by length, the strings one edit or a short extension away from `word`."""
    l, letters = len(word), numbered_words(np.arange(size), 1, size)
    shorter = np.array([np.delete(word, i) for i in range(l)])
    longer = np.vstack([_with_each(word[None], i, i, letters) for i in range(l + 1)])
    level = [_with_each(word[None], i, i + 1, letters) for i in range(l)]
    if l + 1 not in lengths or l - 1 not in lengths:
        level += [_extended(shorter, letters), longer[:, 1:], longer[:, :-1]]
    groups = [shorter, np.vstack(level), longer]
    if size == DNA.size:
        for more in _EXTENSION_LENGTHS:
            groups.append(_extended(word[None], numbered_words(np.arange(size**more), more, size)))
    return (group for group in groups if group.shape[1] in lengths)


def best_edited(word: Codes, screen: Screen, lengths: Collection[int]) -> list[tuple[float, Codes]]:
    """Return the best neighbour of each length with its `Screen.promise`, best first."""
    leaders = []
    for words in _edited(word, screen.size, lengths):
        promise = screen.promise(words)
        leaders.append((float(promise.max()), words[promise.argmax()]))
    return sorted(leaders, key=lambda leader: -leader[0])


def ascend(word: Codes, screen: Screen, lengths: Collection[int]) -> Codes:
    """Return the string that steepest ascent on `Screen.promise` reaches from `word`."""
    height = float(screen.promise(word[None])[0])
    while (leaders := best_edited(word, screen, lengths)) and leaders[0][0] > height + _MIN_GAIN:
        height, word = leaders[0]
    return word


def conserved(counts: Array, sites: int, lengths: Collection[int], l: int) -> Iterator[Codes]:
    """Yield the best-conserved consensus substring of length about l, and that of any length."""
    letters, sums = counts.argmax(axis=1).astype(np.uint8), np.cumsum([0, *counts.max(axis=1)])
    totals = {n: (sums[n:] - sums[:-n]) / sites for n in lengths if n <= len(letters)}
    chosen = {min(totals, key=lambda n: abs(n - l))}
    chosen.add(max(totals, key=lambda n: totals[n].max() - n * _MIN_CONSERVATION))
    for length in sorted(chosen):
        yield letters[totals[length].argmax() :][:length]
