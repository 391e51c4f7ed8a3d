"""Longest matches by comparing every position of X with every position of Y, in SIMD lanes."""

import numpy as np

from ems.core.alphabet import Array
from ems.distance.pair import LAST_WALL, Pair
from ems.kernels.jit import kernel
from ems.kernels.simd import LANES, fill_like, if_equal, largest_lane, load, maximum, store
from ems.kernels.threads import ordered_map

_BAND_BYTES = 20_000  # of the lengths of a band of diagonals: they stay in the first-level cache
_SECONDS_PER_CELL_BYTE = 1.3e-11


@kernel
def _sweep(x: Array, y: Array, runs: Array, best_x: Array, best_y: Array) -> None:
    """Go up a band of diagonals, in which x[i] faces y[i + t] for each t of the band.

    runs[t // LANES, r, t % LANES] is the longest match from there with r mismatches. Walls are 0.
    """
    vectors, rows, _ = runs.shape
    wall, zero, failed = fill_like(y, 0), fill_like(y, 0), fill_like(y, -1)
    for i in range(len(x) - 1, -1, -1):
        letter, longest = fill_like(y, x[i]), zero
        open_x = fill_like(y, -1 if x[i] else 0)
        for vector in range(vectors):
            j = i + vector * LANES
            letters, fewer, run = load(y, j), failed, zero
            going = if_equal(letters, wall, zero, open_x)
            for at in range(vector * rows * LANES, (vector + 1) * rows * LANES, LANES):
                same = load(runs, at)
                run, fewer = (if_equal(letters, letter, same, fewer) + 1) & going, same
                store(runs, at, run)
            store(best_y, j, maximum(load(best_y, j), run))
            longest = maximum(longest, run)
        best_x[i] = largest_lane(longest)


def _number_type(x_length: int, y_length: int) -> np.dtype:
    return np.dtype(np.int16 if min(x_length, y_length) < 2**15 else np.int32)


def seconds(x_length: int, y_length: int, k: int) -> float:
    cell_bytes = _number_type(x_length, y_length).itemsize * (k + 3)
    return 2e-4 + (x_length + 100) * (y_length + 100) * cell_bytes * _SECONDS_PER_CELL_BYTE


def match_lengths(pair: Pair, k: int, threads: int) -> Array:
    """For each position of the pair's text, its longest match on the other side."""
    number = _number_type(pair.split, pair.length - 1 - pair.split)
    text = pair.text[: pair.length - 1]
    x, y = np.split(np.where(text > LAST_WALL, text, 0).astype(number), [pair.split])
    vectors = max(4, _BAND_BYTES // (number.itemsize * (k + 3) * LANES))
    band = LANES * min(vectors, len(y) // (4 * LANES) + 1)
    walled_y = np.pad(y, band)

    def sweep(diagonal: int) -> list[tuple[int, Array]]:
        """Only the rows that the band crosses; there, j - i runs from `diagonal` up."""
        top, bottom = max(0, 1 - diagonal - band), min(len(x), len(y) - diagonal)
        left = top + diagonal
        columns = walled_y[band + left : band + bottom + diagonal + band - 1]
        runs = np.zeros((band // LANES, k + 1, LANES), number)
        best_x, best_y = np.empty(bottom - top, number), np.zeros_like(columns)
        _sweep(x[top:bottom], columns, runs, best_x, best_y)
        return [(top, best_x), (pair.split + max(0, left), best_y[max(0, -left) : len(y) - left])]

    best = np.zeros(pair.length, np.int32)
    for parts in ordered_map(sweep, range(1 - len(x), len(y), band), threads):
        for start, lengths in parts:
            part = best[start : start + len(lengths)]
            np.maximum(part, lengths, out=part)
    return best
