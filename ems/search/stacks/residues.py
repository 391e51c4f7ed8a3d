"""The consensus of a stack of protein windows, as one column mask for each window of the stack.

The bound of consensus.py needs the columns in which a candidate has a top letter. A mask for each
letter, as in nucleotides.py, would take 20 comparisons. But a stack has far fewer windows than
that, and every top letter is some window's letter. So each top letter of a column is assigned to
the last window that has it there, and a window's *top columns* are those assigned to it. The
candidate is compared with each window in those columns only. For the example of consensus.py:

    window       its top columns    equal to GACGT    both
    G A T T A    0 0 0 1 0          1 1 0 0 0         0 0 0 0 0
    G C T A A    1 0 0 1 1          1 0 0 0 0         1 0 0 0 0
    T A T C G    0 1 1 1 0          0 1 0 0 0         0 1 0 0 0
                                                OR    1 1 0 0 0    two top letters

A push updates the masks in each column by how often the new window's residue was there before:

    as often as the top count   it is now the only top letter, so the other windows lose the column
    once less                   it now ties for the top, so the other windows keep the column
    less still                  nothing changes

In the first two cases, the new window gets the column. All this is kept for each of the three
tests.

An unknown residue is never counted. In a column with no known residue, every letter is a top
letter.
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
    """The consensus at each height. Vectors are stored ready to load."""

    letters: Array
    """(TALLEST + 1, LANES) int16: the codes of the window at each height, one lane a column."""
    top_counts: Array
    """(TALLEST + 1, TESTS, LANES) int16: the count of each column's top letters."""
    windows: Array
    """(TALLEST, planes, LANES), of the planes' type: each window, broadcast to every lane."""
    tops: Array
    """(TALLEST + 1, TALLEST, TESTS, LANES): top columns by height, window and test, broadcast."""
    columns: int
    """A mask with a bit for each of the l columns."""


Three = tuple[Vector, Vector, Vector]
"""One vector for each of the three tests."""
Probe = tuple[tuple[Vector, ...], Three]
"""The planes of one window of the stack and its top columns in each test, all broadcast."""


class Tests(NamedTuple):
    """What `residue_slacks` needs to test candidates against one stack."""

    first_two: tuple[Probe, Probe]
    """The probes of the first two windows. They stay in registers, as most stacks are low."""
    windows: Array
    tops: Array
    """The row of `Tallies.tops` for this height."""
    height: int
    without_matches: Three
    """Each test's slack after pushing a candidate that matches in no window's top columns."""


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
    """Return 1 in the columns where the window at `height` equals `own`, and 0 elsewhere."""
    return if_equal(
        load(letters, height * LANES), own, fill_like(letters, 1), fill_like(letters, 0)
    )


@inline
def _next_test(stack: Stack, height: int, test: int, earlier: Vector, known: int) -> Vector:
    """Update one test's top counts, masks and slack for the window pushed at `height`.

    Return the test's entry of `Tests.without_matches`. In each column, `earlier` counts the new
    window's residue among the test's other windows. `known` masks the columns in which that residue
    is known. Test t leaves out the window at height t, so that window changes nothing in it.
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
    """Update the consensus for window `at`, pushed at `height`, and return the new tests."""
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
    """Add to `matches` the top columns of one stack window in which each candidate equals it."""
    window, tops = probe
    differing = load_native(planes[0], at) ^ window[0]
    for plane in range(1, len(planes)):
        differing |= load_native(planes[plane], at) ^ window[plane]
    whole, first, second = matches
    return whole | ~differing & tops[0], first | ~differing & tops[1], second | ~differing & tops[2]


@inline
def residue_slacks(tests: Tests, planes: Planes, at: int) -> Three:
    """Return each test's slack if a window were pushed, for the vector of windows from `at`."""
    nothing = fill_native(tests.tops, 0)
    matches = _add_matches((nothing, nothing, nothing), tests.first_two[0], planes, at)
    matches = _add_matches(matches, tests.first_two[1], planes, at)
    window = 2
    while window < tests.height:
        matches = _add_matches(matches, _probe(tests.windows, tests.tops, window), planes, at)
        window += 1
    whole, first, second = tests.without_matches
    return whole + popcount(matches[0]), first + popcount(matches[1]), second + popcount(matches[2])
