"""The consensus of a stack of DNA or RNA windows, as column masks for each of the four letters.

A letter's *lag* is the top count of its column minus its own count. A *tally* has a mask for each
letter and each lag from -1 to `_LAGS`, of the columns where the letter lags by no more than that.
The masks of lag 0 give the top letters. For the letter G in the example of consensus.py:

    lag -1   0 0 0 0 0
    lag  0   1 0 0 0 0
    lag  1   1 0 0 1 1
    lag  2   1 1 0 1 1

Greater lags are capped at `_LAGS`. That only overestimates counts, so it can lose no motif.
"""

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline
from ems.kernels.simd import LANES, Vector, fill_native, load, load_native, popcount, store
from ems.search.stacks.state import TALLEST, TESTS, WHOLE, Stack
from ems.search.stacks.windows import Planes

_LETTERS = 4
_LAGS = LANES // _LETTERS
"""The cap on lags. The masks of all four letters for the lags below it fill one vector."""
_TALLY_WORDS = (_LAGS + 2) * _LETTERS
_TOPS = _LETTERS
"""The offset in a tally of the masks of lag 0."""

_LANE_LETTERS = np.tile(np.arange(_LETTERS, dtype=np.int32), _LAGS)
_UNLESS_HIGH = (_LANE_LETTERS >> 1) - 1
"""All ones in the lanes whose letter's code lacks the high bit."""
_UNLESS_LOW = (_LANE_LETTERS & 1) - 1
"""All ones in the lanes whose letter's code lacks the low bit."""

Test = tuple[Vector, Vector, Vector, Vector, Vector]
"""The top columns of A, C, G and T, and the slack after pushing a window with no top letter."""
Tests = tuple[Test, Test, Test]


def empty_tallies(l: int) -> Array:
    """Return a flat array of tallies, by height and test. In an empty stack every letter is top."""
    tallies = np.full(((TALLEST + 1) * TESTS, _TALLY_WORDS), (1 << l) - 1, np.uint32)
    tallies[:, :_TOPS] = 0
    return tallies.view(np.int32).ravel()


@inline
def _columns_with(high: Vector, low: Vector, a: Vector, c: Vector, g: Vector, t: Vector) -> Vector:
    """Return the columns in which a window has a wanted letter.

    `a` has a bit for each column in which A is wanted, and so on. All may be words or vectors.
    """
    # For given wanted letters, the compiler does the steps without `high` and `low` only once.
    a_or_c = a ^ (low & (a ^ c))
    change_if_high = a ^ g ^ (low & (a ^ c ^ g ^ t))
    return a_or_c ^ (high & change_if_high)


@inline
def _tops(tallies: Array, at: int) -> tuple[int, int, int, int]:
    tops = tallies[np.uint64(at + _TOPS) :]
    return tops[0], tops[1], tops[2], tops[3]


@inline
def _add_window(tallies: Array, old: int, new: int, high: int, low: int) -> int:
    """Write at `new` the tally at `old` with one more window. Return how many top counts rose.

    In each column, the lag of the window's letter falls by one. If it was already a top letter, the
    lags of the others rise by one instead.
    """
    a, c, g, t = _tops(tallies, old)
    matched = _columns_with(high, low, a, c, g, t)
    own = (load(_UNLESS_HIGH, 0) ^ high) & (load(_UNLESS_LOW, 0) ^ low)
    behind, level = load(tallies, old + _TOPS - _LETTERS), load(tallies, old + _TOPS)
    gaining = load(tallies, old + _TOPS + _LETTERS)
    store(tallies, new + _TOPS, (gaining & own) | behind | (level & ~matched))
    return int(popcount(matched & 0xFFFFFFFF))


@inline
def _next_test(stack: Stack, height: int, test: int, high: int, low: int) -> Test:
    """Update one test's tally and slack for the window (`high`, `low`) pushed at `height`."""
    tallies, slack = stack.tallies, stack.slack[height - 1, test]
    new = (height * TESTS + test) * _TALLY_WORDS
    old = new - TESTS * _TALLY_WORDS
    if test == height:
        store(tallies, new + _TOPS, load(tallies, old + _TOPS))
    else:
        slack += _add_window(tallies, old, new, high, low) - stack.needed
    stack.slack[height, test] = slack
    (a, c, g, t), plane = _tops(tallies, new), stack.windows[0]
    return (
        fill_native(plane, a),
        fill_native(plane, c),
        fill_native(plane, g),
        fill_native(plane, t),
        fill_native(plane, slack - stack.needed),
    )


@inline
def nucleotide_tests(stack: Stack, height: int, planes: Planes, at: int) -> Tests:
    low, high = planes[0][np.uint64(at)], planes[1][np.uint64(at)]
    return (
        _next_test(stack, height, WHOLE, high, low),
        _next_test(stack, height, 1, high, low),
        _next_test(stack, height, 2, high, low),
    )


@inline
def _slack(test: Test, high: Vector, low: Vector) -> Vector:
    a, c, g, t, without_matches = test
    return without_matches + popcount(_columns_with(high, low, a, c, g, t))


@inline
def nucleotide_slacks(tests: Tests, planes: Planes, at: int) -> tuple[Vector, Vector, Vector]:
    low, high = load_native(planes[0], at), load_native(planes[1], at)
    return _slack(tests[0], high, low), _slack(tests[1], high, low), _slack(tests[2], high, low)
