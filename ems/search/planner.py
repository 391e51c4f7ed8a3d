"""Choose an engine, and say before a search starts whether it can finish."""

import math
from contextlib import suppress

import numpy as np

from ems.core import limits
from ems.core.errors import EmsError, check_choice
from ems.core.feasibility import OVERRIDE, Room, check_room, check_time
from ems.core.machine import require_memory
from ems.core.problem import Problem
from ems.kernels import matching
from ems.kernels.machine_code import host_features
from ems.search.confirm import confirm
from ems.search.engines import CHOICES, GENERAL, engine_plan
from ems.search.plan import Plan, Run, price

_PROCESS_BYTES = 1.1e8
"""The memory that Python, numpy and numba take."""
_START_SECONDS = 0.2
_SLOWER_WITHOUT_AVX512 = 2.0
"""The time with only AVX2 relative to the reference machine, averaged over all engines."""
_NOT_WORTH_COMPARING_SECONDS = 0.1
"""A plan that costs less than this is taken without asking the remaining engines."""
_EASIER = "lower d, raise the quorum, or use fewer or shorter sequences"


def _price(plan: Plan) -> float:
    return price(plan.seconds, plan.memory(1))


def make_plan(problem: Problem, engine: str = "auto", most_seconds: float = math.inf) -> Plan:
    """Return the named engine's plan, or the cheapest for "auto".

    Engines may skip a careful estimate of a plan that takes longer than `most_seconds`.
    """
    check_choice("engine", engine, CHOICES)
    if problem.spare < 0:
        return Plan("none", 0, 0, 0, 0, lambda run: iter(()), settings="the quorum is out of reach")
    if engine != "auto":
        return engine_plan(engine, problem)
    plans, to_beat = [], most_seconds
    for name in GENERAL:
        with suppress(EmsError):  # Not every engine takes every problem.
            plans.append(engine_plan(name, problem, to_beat))
            to_beat = min(to_beat, _price(plans[-1]))
            if to_beat < _NOT_WORTH_COMPARING_SECONDS:
                break
    return min(plans, key=_price)


def expected_seconds(plan: Plan, run: Run) -> float:
    return plan.wall_seconds(run.threads) / run.shard.total


def printed_seconds(plan: Plan, run: Run) -> float:
    """Estimate the time of the whole process on this machine. No choice may depend on it."""
    seconds = _START_SECONDS + expected_seconds(plan, run)
    if "+avx512f" in host_features():
        return seconds
    return _SLOWER_WITHOUT_AVX512 * seconds


def expected_bytes(problem: Problem, plan: Plan, run: Run) -> float:
    return _PROCESS_BYTES + 2 * problem.texts.codes.nbytes + plan.memory(run.threads)


def expected_motifs(problem: Problem, plan: Plan) -> float:
    """Estimate the number of motifs from the fraction of random strings that are motifs.

    If too few are, use the engine's own estimate.
    """
    if problem.spare < 0:
        return 0
    size = problem.alphabet.size
    pairs = 0.3 / matching.SECONDS_PER_PAIR[problem.indels]
    count = min(100_000, max(32, int(pairs / len(problem.texts.codes))))
    sample = np.random.default_rng(0).integers(0, size, (count, problem.l), np.uint8)
    hits = len(confirm(problem, sample, np.full(count, problem.spare), 0))
    if hits >= 20:
        return hits / count * float(size**problem.l) / (2 if problem.both_strands else 1)
    return plan.sample_motifs() if plan.sample_motifs else plan.motifs


def vet(problem: Problem, plan: Plan, run: Run, room: Room | None, force: bool) -> None:
    """Refuse a hopeless search unless forced, and announce a long one."""
    if run.shard.total > 1 and not plan.shardable:
        raise EmsError(f"engine {plan.engine} has no shards; use engine auto")
    seconds = expected_seconds(plan, run)
    # A search that could never end is told so, whatever else it would lack.
    if not force and seconds <= limits.HOPELESS_SECONDS:
        remedy = f"use engine auto, or fewer threads. {OVERRIDE}"
        require_memory(expected_bytes(problem, plan, run), f"engine {plan.engine}", remedy)
        # The first estimate is rough, so refine it if it is within a factor of 100.
        if room and 100 * plan.motifs * room.bytes_per_motif > room.free_bytes:
            check_room(expected_motifs(problem, plan) / run.shard.total, room, _EASIER)
    check_time(seconds, _EASIER, force)
