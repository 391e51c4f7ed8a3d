"""The top letters of a stack of proteins, as one word of columns for each window of the stack.

A stack has far fewer windows than there are amino acids, and a top letter is some window's letter.
So a candidate is compared with each window, in the columns where that was the last to add a top
letter. For the example of consensus.py:

    window       its top columns
    G A T T A    0 0 0 1 0
    G C T A A    1 0 0 1 1
    T A T C G    0 1 1 1 0

An unknown residue is never counted. While a column has no other, every letter is a top one there.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import PROTEIN, Array
from ems.kernels.jit import inline
from ems.kernels.simd import (
    LANES,
    Vector,
    aligned_zeros,
    fill_like,
    fill_native,
    if_equal,
    lanes_reaching,
    load,
    load_native,
    maximum,
    popcount,
    spread_bits,
    store,
)
from ems.search.stacks.state import TALLEST, TESTS, WHOLE, Stack
from ems.search.stacks.windows import Planes

_UNKNOWN = PROTEIN.size
_PLANES = 5


class Tallies(NamedTuple):
    letters: Array
    """(TALLEST + 1, LANES) int16: the codes of the window at each height, a lane for a column."""
    top_counts: Array
    """(TALLEST + 1, TESTS, LANES) int16: the count of each column's top letters."""
    windows: Array
    """(TALLEST, planes, LANES), of the planes' type: each window, the same in every lane."""
    tops: Array
    """(TALLEST + 1, TALLEST, TESTS, LANES): at each height, each window's top columns likewise."""
    columns: int
    """A bit for each of the l columns."""


Three = tuple[Vector, Vector, Vector]
"""A vector for each test."""
Probe = tuple[tuple[Vector, ...], Three]
"""The planes of one window of the stack, and its top columns."""


class Tests(NamedTuple):
    first_two: tuple[Probe, Probe]
    """They stay in registers, since most comparisons are with low stacks."""
    windows: Array
    tops: Array
    """Those of one height."""
    height: int
    without_matches: Three
    """For each test, the slack with a window that matches no window's top columns."""


def empty_tallies(l: int, planes: Planes) -> Tallies:
    return Tallies(
        letters=aligned_zeros(np.int16, TALLEST + 1, LANES),
        top_counts=aligned_zeros(np.int16, TALLEST + 1, TESTS, LANES),
        windows=aligned_zeros(planes[0].dtype, TALLEST, _PLANES, LANES),
        tops=aligned_zeros(planes[0].dtype, TALLEST + 1, TALLEST, TESTS, LANES),
        columns=(1 << l) - 1,
    )


@inline
def _tops_at(height: int, window: int, test: int) -> int:
    return ((height * TALLEST + window) * TESTS + test) * LANES


@inline
def _probe(windows: Array, tops: Array, window: int) -> Probe:
    at, own = window * _PLANES * LANES, _tops_at(0, window, 0)
    return (
        load_native(windows, at),
        load_native(windows, at + LANES),
        load_native(windows, at + 2 * LANES),
        load_native(windows, at + 3 * LANES),
        load_native(windows, at + 4 * LANES),
    ), (load_native(tops, own), load_native(tops, own + LANES), load_native(tops, own + 2 * LANES))


@inline
def _count_equal(letters: Array, height: int, own: Vector) -> Vector:
    """Return 1 in the columns where the window at a height has the given letters, and else 0."""
    return if_equal(
        load(letters, height * LANES), own, fill_like(letters, 1), fill_like(letters, 0)
    )


@inline
def _next_test(stack: Stack, height: int, test: int, earlier: Vector, known: int) -> Vector:
    """Fill one test's tallies and slack at `height`, and return its part of `without_matches`.

    `earlier` counts the last window's letters among the test's other windows. `known` has the
    columns in which they are not unknown.
    """
    tallies, slack = stack.tallies, stack.slack[height - 1, test]
    new = (height * TESTS + test) * LANES
    top_counts, tops = load(tallies.top_counts, new - TESTS * LANES), tallies.tops
    if test == height:
        known = 0
    else:
        slack -= stack.needed
    lead = earlier - top_counts
    matched = lanes_reaching(lead, 0) & known
    top_counts = maximum(top_counts, (earlier + 1) & spread_bits(known))
    store(tallies.top_counts, new, top_counts)
    for window in range(height - 1):
        kept = load_native(tops, _tops_at(height - 1, window, test)) & ~matched
        store(tops, _tops_at(height, window, test), kept)
    own_tops = fill_native(tops, lanes_reaching(lead, -1) & known)
    store(tops, _tops_at(height, height - 1, test), own_tops)
    slack += popcount(matched)
    stack.slack[height, test] = slack
    empty_columns = popcount(tallies.columns & ~lanes_reaching(top_counts, 1))
    return fill_native(tops, slack - stack.needed + empty_columns)


@inline
def residue_tests(stack: Stack, height: int, planes: Planes, at: int) -> Tests:
    letters, windows = stack.tallies.letters, stack.tallies.windows
    own = earlier = first = second = fill_like(letters, 0)
    for plane in range(len(planes)):
        bits = planes[plane][np.uint64(at)]
        store(windows, ((height - 1) * _PLANES + plane) * LANES, fill_native(windows, bits))
        own |= spread_bits(bits) & 1 << plane
    store(letters, height * LANES, own)
    known = stack.tallies.columns & ~lanes_reaching(own, _UNKNOWN)
    if height > 1:
        first = _count_equal(letters, 1, own)
    if height > 2:
        second = _count_equal(letters, 2, own)
    for other in range(3, height):
        earlier += _count_equal(letters, other, own)
    without_matches = (
        _next_test(stack, height, WHOLE, earlier + first + second, known),
        _next_test(stack, height, 1, earlier + second, known),
        _next_test(stack, height, 2, earlier + first, known),
    )
    tops = stack.tallies.tops[np.uint64(height)]
    first_two = _probe(windows, tops, 0), _probe(windows, tops, 1)
    return Tests(first_two, windows, tops, height, without_matches)


@inline
def _add_matches(matches: Three, probe: Probe, planes: Planes, at: int) -> Three:
    """Add the columns in which each of many windows has a top letter of one window of the stack."""
    window, tops = probe
    differing = load_native(planes[0], at) ^ window[0]
    for plane in range(1, len(planes)):
        differing |= load_native(planes[plane], at) ^ window[plane]
    whole, first, second = matches
    return whole | ~differing & tops[0], first | ~differing & tops[1], second | ~differing & tops[2]


@inline
def residue_slacks(tests: Tests, planes: Planes, at: int) -> Three:
    nothing = fill_native(tests.tops, 0)
    matches = _add_matches((nothing, nothing, nothing), tests.first_two[0], planes, at)
    matches = _add_matches(matches, tests.first_two[1], planes, at)
    window = 2
    while window < tests.height:
        matches = _add_matches(matches, _probe(tests.windows, tests.tops, window), planes, at)
        window += 1
    whole, first, second = tests.without_matches
    return whole + popcount(matches[0]), first + popcount(matches[1]), second + popcount(matches[2])
