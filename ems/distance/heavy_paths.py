"""Longest matches by splitting sets of modified suffixes along heavy paths, depth first.

A span of a sorted set is a subtree of its trie. The path to the span's middle member serves as the
heavy path: whatever hangs off it is at most half the span, so a suffix lies under O(log n) paths,
and k mismatches cost O(n log^k n) members in all.

Where a path is short, as in random sequence, it is cheaper to skip one letter at each of its nodes
than to modify along it. That is done when it costs at most a constant factor, so the bound holds.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.distance.index import Index, build_index, match_length
from ems.distance.pair import Pair
from ems.distance.suffix_sets import (
    Members,
    References,
    Scratch,
    follow_path,
    raise_best,
    record_neighbours,
    skip_letter,
)
from ems.kernels.jit import inline, kernel
from ems.kernels.threads import borrowed, checkpoint, run_all

# numpy integers, since numba would compile a kernel anew for each plain constant passed to it.
_SPLIT, _SKIP, _MODIFY_X, _MODIFY_Y = map(np.int64, range(4))
"""The kinds of task: split a span, skip a letter, or modify X's or Y's suffixes along a path."""
_ZERO: Any = np.int64(0)
_KIND, _LEVEL, _FIRST, _HOLE, _HOLE_END, _STOP, _DEPTH = range(7)
"""The columns of a task. It covers the members from _FIRST to _STOP, but for those of the hole."""
_COLUMNS = 7
_WORK_PER_CALL = 3_000_000
"""The number of members that one kernel call processes between checks for an interrupt."""


class Tuning(NamedTuple):
    pairs_per_member: int = 6
    """A span with at most this many X-Y pairs per member and mismatch left is solved directly."""
    skips_per_member: int = 4
    """A path is modified along if its nodes hold, in total, over this multiple of the span."""


class _State(NamedTuple):
    suffix_index: Index
    k: int
    tuning: Tuning
    zeros: Array
    sets: Array
    """(k, 3, capacity): the `Members` of levels 1 to k."""
    scratch: Scratch
    tasks: Array
    """(room, _COLUMNS): the task stack. A level's tasks all finish before its set is reused."""
    best: Array


@inline
def _members(state: _State, level: int) -> Members:
    if level == 0:
        return Members(state.suffix_index.suffixes, state.zeros, state.suffix_index.shared)
    return Members(state.sets[level - 1, 0], state.sets[level - 1, 1], state.sets[level - 1, 2])


@kernel
def _offer(
    state: _State, top: int, kind: Any, level: int, spans: tuple[int, int, int, int], depth: int
) -> int:
    """Push a task, or settle it at once if it has few pairs. Return the new top."""
    positions, split = _members(state, level).positions, state.suffix_index.split
    parts = (positions[spans[0] : spans[1]], positions[spans[2] : spans[3]])
    count, in_x = len(parts[0]) + len(parts[1]), 0
    for part in parts:
        for position in part:
            in_x += position < split
    if in_x * (count - in_x) > state.tuning.pairs_per_member * (state.k - level) * count:
        task = state.tasks[top]
        task[_KIND], task[_LEVEL], task[_DEPTH] = kind, level, depth
        task[_FIRST], task[_HOLE], task[_HOLE_END], task[_STOP] = spans
        return top + 1
    if 0 < in_x < count:
        _compare_all(state, parts, in_x)
    return top


@inline
def _compare_all(state: _State, parts: tuple[Array, Array], in_x: int) -> None:
    xs, ys, x_count, y_count = state.scratch.keys[0], state.scratch.keys[1], 0, 0
    for part in parts:
        for position in part:
            xs[x_count] = ys[y_count] = position
            x_count += position < state.suffix_index.split
            y_count += position >= state.suffix_index.split
    for x in xs[:in_x]:
        for y in ys[:y_count]:
            length = match_length(state.suffix_index, x, y, state.k)
            raise_best(state.best, x, length)
            raise_best(state.best, y, length)


@inline
def _widen(shared: Array, first: int, stop: int, left: int, right: int) -> tuple[int, int, int]:
    """Return the range of members and the string depth of the parent of node [left, right)."""
    depth = max(shared[left] if left > first else -1, shared[right] if right < stop else -1)
    while left > first and shared[left] >= depth:
        left -= 1
    while right < stop and shared[right] >= depth:
        right += 1
    return left, right, depth


