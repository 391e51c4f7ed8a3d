"""A lossless pigeonhole filter for the regions of a long text that may hold a site of a string.

If a string is cut into n pieces and has at most d edits, some piece has at most d // n. Each piece
is matched against 1,024 segments of the text at once, with one bit of a vector for each segment.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ems.core.alphabet import DNA, Array
from ems.kernels.jit import kernel
from ems.kernels.myers import next_cell
from ems.kernels.simd import LANES, aligned_words, fill_lanes, load, store
from ems.models.query import RUN_UP, Target

SHORTEST_TEXT = 1 << 18
"""The minimum length of text, in nt, for which the filter is used."""
_LONGEST_PIECE = RUN_UP // 2
"""The maximum length of a piece, in nt."""
_COUNTER_BITS = 6
"""The width of the bit-sliced counter of each segment's edit distance."""
_BLOCK = 16
"""The number of consecutive positions that share one mark."""
_RARE = 1e-6
"""The probability of a random match below which a piece gains nothing from being longer."""
_MOST_COVERED = 0.25
"""The fraction of the text passing the filter above which filtering saves too little."""


@kernel
def _mark_blocks(planes: Array, sets: Array, d: int, state: Array, marks: Array) -> None:
    """Set a segment's bit in marks[block] if a match within d edits ends in those rows of it.

    `state` is scratch, with one vector a row:

        rises and falls of letter 0, of letter 1 ... | bit 0, bit 1 ... of the edits less d + 1

    So the last row, the counter's sign, marks the segments that are within d.
    """
    counter, plane_size = 2 * len(sets) * LANES, planes.shape[1] * LANES
    for i in range(2 * len(sets)):
        store(state, i * LANES, fill_lanes(i % 2 - 1))
    for bit in range(_COUNTER_BITS):
        store(state, counter + bit * LANES, fill_lanes(-((len(sets) - d - 1) >> bit & 1)))
    for row in range(planes.shape[1]):
        grows = shrinks = fill_lanes(0)
        for i in range(len(sets)):
            at, equal = 2 * i * LANES, load(planes, sets[i] * plane_size + row * LANES)
            rises, falls, grows, shrinks = next_cell(
                load(state, at), load(state, at + LANES), equal, grows, shrinks
            )
            store(state, at, rises)
            store(state, at + LANES, falls)
        flips = new = grows | shrinks
        for bit in range(_COUNTER_BITS):
            old = load(state, counter + bit * LANES)
            new, flips = old ^ flips, flips & (old ^ shrinks)
            store(state, counter + bit * LANES, new)
        store(marks, row // _BLOCK * LANES, load(marks, row // _BLOCK * LANES) | new)


def _chance(length: int, edits: int) -> float:
    """Return the approximate probability that a piece matches at a position of random text."""
    return float(math.comb(length, edits) * 5.0**edits / DNA.size**length) if edits < length else 1


@cache
def _pieces(l: int, d: int, reach: int) -> list[slice]:
    """Return the fewest and shortest pieces that seldom match by chance, or none if that fails."""
    for count in range(1, l // _LONGEST_PIECE + 2):
        lengths = range(min(_LONGEST_PIECE, l // count) + 1)
        length = next((n for n in lengths if _chance(n, d // count) < _RARE), lengths[-1])
        if count * _chance(length, d // count) * reach < _MOST_COVERED / 16:
            starts = (i * l // count + (l // count - length) // 2 for i in range(count))
            return [slice(start, start + length) for start in starts]
    return []


def worth_a_look(target: Target, strands: Sequence[Array], d: int, margin: int) -> Array | None:
    """Return the (start, end) rows of intervals that hold every site with `margin` around it.

    None means that the whole text must be scanned.
    """
    l, length = len(strands[0]), len(target.codes)
    reach = l + d + margin + 1
    if length < SHORTEST_TEXT or not (pieces := _pieces(l, d, reach)):
        return None
    marks = np.zeros((target.planes.shape[1] // _BLOCK, LANES), np.int32)
    state = aligned_words(2 * _LONGEST_PIECE + _COUNTER_BITS, LANES // 2).view(np.int32)
    for sets in (strand[piece] for strand in strands for piece in pieces):
        _mark_blocks(target.planes, sets, d // len(pieces), state, marks)
    marks = marks[RUN_UP // _BLOCK :]
    rows, words = np.nonzero(marks)
    which, bits = np.nonzero(marks[rows, words][:, None] >> np.arange(32) & 1)
    blocks = np.sort((32 * words[which] + bits) * len(marks) + rows[which]) * _BLOCK
    blocks = blocks[blocks < length]
    far = np.diff(blocks) > 2 * reach + _BLOCK
    starts = blocks[np.append(True, far)[: len(blocks)]] - reach
    ends = blocks[np.append(far, True)[: len(blocks)]] + _BLOCK + reach
    if (ends - starts).sum() > _MOST_COVERED * length:
        return None
    return np.column_stack([starts, ends]).clip(0, length)
