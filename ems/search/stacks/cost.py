"""Estimate the stack search's cost from random paths down its search tree (Knuth, 1975).

The paths are seeded and their work is counted, not timed, so every shard makes the same choice.
"""

import math
from functools import partial

import numpy as np

from ems.core.alphabet import Array
from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import LANES
from ems.search.confirm import confirming_seconds
from ems.search.density import chance_motifs, hit_chance
from ems.search.plan import Plan
from ems.search.stacks.narrowing import MOST_TEXTS, is_complete, push
from ems.search.stacks.neighbours import listing_work
from ems.search.stacks.search import PATIENCE, anchor_windows, search
from ems.search.stacks.state import TALLEST, Candidates
from ems.search.stacks.walk import Walk, new_walk
from ems.search.stacks.windows import Windows, list_windows

_SECONDS_PER_WORK = {4: 2.0e-10, 8: 2.7e-10, 10: 2.6e-10, 20: 4.8e-10}
"""The seconds for one unit of work, by the bytes that a window takes in all its planes."""
_LEAST_SECONDS_PER_VECTOR = 1e-9
"""A lower bound on the time to test LANES windows."""
_FEW_PATHS = 2_000
"""The number of paths sampled for the first estimate."""
_MOST_PATHS = 40_000
"""The maximum number of paths sampled for the second estimate."""
_PATH_WINDOWS = 12_000
"""The number of windows in the panel above which proportionally fewer paths are sampled."""
_PATHS_PER_SECOND = 1_000
"""The paths of the second estimate for each second of the search, which adds about 1% to it."""
_PRUNING_TEXTS = 32
"""The number of texts in the panel if no miss is allowed. The others only verify motifs."""
_TEXTS_PER_SPARE = 10
"""The number of further texts in the panel for each miss allowed. Texts that lack a motif use up
its spare misses, so a larger panel branches less."""
_MOST_LETTERS = 1 << 22
"""The maximum total length of the texts in the panel."""
_PIECE_SECONDS = 0.005
"""The intended duration of one piece of work."""
_MOST_PIECES = 4096


@inline
def _choose(candidates: Candidates, height: int, draw: float) -> tuple[int, int]:
    """Pick one of a stack's children uniformly by `draw`, and give the turn to its text.

    Return the index of the chosen window, and the number of children.
    """
    firsts, stops, choices = candidates.firsts[height], candidates.stops[height], 0
    for text in range(candidates.spare[height] + 1):
        choices += stops[text] - firsts[text]
    chosen, turn = int(draw * choices), 0
    while chosen >= stops[turn] - firsts[turn]:
        chosen -= stops[turn] - firsts[turn]
        turn += 1
    candidates.turn[height] = turn
    return firsts[turn] + chosen, choices


@kernel
def _summed_work(walk: Walk, anchors: Array, windows: Array, draws: Array, path: Array) -> float:
    """Return the estimated total work under some anchor windows, from one path for each.

    draws   (paths, TALLEST): numbers in [0, 1), which pick the next window at each height
    path    (TALLEST + 1, 2), scratch: the branching factor at each height, and the work of the push
    """
    stack, candidates, total = walk.stack, walk.candidates, 0.0
    for i in range(len(draws)):
        candidates.turn[0], at, choices, height = anchors[i], windows[i], 1, 0
        while True:
            height += 1
            alive, work = push(stack, candidates, height, at)
            path[height, 0], path[height, 1] = choices, work
            if not alive or is_complete(candidates, height):
                break
            at, choices = _choose(candidates, height, draws[i, height])
        above = listing_work(stack, height, walk.listing) if alive else 0.0
        while height:
            above, height = path[height, 0] * (path[height, 1] + above), height - 1
            # The walk switches to enumeration once a subtree has cost as much as that does.
            if height and above > PATIENCE:
                above = min(above, max(PATIENCE, 2 * listing_work(stack, height, walk.listing)))
        total += above
    return total


def _walk_seconds(problem: Problem, panel: Windows, paths: int) -> float:
    anchors = anchor_windows(problem, panel)
    windows = np.concatenate([np.arange(anchor.start, anchor.stop) for anchor in anchors])
    if not len(windows):
        return 0
    paths = max(1, min(paths, paths * _PATH_WINDOWS // int(panel.bounds[-1])))
    chosen = windows[(2 * np.arange(paths) + 1) * len(windows) // (2 * paths)]
    texts = np.searchsorted(panel.bounds, chosen, "right") - 1
    draws, path = np.random.default_rng(0).random((paths, TALLEST)), np.empty((TALLEST + 1, 2))
    work = _summed_work(new_walk(problem, panel), texts, chosen, draws, path) / paths
    return len(windows) * work * _SECONDS_PER_WORK[sum(p.itemsize for p in panel.planes)]


def _panel_size(problem: Problem) -> int:
    """Return the number of texts in the panel, which takes the shortest ones."""
    fitting = int(np.searchsorted(problem.texts.bounds[1:], _MOST_LETTERS, "right"))
    return min(fitting, _PRUNING_TEXTS + _TEXTS_PER_SPARE * problem.spare, MOST_TEXTS)


def can_stack(problem: Problem) -> bool:
    """Return whether the engine accepts a problem. The panel must include every anchor."""
    return not problem.indels and problem.spare < _panel_size(problem)


def _least_seconds(problem: Problem) -> float:
    """Return a lower bound on the time, without sampling.

    Each anchor window is compared with at least one more text than may still be missed.
    """
    lengths = problem.texts.lengths[: problem.spare + 1].astype(float)
    pairs = lengths @ (lengths.sum() - np.cumsum(lengths) + lengths) / problem.strands
    return float(pairs) / LANES * _LEAST_SECONDS_PER_VECTOR


def plan_stacks(problem: Problem, rival_seconds: float = math.inf) -> Plan:
    """Return the stack search's plan. One that cannot beat `rival_seconds` is only a bound."""
    if not can_stack(problem):
        raise EmsError(
            "engine stacks takes --metric hamming, and a quorum that spares fewer than "
            f"{MOST_TEXTS:,} sequences and {_MOST_LETTERS:,} letters; use engine auto"
        )
    motifs = chance_motifs(problem)
    chance = hit_chance(problem, float(problem.texts.lengths.mean()))
    final_seconds = confirming_seconds(problem, _panel_size(problem), chance)
    if (least := final_seconds + _least_seconds(problem)) > rival_seconds:
        return Plan("stacks", least, 0, 0, 0, lambda run: plan_stacks(problem).search(run))
    panel = list_windows(problem, _panel_size(problem))
    seconds = _walk_seconds(problem, panel, _FEW_PATHS)
    paths = int(min(_MOST_PATHS, seconds * _PATHS_PER_SECOND))
    if paths > 2 * _FEW_PATHS and seconds < 4 * rival_seconds:
        seconds = _walk_seconds(problem, panel, paths)
    pieces = int(min(_MOST_PIECES, 1 + seconds / _PIECE_SECONDS))
    return Plan(
        engine="stacks",
        settings=f"a panel of {len(panel.forward_stops)} sequences",
        seconds=seconds + final_seconds,
        motifs=motifs,
        shared_bytes=min(1e8, 3 * motifs * problem.l),
        thread_bytes=(TALLEST + 1) * sum(plane.nbytes for plane in panel.planes),
        search=partial(search, problem, panel, pieces),
    )