@inline
def _split(state: _State, top: int, level: int, first: int, stop: int) -> int:
    """Offer the work of the span's heavy path, and the subtrees that hang off it."""
    shared, middle = _members(state, level).shared, (first + stop) // 2
    left, right, skipped = middle, middle + 1, 0
    while right - left < stop - first:
        left, right, _ = _widen(shared, first, stop, left, right)
        skipped += right - left
    modify = skipped > state.tuning.skips_per_member * (stop - first)
    if modify:
        for kind in range(_MODIFY_X, _MODIFY_Y + 1):
            top = _offer(state, top, kind, level, (first, stop, stop, stop), _ZERO)
    left, right = middle, middle + 1
    while right - left < stop - first:
        inner_left, inner_right = left, right
        left, right, depth = _widen(shared, first, stop, left, right)
        # Modifying covers each pair with one member further down the path; the rest part here.
        hole, hole_end = (inner_left, inner_right) if modify else (right, right)
        top = _offer(state, top, _SKIP, level, (left, hole, hole_end, right), depth)
        for child, end in ((left, inner_left), (inner_right, right)):
            for i in range(child + 1, end + 1):
                if i == end or shared[i] == depth:
                    if i - child > 1:
                        top = _offer(state, top, _SPLIT, level, (child, i, i, i), _ZERO)
                    child = i
    return top


@kernel
def _work(state: _State, top: int, budget: int) -> int:
    """Do tasks until none is left, the budget of members is spent, or the stack might overflow."""
    index, scratch = state.suffix_index, state.scratch
    while top and budget > 0:
        kind, level, first, hole, hole_end, stop, depth = state.tasks[top - 1]
        if top + (stop - first if kind == _SPLIT else 0) + 2 > len(state.tasks):
            break
        top, budget = top - 1, budget - (stop - first)
        if kind == _SPLIT:
            top = _split(state, top, level, first, stop)
            continue
        old, new = _members(state, level), _members(state, level + 1)
        if kind == _SKIP:
            count = skip_letter(index, old, (first, hole, hole_end, stop), depth, new, scratch)
        else:
            count = follow_path(
                index, old, (first, stop), kind == _MODIFY_X, level + 1, new, scratch
            )
        record_neighbours(new, count, index.split, scratch.keys[0], state.best)
        if level + 1 < state.k:
            top = _offer(
                state,
                top,
                _SPLIT,
                level + 1,
                (_ZERO, count, count, count),
                _ZERO,
            )
    return top


def _new_state(index: Index, k: int, tuning: Tuning, zeros: Array, best: Array) -> _State:
    capacity = len(best) + 1
    scratch = Scratch(
        keys=np.empty((2, capacity), np.int64),
        by_position=np.empty(capacity, np.int32),
        references=References(*np.zeros((2, k + 1), np.int64)),
    )
    sets, tasks = np.empty((k, 3, capacity), np.int32), np.empty((1024, _COLUMNS), np.int64)
    return _State(index, k, tuning, zeros, sets, scratch, tasks, best)


def _advance(state: _State, top: int, budget: int) -> tuple[_State, int]:
    """Grow the stack to hold all that the top task may push, and then call `_work`."""
    task = state.tasks[top - 1]
    needed = top + 2 + (task[_STOP] - task[_FIRST] if task[_KIND] == _SPLIT else 0)
    if needed > len(state.tasks):
        tasks = np.empty((needed + 4096, _COLUMNS), np.int64)
        tasks[:top] = state.tasks[:top]
        state = state._replace(tasks=tasks)
    return state, _work(state, top, budget)


def seconds(x_length: int, y_length: int, k: int) -> float:
    """Estimate the time of a comparison, by a fit to runs on random DNA."""
    n = x_length + y_length
    height = max(1.0, math.log(min(x_length, y_length) + 1, 4) - 1.5)
    members = math.exp(
        min(200, math.lgamma(height + k + 1) - math.lgamma(height + 1) - math.lgamma(k + 1))
    )
    beyond_the_cache = min(2.5, 1 + n / 3e6)
    return 1e-3 + beyond_the_cache * n * (1e-7 + 7e-8 * (members - 1))


def memory_bytes(length: int, k: int, threads: int) -> float:
    return length * (22.0 + threads * (20 + 12 * k))


def match_lengths(pair: Pair, k: int, threads: int, tuning: Tuning = Tuning()) -> Array:
    """Return the length of each text position's longest match in the other genome."""
    index, n = build_index(pair), pair.length
    zeros, best = np.zeros(n, np.int32), np.zeros(n, np.int32)
    state = _new_state(index, k, tuning, zeros, best)
    record_neighbours(
        Members(index.suffixes, zeros, index.shared), n, pair.split, state.scratch.keys[0], best
    )

    # Open up the large subtrees of the first level, so that threads have many tasks to share.
    waiting, pieces = [np.array([_SPLIT, 0, 0, n, n, n, 0])] if k else [], []
    while waiting:
        task = state.tasks[0] = waiting.pop()
        if task[_KIND] == _SPLIT and 8 * (threads - 1) * (task[_STOP] - task[_FIRST]) > n:
            state, top = _advance(state, 1, 1)
            waiting += list(state.tasks[:top].copy())
        else:
            pieces.append(task)
    pieces.sort(key=lambda task: task[_FIRST] - task[_STOP])
    idle = [state]

    def finish(task: Array) -> None:
        with borrowed(idle, lambda: _new_state(index, k, tuning, zeros, best)) as state:
            state.tasks[0], top = task, 1
            while top:
                checkpoint()
                state, top = _advance(state, top, _WORK_PER_CALL)

    run_all(finish, pieces, threads)
    return best
