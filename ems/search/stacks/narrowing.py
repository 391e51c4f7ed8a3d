"""Push a window on the stack, and narrow (filter) the other texts to the windows that may follow.

A window that passes the bound with more slack has a much larger subtree. A text's *weight* is the
sum of 4 ** slack over its passing windows, with the least slack of the three tests. The walk
branches on the lightest text first.

Filtering is lazy. A stack that fails nearly always fails at one of its lightest texts, so only the
first few of the list are narrowed. The others keep their windows from a lower stack until they come
to the front. Those are a superset of the windows that would pass, so no motif is lost.
"""

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline
from ems.kernels.simd import (
    LANES,
    Vector,
    aligned_zeros,
    fill_lanes,
    fill_native,
    lane_count,
    lane_sum,
    lanes_reaching,
    load,
    load_native,
    minimum,
    popcount,
    power_of_two,
    store,
    store_lanes,
    widened,
)
from ems.search.stacks.consensus import Tests, add_window, slacks_with
from ems.search.stacks.state import TALLEST, WHOLE, Candidates, Stack
from ems.search.stacks.windows import NUCLEOTIDE_PLANES, Planes

MOST_TEXTS = 1 << 12
"""The maximum number of texts in the panel."""
_HEAVIEST = np.iinfo(np.int32).max // MOST_TEXTS
"""The maximum weight, such that a text's weight and number fit in one int32 sort key."""
_NARROWED_TEXTS = 8
"""The number of texts that a push narrows, beyond those that the quorum spares. With fewer, stacks
survive too long. With more, most of the filtering is never used."""
_WORTH_SCREENING = 3
"""The length, in vectors, above which a text's list first takes the whole stack's test alone. Most
windows fail that test."""
_FULLY_NARROWED_HEIGHT = 2
"""The height up to which every text is narrowed. Such stacks are few, and have large subtrees."""

# The approximate CPU cycles of a push: once, for each text, and for each LANES windows.
_STACK_WORK = 130
_TEXT_WORK = 40
_VECTOR_WORK = 9

_WEIGHED_SLACK = 4
"""The slack beyond which a window's weight grows no further."""
_CAPS = np.repeat(np.array([_WEIGHED_SLACK, -1], np.int16), LANES)
"""A cap on each lane's slack. Loaded from LANES - n, it fails all but the first n lanes."""


@inline
def _keep(windows: Planes, first: int, end: int, passing: int) -> int:
    """Copy to `end` the windows of the vector at `first` with a bit in `passing`.

    Return the new end.
    """
    for plane in range(len(windows)):
        store_lanes(windows[plane], end, load_native(windows[plane], first), passing)
    return int(end + popcount(passing))


@inline
def _screen(windows: Planes, first: int, stop: int, end: int, tests: Tests, hits: Array) -> int:
    """Copy to `end` those of windows[first:stop] that pass the whole stack's test.

    Return the new end. The five planes of proteins are slow to copy, so the vectors that have a
    passing window are first noted in `hits`, and only those are copied.
    """
    count = np.uint64(0)
    while first < stop:
        slack = slacks_with(tests, windows, first)[WHOLE]
        passing = lanes_reaching(slack, 0)
        if stop - first < lane_count(slack):
            passing &= (1 << (stop - first)) - 1
        if len(windows) == NUCLEOTIDE_PLANES:
            end = _keep(windows, first, end, passing)
        else:
            hits[count] = first << LANES | passing
            count += np.uint64(passing != 0)
        first += lane_count(slack)
    for hit in hits[:count]:
        end = _keep(windows, hit >> LANES, end, hit & (1 << LANES) - 1)
    return end


@inline
def _narrow(
    windows: Planes, first: int, stop: int, end: int, tests: Tests, caps: Array
) -> tuple[int, Vector]:
    """Copy to `end` those of windows[first:stop] that pass all three tests.

    Return the new end, and a vector whose lanes sum to the weight of the passing windows.
    """
    weights = widened(fill_native(windows[0], 0))
    while first < stop:
        whole, without_first, without_second = slacks_with(tests, windows, first)
        cap = load_native(caps, max(0, LANES - stop + first))
        slack = minimum(minimum(whole, cap), minimum(without_first, without_second))
        end = _keep(windows, first, end, lanes_reaching(slack, 0))
        # Each unit of slack makes the work above a window about four times as much.
        weights += power_of_two(widened(slack + slack))
        first += lane_count(slack)
    return end, weights


