"""Choose the selective sieve's settings, and estimate its cost, from a sample of its own work.

The sample is seeded and its work is counted, not timed, so every shard makes the same choice.
"""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.kernels import matching
from ems.search.density import chance_motifs, hit_chance
from ems.search.plan import Plan
from ems.search.selective.edits import MOST_EDITS
from ems.search.selective.search import PIECE_STRINGS, SelectiveSieve, Settings, panel_texts

_FEWEST_TEXTS = 2
_SHORTEST_SUFFIX = 4
_SAMPLED_PREFIXES = 64
_WORTH_SAMPLING_SECONDS = 1.0
# Nanoseconds: for a word of the rows; a word of the bitset; spelling a candidate.
_ROW_NS, _PASS_NS, _CANDIDATE_NS = 1.2, 1.2, 80
_LOAD_NS = {True: 0.55, False: 0.1}
"""For each suffix that a text accepts, by whether there are indels."""


class _Trial(NamedTuple):
    seconds: float
    motifs: float
    sieve: SelectiveSieve


def _options(problem: Problem) -> Iterator[Settings]:
    usual = (7, 8, 9) if problem.indels else (8, 9, 10)
    budgets = min(problem.d, MOST_EDITS if problem.indels else problem.d) + 1
    for length in sorted({min(max(problem.l - 4, _SHORTEST_SUFFIX), each) for each in usual}):
        yield Settings(length, budgets, 4 + 4**length // 4000)


def _row_seconds(problem: Problem, suffix_length: int, letters: float) -> float:
    return float(4 ** (problem.l - suffix_length)) * letters / 64 * (problem.d + 1) * _ROW_NS * 1e-9


def _try(problem: Problem, settings: Settings) -> _Trial:
    sieve, chance = SelectiveSieve(problem, settings), random.Random(0)
    length = float(problem.texts.lengths.mean())
    matched = min(problem.text_count, 3 / (1.001 - hit_chance(problem, length)))
    direct_ns = _CANDIDATE_NS + matched * length * matching.SECONDS_PER_PAIR * 1e9 / 3
    nanoseconds = candidates = 0.0
    for _ in range(_SAMPLED_PREFIXES):
        number = chance.randrange(sieve.prefix_count)
        for found, passes, loads in sieve.candidates(number, number + 1):
            nanoseconds += passes * 4**settings.suffix_length / 64 * _PASS_NS
            nanoseconds += loads * _LOAD_NS[problem.indels] + len(found) * direct_ns
            candidates += max(0, len(found) - settings.enough)
    scale = sieve.prefix_count / _SAMPLED_PREFIXES
    rows = _row_seconds(problem, settings.suffix_length, 64 * len(sieve.panel.starts))
    # Candidates that every text of the panel has let through are matched against all the texts.
    everything = candidates * len(problem.texts.codes) * matching.SECONDS_PER_PAIR
    return _Trial(rows + (nanoseconds * 1e-9 + everything) * scale, candidates * scale, sieve)


def plan_selective(problem: Problem, rival_seconds: float = math.inf) -> Plan:
    texts = panel_texts(problem)
    if (
        not problem.alphabet.is_nucleic
        or problem.spare
        or len(texts) < _FEWEST_TEXTS
        or not _SHORTEST_SUFFIX <= problem.l <= 31
    ):
        raise EmsError(
            "engine selective takes DNA or RNA, l from 4 to 31, no quorum and two or more "
            "sequences of a few thousand letters at most; use engine auto"
        )
    options = list(_options(problem))
    strings = float(4**problem.l)
    least = (
        _row_seconds(problem, options[-1].suffix_length, sum(map(len, texts)))
        + strings / 64 * _PASS_NS * 1e-9
    )
    least += chance_motifs(problem) * len(problem.texts.codes) * matching.SECONDS_PER_PAIR
    if least > rival_seconds or rival_seconds < _WORTH_SAMPLING_SECONDS:
        least = max(least, _WORTH_SAMPLING_SECONDS)
        return Plan(
            "selective", least, 0, 0, 0, lambda run: SelectiveSieve(problem, options[0]).search(run)
        )
    seconds, motifs, sieve = min((_try(problem, each) for each in options), key=lambda t: t.seconds)
    return Plan(
        engine="selective",
        settings=f"suffixes of {sieve.settings.suffix_length} letters",
        seconds=seconds,
        motifs=motifs,
        shared_bytes=1e7,
        thread_bytes=(
            4**sieve.settings.suffix_length + 3e5 + motifs * min(1 / 8, PIECE_STRINGS / strings)
        )
        * 2
        * problem.l,
        search=sieve.search,
    )
