"""Choose the pair search's settings, and estimate its cost from random paths down its tree.

The paths are seeded and their work is counted, not timed, so every shard makes the same choice.
"""

import random
from typing import NamedTuple

import numpy as np

from ems.core.problem import Problem
from ems.kernels import matching
from ems.search.density import chance_motifs, hit_chance
from ems.search.pairs import walk as kernels
from ems.search.pairs.search import (
    Settings,
    Walker,
    Window,
    guide_words,
    search,
    start_counts,
    table_bytes_per_word,
)
from ems.search.plan import Plan

_TABLE_BYTES = 140_000_000
"""The maximum size of one thread's tables."""
_SECONDS_PER_WORK = 3e-10
_SECONDS_PER_TABLE_BYTE = 0.5e-10
_CACHE_BYTES = 16e6
"""The table size for each multiple of which cache misses add the base time per byte again."""
_UNCACHED_SLOWDOWN = 4
"""The cap on the resulting factor."""
_SECONDS_PER_LEAF = 5e-7
_SECONDS_PER_WINDOW = 1e-4
_SHORT_SECONDS = 0.5
"""A rival plan that is faster than this is not worth a second, larger sample."""
_LONG_SECONDS = 10
"""An estimate above this is worth a second, larger sample."""
_PROBE_WORDS = 400
"""The guides' total row width, in 64-bit words, above which fewer paths are sampled."""
_MOST_CONFIRMED_LETTERS = 300_000
"""The maximum input length for which the sampled leaves are verified."""


class _Sample(NamedTuple):
    seconds: float
    motifs: float


def choose_settings(problem: Problem) -> Settings:
    """Return the settings with the widest window whose tables leave room for all useful guides."""
    options = [Settings(min(starts, 64 - 2 * problem.d), _TABLE_BYTES) for starts in (16, 8, 4)]
    guides = [len(guide_words(problem, settings, 0)) for settings in options]
    return options[guides.index(guides[-1])]


def _probe_window(
    problem: Problem, walker: Walker, window: Window, paths: int, rng: random.Random
) -> _Sample:
    walker.start(window)
    work = leaves = motifs = 0.0
    confirming = len(problem.texts.codes) <= _MOST_CONFIRMED_LETTERS
    paths = max(8, min(paths, _PROBE_WORDS * paths // (1 + int(walker.guides.words.sum()))))
    for _ in range(paths):
        draws = np.array([rng.random() for _ in range(problem.l)])
        path_work, path_leaves = kernels.probe(walker.walk, walker.guides, walker.shape, draws)
        work += path_work / paths
        leaves += path_leaves / paths
        if path_leaves and confirming:
            leaf = walker.walk.prefix[None].copy()
            motifs += len(walker.confirm(leaf, walker.walk.spare[-1:])) * path_leaves / paths
    guides = walker.guides
    table_bytes = guides.words[guides.filled].sum() * table_bytes_per_word(problem, window.starts)
    per_leaf = _SECONDS_PER_LEAF
    unchecked = problem.texts.lengths[window.anchor + 1 + len(guides.words) :]
    if len(unchecked):
        length = float(unchecked[0])
        rejections = max(1, problem.spare - window.anchor - len(guides.words) + 1)
        texts = min(len(unchecked), rejections / (1.001 - hit_chance(problem, length)))
        per_leaf += texts * length * matching.SECONDS_PER_PAIR[problem.indels]
    per_byte = _SECONDS_PER_TABLE_BYTE * min(_UNCACHED_SLOWDOWN, 1 + table_bytes / _CACHE_BYTES)
    seconds = work * _SECONDS_PER_WORK + table_bytes * per_byte + leaves * per_leaf
    return _Sample(seconds + _SECONDS_PER_WINDOW, motifs)


def _probe(problem: Problem, walker: Walker, windows: int, paths: int) -> _Sample:
    """Estimate the whole search's time and motifs, from windows spread evenly over all anchors."""
    rng, counts = random.Random(0), start_counts(problem)
    ends, total = np.cumsum(counts), int(counts.sum())
    seconds = motifs = 0.0
    for index in range(windows):
        position = int((index + 0.5) * total / windows)
        anchor = int(np.searchsorted(ends, position, "right"))
        starts = min(walker.shape.starts, int(counts[anchor]))
        first = min(position - int(ends[anchor] - counts[anchor]), int(counts[anchor]) - starts)
        sample = _probe_window(problem, walker, Window(anchor, first, starts), paths, rng)
        seconds += sample.seconds * total / starts / windows
        motifs += sample.motifs * total / starts / windows
    return _Sample(seconds, motifs)


def _least_seconds(problem: Problem) -> float:
    """Return a lower bound on the time, without sampling.

    Nothing is pruned until more texts have been seen than a motif may miss.
    """
    starts = start_counts(problem)
    letters = float(problem.texts.lengths[0]) * np.arange(len(starts), 0, -1)
    per_letter = table_bytes_per_word(problem, 32) / 32 / 64 * _SECONDS_PER_TABLE_BYTE / 2
    return float(starts @ letters) * per_letter


def plan_pairs(problem: Problem, rival_seconds: float = float("inf")) -> Plan:
    settings = choose_settings(problem)
    if (least := _least_seconds(problem)) > rival_seconds:
        return Plan("pairs", least, 0, 0, 0, lambda run: search(problem, settings, run, []))
    walker = Walker(problem, settings)
    sample = _probe(problem, walker, windows=1, paths=60)
    # A closer look pays for a long run that the first has not ruled out, or if a rival is near.
    is_long = sample.seconds > _LONG_SECONDS
    is_contested = _SHORT_SECONDS < rival_seconds < 4 * sample.seconds
    if (is_long or is_contested) and sample.seconds < 4 * rival_seconds:
        sample = _probe(problem, walker, windows=6, paths=60)
    words = guide_words(problem, settings, 0)
    idle = [walker]
    return Plan(
        engine="pairs",
        settings=f"windows of {settings.window_starts} starts, {len(words)} guide sequences",
        seconds=sample.seconds,
        motifs=sample.motifs,
        shared_bytes=min(1e8, 3 * sample.motifs * problem.l),
        thread_bytes=1e7 + words.sum() * table_bytes_per_word(problem, settings.window_starts),
        search=lambda run: search(problem, settings, run, idle),
        sample_motifs=lambda: (
            _probe(problem, Walker(problem, settings), 16, 100).motifs
            if len(problem.texts.codes) <= _MOST_CONFIRMED_LETTERS
            else chance_motifs(problem)
        ),
    )
