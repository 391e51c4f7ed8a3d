"""The compact friendhood of a sequence: every script applied to every k-mer."""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.kernels.jit import kernel
from ems.kernels.simd import shift_right
from ems.kernels.threads import checkpoint, slices
from ems.search.friendhood.scripts import LEFTMOST, RIGHTMOST, Scripts

_UNKNOWN = 4

Compact = Array
"""Compact motifs, (motifs, 2) int64: the letters, zero at wildcards, and the wildcards' bits."""
Digits = tuple[Compact, ...]
"""Compact motifs of any alphabet. Each has two bits of every letter's code, the lowest first."""


@kernel
def _pack(text: Codes, words: Array, known: Array) -> None:
    """Set words[j] to the 32 letters from j on, and known[j] to how many precede an unknown one."""
    words[len(text)] = known[len(text)] = 0
    for j in range(len(text) - 1, -1, -1):
        words[j] = shift_right(words[j + 1], 2) | (text[j] & 3) << 62
        known[j] = min(known[j + 1] + 1, 32) if text[j] < _UNKNOWN else 0


@kernel
def _apply(words: Array, known: Array, kmers: Array, l: int, scripts: Scripts, out: Compact) -> int:
    """Fill `out` and return its length. `kmers` is (n, 2): each one's start and length."""
    count = 0
    for start, k in kmers:
        touches = LEFTMOST * (start == 0) | RIGHTMOST * (start + k == len(words) - 1)
        for script in range(scripts.bounds[k], scripts.bounds[k + 1]):
            if scripts.needs[script] & ~touches:
                continue
            letters, copyable = 0, True
            for run in range(scripts.copies.shape[1]):
                offset, at, length = scripts.copies[script, run]
                j = start + offset
                if length:
                    copyable &= known[j] >= length
                    letters |= shift_right(words[j], 64 - 2 * length) << 2 * (l - at - length)
            out[count, 0], out[count, 1] = letters, scripts.stars[script]
            count += copyable
    return count


class Generator:
    def __init__(self, text: Codes, l: int, scripts: Scripts) -> None:
        self._l, self._scripts = l, scripts
        self._words, self._known = np.empty((2, len(text) + 1), np.int64)
        _pack(text, self._words, self._known)
        lengths = np.flatnonzero(np.diff(scripts.bounds))
        starts = np.arange(len(text))
        self.kmers: Array = np.argwhere(starts[:, None] + lengths <= len(text))
        """The paper's workloads: rows of (start, k)."""
        self.kmers[:, 1] = lengths[self.kmers[:, 1]]
        self.kmers = np.ascontiguousarray(self.kmers)

    def compact(self, kmers: Array) -> Compact:
        scripts = self._scripts
        anywhere = np.concatenate([[0], np.cumsum(scripts.needs == 0)])[scripts.bounds]
        at_ends = 2 * len(scripts.needs)
        out = np.empty((np.diff(anywhere)[kmers[:, 1]].sum() + at_ends + 1, 2), np.int64)
        return out[: _apply(self._words, self._known, kmers, self._l, scripts, out)]

    def batches(self, size: int = 1 << 19) -> Iterator[Compact]:
        """Yield all compact motifs, about `size` at a time."""
        for part in slices(len(self.kmers), size // int(np.diff(self._scripts.bounds).max())):
            checkpoint()
            yield self.compact(self.kmers[part])


def digit_batches(text: Codes, size: int, l: int, scripts: Scripts) -> Iterator[Digits]:
    """Yield a text's compact motifs. Scripts only move letters, so they apply digit by digit."""
    shifts = range(0, (size - 1).bit_length(), 2)
    digits = (np.where(text < size, text >> shift & 3, _UNKNOWN) for shift in shifts)
    return zip(*(Generator(digit, l, scripts).batches() for digit in digits), strict=True)
