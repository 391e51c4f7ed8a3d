"""Starting points from exact searches."""

from dataclasses import replace

import numpy as np

from ems.core.alphabet import Codes, Motifs, is_canonical, numbered_words
from ems.core.problem import Problem
from ems.core.sequences import Sequences
from ems.discovery.contrast import Contrast
from ems.kernels.threads import slices
from ems.search.density import chance_motifs
from ems.search.plan import Run
from ems.search.planner import make_plan
from ems.search.sieve.cost import all_supports, plan_sieve

SEEDS_PER_SIZE = 96
_CENSUS_STRINGS = 1 << 24
_CENSUS_SECONDS = 6.0
_CENSUS_CONTROLS = 300
"""Beyond as many as the cases. A census only shortlists, and pays for each text."""
_SEARCH_SECONDS = 2.5
_CHANCE_MOTIFS = 30
_MOST_MOTIFS = 300_000
_SCORED_PAIRS = 2e9


def _problem(contrast: Contrast, codes: list[Codes], l: int, d: int) -> Problem:
    matcher = contrast.matcher
    sequences = Sequences([""] * len(codes), codes, matcher.alphabet)
    return Problem(sequences, l, d, 1, matcher.both_strands, matcher.indels)


def _by_census(contrast: Contrast, problem: Problem) -> Motifs:
    """Count every string on both sides, and keep the most enriched."""
    controls = contrast.controls[: len(contrast.cases) + _CENSUS_CONTROLS]
    control_problem = _problem(contrast, controls, problem.l, problem.d)
    found = all_supports(problem, contrast.matcher.threads)
    background = np.zeros_like(found)
    if control_problem.spare >= 0:
        background = all_supports(control_problem, contrast.matcher.threads)
    sample = Contrast(contrast.matcher, contrast.cases, controls)
    # Most strings are ruled out untested: their control support is over their support's ceiling.
    wanted, numbers = 8 * SEEDS_PER_SIZE, np.empty(0, np.int64)
    ceilings = np.full(len(contrast.cases) + 1, len(controls))
    for part in slices(len(found), 1 << 18):
        promising = np.flatnonzero(background[part] <= ceilings[found[part]])
        numbers = np.concatenate([numbers, part.start + promising])
        scores = sample.log_p(found[numbers], background[numbers])
        best = np.argsort(scores, kind="stable")[:wanted]
        numbers = numbers[best]
        if len(best) == wanted:
            ceilings = _most_controls(sample, float(scores[best[-1]]))
    motifs = numbered_words(numbers, problem.l, problem.alphabet.size)
    return motifs[is_canonical(motifs)] if problem.both_strands else motifs


def _most_controls(sample: Contrast, log_p: float) -> np.ndarray:
    """For each support, the most control support that still beats log_p, or -1. By bisection."""
    supports = np.arange(len(sample.cases) + 1)
    low, high = np.full(len(supports), -1), np.full(len(supports), len(sample.controls) + 1)
    while (unsettled := high - low > 1).any():
        middle = np.where(unsettled, (low + high) // 2, 0)
        beats = sample.log_p(supports, middle) < log_p
        low = np.where(unsettled & beats, middle, low)
        high = np.where(unsettled & ~beats, middle, high)
    return low


def _by_quorum(contrast: Contrast, problem: Problem) -> Motifs:
    """Search at the lowest quorum that chance rarely meets and that can be afforded."""
    count, none = problem.text_count, np.empty((0, problem.l), np.uint8)
    for quorum in sorted({max(2, count * tenths // 10) for tenths in (2, 3, 4, 5, 7, 10)}):
        posed = replace(problem, quorum=quorum)
        if posed.spare < 0 or chance_motifs(posed) > _CHANCE_MOTIFS:
            continue
        plan = make_plan(posed, most_seconds=_SEARCH_SECONDS)
        if plan.seconds <= _SEARCH_SECONDS and plan.motifs <= _MOST_MOTIFS:
            motifs = np.concatenate([none, *plan.search(Run(contrast.matcher.threads))])
            return motifs[:: 1 + int(len(motifs) * contrast.letters / _SCORED_PAIRS)]
    return none


def find_seeds(contrast: Contrast, l: int, d: int, long_searches: bool) -> Motifs:
    """The strings of length l most enriched within d, best first."""
    problem = _problem(contrast, contrast.cases, l, d)
    if problem.spare < 0:
        return np.empty((0, l), np.uint8)
    countable = problem.alphabet.size**l <= _CENSUS_STRINGS
    if countable and plan_sieve(problem).seconds <= _CENSUS_SECONDS:
        motifs = _by_census(contrast, problem)
    elif long_searches:
        motifs = _by_quorum(contrast, problem)
    else:
        return np.empty((0, l), np.uint8)
    if not len(motifs):
        return motifs
    scores = contrast.log_p(*contrast.supports(motifs, d))[d]
    return motifs[np.argsort(scores, kind="stable")[:SEEDS_PER_SIZE]]
