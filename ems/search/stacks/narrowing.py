"""Push a window on the stack, and narrow the other texts to the windows that may still join it.

A window that passes with more slack has many more stacks above it. So the walk goes on with the
text whose windows have the least *weight*, which grows with their slack.

A stack that fails nearly always fails at one of its lightest texts, so only those are narrowed.
The others keep their windows from a lower stack, until they are among the lightest themselves.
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
_HEAVIEST = np.iinfo(np.int32).max // MOST_TEXTS
"""A text's weight must fit beside its number in one lane."""
_NARROWED_TEXTS = 8
"""With fewer, stacks live too long. With more, most of the narrowing is never used."""
_WORTH_SCREENING = 3
"""Vectors. A longer list first takes the whole stack's test alone, which most windows fail."""
_FULLY_NARROWED_HEIGHT = 2
"""Such low stacks are few, and all those above them gain from their work."""

# Work is counted in about the processor's cycles.
_STACK_WORK, _TEXT_WORK, _VECTOR_WORK = 130, 40, 9

_WEIGHED_SLACK = 4
"""More slack adds no more weight."""
_CAPS = np.repeat(np.array([_WEIGHED_SLACK, -1], np.int16), LANES)
"""A limit for each lane's slack. Read from LANES - n on, it fails all lanes but the first n."""


@inline
def _keep(windows: Planes, first: int, end: int, passing: int) -> int:
    """Copy to `end` the passing windows of the vector at `first`, and return the new end."""
    for plane in range(len(windows)):
        store_lanes(windows[plane], end, load_native(windows[plane], first), passing)
    return int(end + popcount(passing))


@inline
def _screen(windows: Planes, first: int, stop: int, end: int, tests: Tests, hits: Array) -> int:
    """Copy to `end` those of windows[first:stop] that pass one test, and return the new end.

    Five planes are slow to copy, so the vectors with a passing window are first noted in `hits`.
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
    """Copy to `end` those of windows[first:stop] that pass. Return the new end and weights."""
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
    """List the narrowed texts by their keys, and then those of the row below from `untouched` on.

    Counting the heavier keys sorts them without a branch.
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
    """Make a window the stack's last, at `height`. Return whether a motif may remain, and the work.

    It is of the text whose turn it is in the row below.
    """
    height = max(height, 1)  # It always is. Knowing so, numba need not allow for negative indices.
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
    """Tell whether the stack is to grow no further: it is the tallest, or meets the quorum."""
    return bool(height == TALLEST or candidates.texts[height] <= candidates.spare[height])


def all_candidates(planes: Planes, bounds: Array, spare: int) -> Candidates:
    """Make a thread's lists, with every window in row 0. Text z starts at bounds[z]."""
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
