"""Verify a search's remaining candidates by matching them against the texts directly."""

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.core.problem import Problem
from ems.kernels.matching import SECONDS_PER_PAIR, presence
from ems.kernels.simd import LANES
from ems.search.density import at_most

_SECONDS_PER_STRING = 1.5e-7
"""The time to decode one string, and to sort it among the others."""


def confirm(problem: Problem, candidates: Motifs, spare: Array, first_text: int) -> Motifs:
    """Return the candidates that miss at most `spare` of the texts from `first_text` on.

    `spare` has one entry for each candidate.
    """
    texts, stop = problem.texts, first_text
    while len(candidates) and stop < problem.text_count:
        # With few candidates, take many texts at a time to keep Python's overhead small.
        reach = texts.bounds[stop] + 2_000_000 // max(LANES, len(candidates))
        start, stop = stop, max(stop + 1, int(np.searchsorted(texts.bounds[:-1], reach)))
        found = presence(
            candidates, texts.part(start, stop), problem.alphabet.size, problem.d, problem.indels
        )
        spare = spare - (len(found) - found.sum(axis=0))
        candidates, spare = candidates[spare >= 0], spare[spare >= 0]
    return candidates


def confirming_seconds(problem: Problem, first_text: int, chance: float) -> float:
    """Estimate the time to verify all strings that pass the texts before `first_text`.

    `chance` is the probability that a text holds a random string.
    """
    lengths, strings = problem.texts.lengths, float(problem.alphabet.size**problem.l)
    letters, done = 0.0, first_text
    while done < len(lengths):
        step = 1 + (done - first_text) // 4
        alive = at_most(problem.spare, done, 1 - chance)
        letters, done = letters + alive * float(lengths[done : done + step].sum()), done + step
    passed = at_most(problem.spare, first_text, 1 - chance)
    seconds = letters * SECONDS_PER_PAIR[problem.indels] + passed * _SECONDS_PER_STRING
    return strings * seconds / problem.strands
