"""Longest matches by comparing every position of X with every position of Y, in SIMD lanes."""

import numpy as np

from ems.core.alphabet import Array
from ems.distance.pair import LAST_WALL, Pair
from ems.kernels.jit import kernel
from ems.kernels.simd import LANES, fill_like, if_equal, largest_lane, load, maximum, store
from ems.kernels.threads import ordered_map

_BAND_BYTES = 6000  # of the lengths of a band of diagonals: they stay in the first-level cache
_SECONDS_PER_CELL_BYTE = 1.6e-11
_FULL_BYTE = 127
"""The longest match that a signed byte can count."""
_MOST_K_IN_BYTES = 24
"""The largest k for which 8-bit lengths are tried. Up to it, only related sequences overflow."""


@kernel
def _sweep(
    x: Array, y: Array, runs: Array, best_x: Array, best_y: Array, overflowed: Array
) -> None:
    """Go up a band of diagonals, in which x[i] faces y[i + t] for each t of the band.

    runs[t // lanes, r, t % lanes] is the longest match from there with r mismatches. Walls are 0.
    A length that overflows a byte comes out too low, and its vector is marked in `overflowed`.
    """
    vectors, rows, lanes = runs.shape
    wall, zero, failed = fill_like(y, 0), fill_like(y, 0), fill_like(y, -1)
    for i in range(len(x) - 1, -1, -1):
        letter, longest = fill_like(y, x[i]), zero
        open_x = fill_like(y, -1 if x[i] else 0)
        for vector in range(vectors):
            j = i + vector * lanes
            letters, fewer, run = load(y, j), failed, zero
            going = if_equal(letters, wall, zero, open_x)
            for at in range(vector * rows * lanes, (vector + 1) * rows * lanes, lanes):
                same = load(runs, at)
                run, fewer = (if_equal(letters, letter, same, fewer) + 1) & going, same
                store(runs, at, run)
            store(best_y, j, maximum(load(best_y, j), run))
            longest = maximum(longest, run)
        best_x[i] = largest_lane(longest)
        for vector in range(vectors if best_x[i] == _FULL_BYTE else 0):
            overflowed[vector] |= (
                largest_lane(load(runs, ((vector + 1) * rows - 1) * lanes)) == _FULL_BYTE
            )


def _number_types(x_length: int, y_length: int, k: int) -> list[np.dtype]:
    """Return the integer types for match lengths, narrowest first. The last cannot overflow."""
    safe = np.dtype(np.int16 if min(x_length, y_length) < 2**15 else np.int32)
    return [np.dtype(np.int8), safe] if k <= _MOST_K_IN_BYTES else [safe]


def seconds(x_length: int, y_length: int, k: int) -> float:
    cell_bytes = _number_types(x_length, y_length, k)[0].itemsize * (k + 3)
    return 2e-4 + (x_length + 100) * (y_length + 100) * cell_bytes * _SECONDS_PER_CELL_BYTE


def _lanes(number: np.dtype) -> int:
    return 2 * LANES if number.itemsize == 1 else LANES


def match_lengths(pair: Pair, k: int, threads: int) -> Array:
    """Return the length of each text position's longest match in the other genome."""
    text = pair.text[: pair.length - 1]
    x, y = np.split(np.where(text > LAST_WALL, text, 0), [pair.split])
    numbers = _number_types(len(x), len(y), k)
    vectors = max(4, _BAND_BYTES // (numbers[0].itemsize * (k + 3) * _lanes(numbers[0])))
    widest = _lanes(numbers[0]) * min(vectors, len(y) // (4 * _lanes(numbers[0])) + 1)
    sides = {number: (x.astype(number), np.pad(y, widest).astype(number)) for number in numbers}

    def sweep(
        diagonal: int, band: int = widest, number: np.dtype = numbers[0]
    ) -> list[tuple[int, Array]]:
        """Compare the rows that the band crosses. There, j - i runs from `diagonal` up."""
        top, bottom = max(0, 1 - diagonal - band), min(len(x), len(y) - diagonal)
        (rows, walled_y), left, lanes = sides[number], top + diagonal, _lanes(number)
        columns = walled_y[widest + left : widest + bottom + diagonal + band - 1]
        runs, overflowed = (
            np.zeros((band // lanes, k + 1, lanes), number),
            np.zeros(band // lanes, bool),
        )
        best_x, best_y = np.empty(bottom - top, number), np.zeros_like(columns)
        _sweep(rows[top:bottom], columns, runs, best_x, best_y, overflowed)
        parts = [(top, best_x), (pair.split + max(0, left), best_y[max(0, -left) : len(y) - left])]
        edges = np.flatnonzero(
            np.diff(overflowed & (number != numbers[-1]), prepend=False, append=False)
        )
        for first, stop in (edges.reshape(-1, 2) * lanes).tolist():
            parts += sweep(diagonal + first, stop - first, numbers[-1])
        return parts

    best = np.zeros(pair.length, np.int32)
    for parts in ordered_map(sweep, range(1 - len(x), len(y), widest), threads):
        for start, lengths in parts:
            part = best[start : start + len(lengths)]
            np.maximum(part, lengths, out=part)
    return best
