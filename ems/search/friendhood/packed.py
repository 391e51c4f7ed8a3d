"""The body of a packed friendhood array: the gaps between sorted motifs, in blocks of 128.

A block's gaps all take as many bits as its widest one, and fill 64-bit words from the lowest bit.
Three parts follow one another. With blocks of 4, the motifs 2 3 9 10 | 50 51 would be:

    gaps     2 1 6 1 | 40 1 0 0     from zero on; the last block is filled up with zeros
    lasts    10      | 51           each block's last motif, in 8 bytes
    widths   3       | 6            the bits of each of its gaps, in 1 byte

The lasts tell which blocks could hold a motif, so an intersection unpacks only those.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.io.text import PathLike
from ems.kernels.jit import kernel
from ems.kernels.simd import leading_zeros, shift_right
from ems.kernels.threads import slices

BLOCK = 128
_WORDS_PER_BIT = BLOCK // 64
"""The words that a block takes for each bit of its width."""
_WORD_BYTES = 8
_TABLE_BYTES = _WORD_BYTES + 1
"""The bytes that a block's last motif and its width take."""
_PACKED_AT_ONCE = 1 << 15
"""The minimum number of motifs that are collected before packing."""


@kernel
def _pack(motifs: Array, previous: Array, words: Array, widths: Array) -> int:
    """Pack whole blocks, and return the words filled. `previous[0]` is the motif before them."""
    before, filled = previous[0], np.uint64(0)
    for number in range(len(widths)):
        block = motifs[number * BLOCK : (number + 1) * BLOCK]
        every_gap = block[0] - before
        for index in range(1, BLOCK):
            every_gap |= block[index] - block[index - 1]
        width = max(1, 64 - leading_zeros(every_gap))
        widths[number] = width
        word = used = 0
        for index in range(BLOCK):
            gap, before = block[index] - before, block[index]
            word |= gap << used
            used += width
            if used >= 64:
                words[filled] = word
                filled += np.uint64(1)
                used -= 64
                word = shift_right(gap, width - used) if used else 0
    return np.int64(filled)  # type: ignore[return-value]


@kernel
def _unpack(words: Array, starts: Array, widths: Array, befores: Array, out: Array) -> None:
    """Unpack into row i of `out` the block at words[starts[i]], which follows motif befores[i].

    `words` needs one spare element at its end.
    """
    for row in range(len(out)):
        width, motif = np.int64(widths[row]), befores[row]
        mask = shift_right(-1, 64 - width)
        for index in range(BLOCK):
            word, bit = np.uint64(starts[row] + (index * width >> 6)), index * width & 63
            # In two steps, since a shift by all 64 bits is undefined.
            overflow = words[word + np.uint64(1)] << 1 << 63 - bit
            motif += (shift_right(words[word], bit) | overflow) & mask
            out[row, index] = motif


def _whole_blocks(runs: Iterable[Array]) -> Iterator[Array]:
    """Yield the motifs of sorted runs in whole blocks, padding the last with its final motif."""
    waiting, count = [np.empty(0, np.uint64)], 0
    for run in runs:
        waiting.append(run)
        count += len(run)
        if count >= _PACKED_AT_ONCE:
            motifs, count = np.concatenate(waiting), count % BLOCK
            yield motifs[: len(motifs) - count]
            waiting = [motifs[len(motifs) - count :]]
    if count:
        yield np.pad(np.concatenate(waiting), (0, -count % BLOCK), "edge")


def packed_body(runs: Iterable[Array]) -> Iterator[Array]:
    """Pack sorted runs of uint64, and yield arrays whose bytes are to be written in turn."""
    lasts, all_widths, previous = [], [], np.zeros(1, np.int64)
    for whole in _whole_blocks(runs):
        motifs = whole.view(np.int64)
        words, widths = np.empty(len(motifs), np.int64), np.empty(len(motifs) // BLOCK, np.uint8)
        yield words[: _pack(motifs, previous, words, widths)].astype("<i8", copy=False)
        lasts.append(motifs[BLOCK - 1 :: BLOCK].astype("<i8"))
        all_widths.append(widths)
        previous = motifs[-1:]
    yield from lasts
    yield from all_widths


class PackedStretch(NamedTuple):
    """Some consecutive blocks, in memory but not yet unpacked."""

    words: Array
    widths: Array
    bounds: Array
    """The motif before the first block, and then each block's last one."""
    filler: int
    """The number of zero gaps that pad the last block."""

    @property
    def last(self) -> int:
        return int(self.bounds[-1])

    def motifs(self, near: Array | None = None) -> Array:
        """Unpack every block, or only those that could hold one of the sorted `near`."""
        chosen = np.arange(len(self.widths))
        if near is not None:
            reached = np.searchsorted(near, self.bounds[1:].astype(near.dtype), "right")
            chosen = np.flatnonzero(np.diff(reached, prepend=0))
        starts = _WORDS_PER_BIT * (np.cumsum(self.widths, dtype=np.int64) - self.widths)
        out, befores = np.empty((len(chosen), BLOCK), np.int64), self.bounds.view(np.int64)
        _unpack(self.words, starts[chosen], self.widths[chosen], befores[chosen], out)
        motifs = out.view(np.uint64).ravel()
        if len(chosen) and chosen[-1] == len(self.widths) - 1:
            return motifs[: len(motifs) - self.filler]
        return motifs


@dataclass(frozen=True)
class PackedBody:
    """Where the three parts lie in a file."""

    path: PathLike
    start: int
    end: int
    count: int
    """The number of motifs."""

    @property
    def _blocks(self) -> int:
        return -(-self.count // BLOCK)

    def _widths(self, part: slice) -> Array:
        offset = self.end - self._blocks + part.start
        return np.fromfile(self.path, np.uint8, part.stop - part.start, offset=offset)

    def is_consistent(self) -> bool:
        """Return whether the widths account for the file's size, so no block passes its end."""
        gap_bytes = self.end - self.start - _TABLE_BYTES * self._blocks
        if gap_bytes < 0:
            return False
        widths = self._widths(slice(0, self._blocks))
        words = _WORDS_PER_BIT * int(widths.sum())
        return bool(((widths >= 1) & (widths <= 64)).all()) and _WORD_BYTES * words == gap_bytes

    def stretches(self, size: int) -> Iterator[PackedStretch]:
        """Read about `size` motifs at a time."""
        gaps_at, before = self.start, np.zeros(1, np.uint64)
        for part in slices(self._blocks, size // BLOCK):
            widths = self._widths(part)
            lasts_at = self.end - _TABLE_BYTES * self._blocks + _WORD_BYTES * part.start
            lasts = np.fromfile(self.path, "<u8", len(widths), offset=lasts_at)
            # The spare word is there even after the last block: the lasts follow it.
            word_count = _WORDS_PER_BIT * int(widths.sum())
            words = np.fromfile(self.path, "<i8", word_count + 1, offset=gaps_at)
            filler = -self.count % BLOCK if part.stop == self._blocks else 0
            yield PackedStretch(words, widths, np.concatenate([before, lasts]), filler)
            gaps_at, before = gaps_at + _WORD_BYTES * word_count, lasts[-1:]
