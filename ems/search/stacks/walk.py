"""The depth-first walk over the stacks that start with a range of one anchor's windows.

A node of the search tree is a stack. Its children push one candidate window of the first text in
its list. If the quorum spares s more texts, further children skip the first 1 to s texts, which
count as missed, and push a window of the next. Work is counted in approximate CPU cycles.
"""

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
"""The indices into `Walk.cursor`. The column is negative unless neighbours are being listed."""
_STEP_WORK = 50
"""The work of one step of `resume_listing`, in cycles."""


class Walk(NamedTuple):
    """One thread's buffers and its position in the search tree."""

    stack: Stack
    candidates: Candidates
    listing: Listing
    next_window: Array
    """(TALLEST + 1,): the index of the candidate window that each row pushes next."""
    last_window: Array
    """(TALLEST + 1,): the index after the last candidate of the text being branched on."""
    work_before: Array
    """(TALLEST + 1,): the work done when the stack of each height was reached."""
    work_allowed: Array
    """(TALLEST + 1,): the work done at which enumerating its neighbours is next considered."""
    cursor: Array
    """(3,): the current height, the column of the enumeration, and the work done so far."""


def new_walk(problem: Problem, panel: Windows) -> Walk:
    """Return a walk with freshly allocated buffers, for one thread."""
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
    """Prepare to walk from a range of the windows of text `anchor`.

    Earlier texts count as missed, since a motif that one of them holds is found from that anchor.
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
    """Push and pop until the walk ends, `work` reaches `pause`, or a stack needs a decision.

    A stack needs one if it is complete, or if its subtree has exceeded `work_allowed`. Return the
    height, which is negative at the end, and the work done so far.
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
    """Continue the walk, and return the number of strings written to `motifs`.

    It pauses when `motifs` is full or `most_work` is spent, and has ended when the height is
    negative.

    The neighbours of a complete stack are always enumerated. In repeats, however, many windows of
    each text are sites of one motif, and the number of stacks explodes. So a subtree is also
    abandoned for enumeration at its root once it has cost more than that enumeration could, as in
    the ski-rental problem. The comparison is skipped until the subtree has cost `patience`.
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
