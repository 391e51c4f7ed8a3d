"""EMS1: expand the plain neighbourhood of every k-mer, and mark it in an array over all motifs."""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.core.problem import Problem
from ems.kernels.jit import kernel
from ems.kernels.threads import slices
from ems.search.density import chance_motifs
from ems.search.friendhood import costs
from ems.search.friendhood.arrays import spell
from ems.search.friendhood.generator import Compact, Generator
from ems.search.friendhood.scripts import list_scripts
from ems.search.plan import Plan, Run

_SCAN_STEP = 1 << 20


@kernel
def _mark(items: Compact, streaks: Array, streak: int) -> None:
    """Increment streaks[motif] for each motif of the items, if it equals `streak`.

    streaks[motif] is the number of consecutive sequences, from the first on, that hold the motif.
    """
    for index in range(len(items)):
        letters, stars, filling = items[index, 0], items[index, 1], 0
        while True:
            if streaks[letters | filling] == streak:
                streaks[letters | filling] = streak + 1
            filling = (filling - stars) & stars
            if not filling:
                break


def _streak_type(problem: Problem) -> np.dtype:
    return np.min_scalar_type(problem.text_count)


def _search(problem: Problem, run: Run) -> Iterator[Motifs]:
    streaks = np.zeros(4**problem.l, _streak_type(problem))
    by_distance = [list_scripts(problem.l, edits, rules=False) for edits in range(problem.d + 1)]
    for z in range(problem.text_count):
        for scripts in by_distance:
            for items in Generator(problem.texts.text(z), problem.l, scripts).batches():
                _mark(items, streaks, z)
        run.progress(1 / problem.text_count)
    for part in slices(len(streaks), _SCAN_STEP):
        yield spell(part.start + np.flatnonzero(streaks[part] == problem.text_count), problem.l)


def plan_ems1(problem: Problem) -> Plan:
    costs.check_supported(problem, "ems1")
    marks = costs.compact_motifs(problem, len(problem.texts.codes)) * 2 * 3**problem.d
    array_bytes = float(4**problem.l) * _streak_type(problem).itemsize
    per_mark = 1.5e-9 if array_bytes < 2e7 else 1e-8
    return Plan(
        engine="ems1",
        seconds=marks * per_mark + array_bytes * 1e-9 + costs.listing_seconds(problem),
        motifs=chance_motifs(problem),
        shared_bytes=array_bytes + costs.script_bytes(problem),
        thread_bytes=3e7,
        search=lambda run: _search(problem, run),
        parallel=False,
        shardable=False,
    )
