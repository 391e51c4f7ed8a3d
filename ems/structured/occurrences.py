"""The occurrences of given motifs: EXMOTIF's joins from the last box back, and full positions."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ems.core.alphabet import Alphabet, Array, as_keys, from_keys
from ems.kernels.threads import slices
from ems.models.template import Span, Template, box_words
from ems.structured.corpus import Corpus

_CACHED_POSITIONS = 10_000_000
"""The total length of the cached position lists above which the cache is cleared."""
_ROWS_AT_ONCE = 100_000


def _ranges(firsts: Array, counts: Array) -> Array:
    """Return the concatenation of range(first, first + count) for each first and count."""
    return np.asarray(
        np.arange(counts.sum()) + np.repeat(firsts - np.cumsum(counts) + counts, counts)
    )


class _KmerIndex:
    """The position list of every k-mer of one length."""

    def __init__(self, corpus: Corpus, length: int) -> None:
        positions = np.flatnonzero(corpus.fits(length))
        padded = np.concatenate([corpus.codes, np.zeros(length, np.uint8)])
        keys = as_keys(sliding_window_view(padded, length)[positions])
        order = np.argsort(keys, kind="stable")
        self._keys, firsts = np.unique(keys[order], return_index=True)
        self._columns = np.ascontiguousarray(from_keys(self._keys).T)
        self._positions, self._bounds = positions[order], np.append(firsts, len(order))

    def positions(self, word: Array, mismatches: int) -> Array:
        if mismatches:
            errors = (self._columns != word[:, None]).sum(axis=0, dtype=np.uint8)
            near = np.flatnonzero(errors <= mismatches)
        else:
            key = as_keys(word[None])
            near = np.arange(
                self._keys.searchsorted(key)[0], self._keys.searchsorted(key, "right")[0]
            )
        firsts = self._bounds[near]
        return np.sort(self._positions[_ranges(firsts, self._bounds[near + 1] - firsts)])


class Locator:
    def __init__(self, corpus: Corpus, template: Template, alphabet: Alphabet) -> None:
        self._corpus, self._template, self._alphabet = corpus, template, alphabet
        self._indices: dict[int, _KmerIndex] = {}
        self._lists: dict[tuple[str, int], Array] = {}
        self._cached = 0

    def position_list(self, word: str, mismatches: int = 0) -> Array:
        if (word, mismatches) not in self._lists:
            if len(word) not in self._indices:
                self._indices[len(word)] = _KmerIndex(self._corpus, len(word))
            if self._cached > _CACHED_POSITIONS:
                self._lists, self._cached = {}, 0
            found = self._indices[len(word)].positions(
                self._alphabet.encode_motif(word), mismatches
            )
            self._lists[word, mismatches] = found
            self._cached += len(found) + 30
        return self._lists[word, mismatches]

    def join(
        self, heads: Array, length: int, gap: Span, tails: Array
    ) -> tuple[Array, Array, Array]:
        """Return the heads with tails within the gap, and the first and number of those tails."""
        corpus = self._corpus
        latest = np.minimum(heads + length + gap[1], corpus.stretch_ends[corpus.stretch[heads]])
        firsts = np.searchsorted(tails, heads + length + gap[0])
        counts = np.searchsorted(tails, latest, "right") - firsts
        return heads[counts > 0], firsts[counts > 0], counts[counts > 0]

    def _joins(self, motif: str) -> list[tuple[Array, Array, Array]]:
        """Return a `join` for each box: where the motif from that box on starts, and its tails."""
        words, boxes = box_words(motif), self._template.boxes
        last = self.position_list(words[-1], boxes[-1].mismatches)
        joins = [(last, last[:0], last[:0])]
        for index in reversed(range(len(boxes) - 1)):
            heads = self.position_list(words[index], boxes[index].mismatches)
            joins.insert(
                0, self.join(heads, len(words[index]), self._template.gaps[index], joins[0][0])
            )
        return joins

    def support(self, motif: str, by_sequence: bool) -> int:
        joins = self._joins(motif)
        if by_sequence:
            return int(np.count_nonzero(np.diff(self._corpus.owners(joins[0][0]), prepend=-1)))
        ways = np.ones(len(joins[-1][0]), np.int64)
        for _, firsts, counts in reversed(joins[:-1]):
            sums = np.concatenate([[0], np.cumsum(ways)])
            ways = sums[firsts + counts] - sums[firsts]
        return int(ways.sum())

    def full_positions(self, motif: str) -> Iterator[Array]:
        """Yield every occurrence, in order, in blocks of (occurrences, boxes) box starts."""
        joins = self._joins(motif)

        def follow(rows: Array) -> Iterator[Array]:
            box = rows.shape[1] - 1
            if box == len(joins) - 1:
                yield np.stack([joins[i][0][rows[:, i]] for i in range(len(joins))], axis=1)
                return
            _, firsts, counts = joins[box]
            for part in slices(len(rows), _ROWS_AT_ONCE // int(counts.max(initial=1))):
                last = rows[part, box]
                repeated = np.repeat(rows[part], counts[last], axis=0)
                yield from follow(np.column_stack([repeated, _ranges(firsts[last], counts[last])]))

        return follow(np.arange(len(joins[0][0]))[:, None])
