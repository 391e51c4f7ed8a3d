"""The depth-first walk over the stacks that start with some windows of one text."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.core.problem import Problem
from ems.kernels.jit import inline, kernel
from ems.search.stacks.consensus import empty_stack
from ems.search.stacks.narrowing import all_candidates, is_complete, push
from ems.search.stacks.neighbours import (
    RANKING_WORK,
    Listing,
    listing_work,
    new_listing,
    resume_listing,
    start_listing,
)
from ems.search.stacks.state import TALLEST, Candidates, Stack
from ems.search.stacks.windows import Windows

HEIGHT, COLUMN, WORK = range(3)
"""The slots of `Walk.cursor`. The column is negative unless a stack's strings are being listed."""
_STEP_WORK = 50


class Walk(NamedTuple):
    stack: Stack
    candidates: Candidates
    listing: Listing
    next_window: Array
    """(TALLEST + 1,): the candidate that each row tries next."""
    last_window: Array
    """(TALLEST + 1,): where the candidates of the text that is being tried stop."""
    work_before: Array
    """(TALLEST + 1,): the walk's work when the stack was reached."""
    work_allowed: Array
    """(TALLEST + 1,): the walk's work at which listing the stack's strings is next considered."""
    cursor: Array


def new_walk(problem: Problem, panel: Windows) -> Walk:
    """Make a thread's buffers."""
    stack = empty_stack(problem, panel.planes)
    return Walk(
        stack=stack,
        candidates=all_candidates(panel.planes, panel.bounds, problem.spare),
        listing=new_listing(stack, problem.alphabet.size),
        next_window=np.zeros(TALLEST + 1, np.int64),
        last_window=np.zeros(TALLEST + 1, np.int64),
        work_before=np.zeros(TALLEST + 1),
        work_allowed=np.full(TALLEST + 1, np.inf),
        cursor=np.zeros(3, np.int64),
    )


def start_walk(walk: Walk, anchor: int, windows: range) -> None:
    """Prepare to walk from some windows of one text.

    The texts before it count as missed. A motif that they hold is found from them.
    """
    walk.candidates.turn[0] = anchor
    walk.next_window[0], walk.last_window[0] = windows.start, windows.stop
    walk.cursor[:] = 0, -1, 0


@inline
def _take_turn(walk: Walk, height: int, turn: int) -> None:
    walk.candidates.turn[height] = turn
    walk.next_window[height] = walk.candidates.firsts[height, turn]
    walk.last_window[height] = walk.candidates.stops[height, turn]


@kernel
def _climb(walk: Walk, height: int, work: int, pause: int, patience: int) -> tuple[int, int]:
    """Walk until the end, or the pause, or a stack whose strings may have to be listed.

    Return the height, which is negative at the end, and the work so far.
    """
    stack, candidates = walk.stack, walk.candidates
    while height >= 0 and work < pause:
        at = walk.next_window[height]
        if at == walk.last_window[height]:
            if height and candidates.turn[height] < candidates.spare[height]:
                _take_turn(walk, height, candidates.turn[height] + 1)
            else:
                height -= 1
            continue
        if work > walk.work_allowed[height]:
            break
        walk.next_window[height] = at + 1
        alive, spent = push(stack, candidates, height + 1, at)
        work += spent
        if alive:
            height += 1
            walk.work_before[height], walk.work_allowed[height] = work, work + patience
            if is_complete(candidates, height):
                break
            _take_turn(walk, height, 0)
    return height, work


@kernel
def resume_walk(walk: Walk, most_work: int, patience: int, motifs: Motifs) -> int:
    """Walk until the height is negative, `motifs` is full or the work is spent. Count the motifs.

    In repeats, many windows of each text are sites of one motif, and the stacks would never end.
    So a stack's strings are also listed once those above it have cost more than that does.
    `patience` is the work above a stack that is too little to look into.
    """
    stack, candidates, listing = walk.stack, walk.candidates, walk.listing
    height, column, work = walk.cursor[HEIGHT], walk.cursor[COLUMN], walk.cursor[WORK]
    pause, found = work + most_work, 0
    while height >= 0 and work < pause and found < len(motifs):
        if column >= 0:
            steps = 1 + (pause - work) // _STEP_WORK
            column, more, steps_left = resume_listing(
                stack, candidates, height, listing, column, steps, motifs[found:]
            )
            found, work = found + more, work + (steps - steps_left) * _STEP_WORK
            if column < 0:
                height -= 1
            continue
        height, work = _climb(walk, height, work, pause, patience)
        if height <= 0:
            continue
        if is_complete(candidates, height):
            start_listing(stack, height, listing)
            column, work = 0, work + RANKING_WORK * listing.letters.size
        elif work > walk.work_allowed[height]:
            allowed = walk.work_before[height] + listing_work(stack, height, listing)
            walk.work_allowed[height] = allowed
            if work > allowed:
                column = 0
    walk.cursor[HEIGHT], walk.cursor[COLUMN], walk.cursor[WORK] = height, column, work
    return found