@inline
def _list_texts(candidates: Candidates, height: int, narrowed: int, untouched: int) -> None:
    """Write a row's list: the narrowed texts, lightest first, then the inherited ones.

    Those are the texts of the row below from rank `untouched` on. A narrowed text's rank is found
    by counting the keys that are at least its own, which sorts without branching.
    """
    firsts, stops, keys = candidates.firsts[height], candidates.stops[height], candidates.keys
    shared = candidates.texts[height - 1] - untouched
    for text in range(0, shared, LANES):
        store(firsts, narrowed + text, load(candidates.firsts[height - 1], untouched + text))
        store(stops, narrowed + text, load(candidates.stops[height - 1], untouched + text))
    store(keys, narrowed, fill_lanes(-1))
    for text in range(narrowed):
        rank = narrowed
        for others in range(0, narrowed, LANES):
            rank -= popcount(lanes_reaching(load(keys, others), keys[text]))
        firsts[np.uint64(rank)] = candidates.spans[text, 0]
        stops[np.uint64(rank)] = candidates.spans[text, 1]
    candidates.texts[height] = narrowed + shared


@inline
def push(stack: Stack, candidates: Candidates, height: int, at: int) -> tuple[bool, int]:
    """Put candidate `at` on the stack at `height`, and fill that row of `candidates`.

    The window belongs to the text whose turn it is in the row below. Return whether the quorum can
    still be met, and the work done.
    """
    height = max(height, 1)  # A no-op, which tells numba that no index is negative.
    windows, spans, turn = candidates.windows, candidates.spans, candidates.turn[height - 1]
    tests = add_window(stack, height, windows, at)
    firsts, stops = candidates.firsts[height - 1], candidates.stops[height - 1]
    text, spare = turn + 1, candidates.spare[height - 1] - turn
    wanted = MOST_TEXTS if height <= _FULLY_NARROWED_HEIGHT else _NARROWED_TEXTS
    narrowed, start, work = 0, candidates.part_stops[height - 1], _STACK_WORK
    while text < candidates.texts[height - 1] and narrowed < wanted + spare:
        first, stop = int(firsts[np.uint64(text)]), int(stops[np.uint64(text)])
        work += _TEXT_WORK + _VECTOR_WORK * ((stop - first + LANES - 1) // LANES)
        if stop - first > _WORTH_SCREENING * lane_count(fill_native(windows[0], 0)):
            first, stop = start, _screen(windows, first, stop, start, tests, candidates.hits)
        end, weights = _narrow(windows, first, stop, start, tests, candidates.caps)
        if end > start:
            weight = min(lane_sum(weights), _HEAVIEST)
            candidates.keys[np.uint64(narrowed)] = weight * MOST_TEXTS + narrowed
            spans[np.uint64(narrowed), 0], spans[np.uint64(narrowed), 1] = start, end
            # Vectors that start on a cache line are read much faster.
            narrowed, start = narrowed + 1, (end + LANES - 1) & -LANES
        elif spare:
            spare -= 1
        else:
            return False, work
        text += 1
    _list_texts(candidates, height, narrowed, text)
    candidates.spare[height], candidates.turn[height] = spare, 0
    candidates.part_stops[height] = start
    return True, work


@inline
def is_complete(candidates: Candidates, height: int) -> bool:
    """Return whether a stack has the maximum height, or enough windows to meet the quorum."""
    return bool(height == TALLEST or candidates.texts[height] <= candidates.spare[height])


def all_candidates(planes: Planes, bounds: Array, spare: int) -> Candidates:
    """Return one thread's lists, with every window in row 0. Text z starts at bounds[z]."""
    rows, texts, count = TALLEST + 1, len(bounds) - 1, int(bounds[-1])
    # Pages that are never written take no memory.
    windows = tuple(
        aligned_zeros(plane.dtype, rows * (count + LANES * texts) + LANES) for plane in planes
    )
    for copy, plane in zip(windows, planes, strict=True):
        copy[:count] = plane
    firsts, stops = np.zeros((2, rows, texts + LANES), np.int32)
    firsts[0, :texts], stops[0, :texts] = bounds[:-1], bounds[1:]
    return Candidates(
        windows=windows,
        part_stops=np.full(rows, count + -count % LANES),
        firsts=firsts,
        stops=stops,
        texts=np.full(rows, texts),
        spare=np.full(rows, spare),
        turn=np.zeros(rows, np.int64),
        keys=np.zeros(texts + LANES, np.int32),
        spans=np.zeros((texts, 2), np.int32),
        hits=np.zeros(int(np.diff(bounds).max()) + 1, np.int64),
        caps=_CAPS.astype(planes[0].dtype),
    )
