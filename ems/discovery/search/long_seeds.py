"""Seeds for motifs that are too long or too degenerate to show in short k-mers.

They are windows of the input itself, and the motifs of exact (l,d) searches, which find a motif
even if no two of its sites are identical.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, Motifs
from ems.core.problem import Problem
from ems.core.sequences import Sequences
from ems.discovery.data.sample import Sample
from ems.discovery.fitting.likelihood import excess
from ems.discovery.fitting.neighbours import Screen
from ems.discovery.fitting.space import MotifSpace
from ems.discovery.inputs.copies import recurring_words
from ems.search.density import chance_motifs
from ems.search.plan import Run
from ems.search.planner import make_plan

_NUCLEOTIDE_WINDOWS = (12, 18)
"""The window lengths, in bp: one just beyond the counted k-mers, and one for a long motif."""
_PROTEIN_WINDOWS = (6, 12)
"""The same for proteins, in residues."""
_MOST_PAIRS = 2e8
"""The maximum number of (window, position) comparisons. Beyond it, windows are subsampled."""


def _lengths(sample: Sample) -> tuple[int, int]:
    return _NUCLEOTIDE_WINDOWS if sample.alphabet.is_nucleic else _PROTEIN_WINDOWS


def _best_apart(
    sample: Sample, starts: Array, l: int, scores: Array, count: int
) -> Iterator[Codes]:
    for _ in range(min(count, len(starts))):
        if scores[best := scores.argmax()] > -math.inf:
            yield sample.codes[starts[best] : starts[best] + l]
        scores[abs(starts - starts[best]) < l] = -math.inf


def recurring_seeds(sample: Sample) -> Iterator[Codes]:
    """Yield, for each length, the most over-represented exact k-mer, if it is beyond chance."""
    for l in _lengths(sample):
        starts, words = recurring_words(sample.codes, l, sample.alphabet.size, sample.both_strands)
        units = sample.pieces.units(starts)
        fresh = (np.diff(words, prepend=-1) != 0) | (np.diff(units, prepend=-1) != 0)
        starts, words = starts[fresh], words[fresh]
        found = np.bincount(words)
        surprise = np.bincount(words, sample.surprise[starts + l] - sample.surprise[starts]) / found
        scores = excess(found, np.exp(-surprise) * sample.places(l).sum())[words]
        beyond_chance = (found[words] > 1) & (scores > l * math.log(sample.alphabet.size))
        yield from _best_apart(sample, starts, l, np.where(beyond_chance, scores, -math.inf), 1)


def window_seeds(sample: Sample, count: int) -> Iterator[Codes]:
    """Yield, for each length, up to `count` windows that have close matches in the most units.

    Every window is compared with every position of the sample, up to `_MOST_PAIRS` comparisons.
    """
    codes, screen = sample.codes, Screen(sample, indels=False)
    for l in _lengths(sample):
        starts = np.flatnonzero(sample.known_before[l:] - sample.known_before[:-l] == l)
        starts = starts[:: 1 + int(len(starts) * sample.places(1).sum() / _MOST_PAIRS)]
        if len(starts):
            surprises = sample.surprise[starts + l] - sample.surprise[starts]
            scores = screen.promise(codes[starts[:, None] + np.arange(l)], surprises)
            yield from _best_apart(sample, starts, l, scores, count)


class _Size(NamedTuple):
    l: int
    d: int
    quorums: tuple[float, ...]
    """The quorums to try, as fractions of the sequences.

    The first that is affordable, and expects at most one motif by chance, is used.
    """
    seconds: float
    """The maximum predicted running time of the search."""


_MOST_MOTIFS = 20_000
_PROTEIN_SIZES = [_Size(5, 1, (0.3, 0.5, 1), 0.1), _Size(8, 2, (0.5, 1), 0.3)]
_SHORT_SIZE = _Size(12, 2, (0.5, 0.7, 1), 0.1)
_LONG_WITH_INDELS = _Size(16, 3, (1,), 0.7)
"""The long (l,d) under edit distance, near the limit of detection in a few dozen sequences."""
_LONG_WITHOUT = _Size(15, 4, (1,), 0.7)
"""The same under Hamming distance."""
_USERS_QUORUMS = (0.2, 0.3, 0.5, 0.7, 1)
"""The quorums that are tried for each (l,d) that the user asks for."""
_USERS_SECONDS = 5
"""The time budget that those searches divide among them."""


def _sizes(sample: Sample, space: MotifSpace) -> list[_Size]:
    """Return the user's sizes, or else a short and a long one."""
    if space.asks_for_sizes:
        seconds = _USERS_SECONDS / len(space.edits)
        return [_Size(l, edits[-1], _USERS_QUORUMS, seconds) for l, edits in space.edits.items()]
    if not sample.alphabet.is_nucleic:
        return _PROTEIN_SIZES
    return [_SHORT_SIZE, _LONG_WITH_INDELS if space.indels else _LONG_WITHOUT]


def _search(problem: Problem, size: _Size, threads: int) -> Motifs:
    found = [np.empty((0, size.l), np.uint8)]
    for fraction in size.quorums:
        posed = replace(problem, quorum=max(2, int(problem.text_count * fraction)))
        if posed.spare < 0 or chance_motifs(posed) > 1:
            continue
        if (plan := make_plan(posed, most_seconds=size.seconds)).seconds <= size.seconds:
            for block in plan.search(Run(threads)):
                found.append(block)
                if sum(map(len, found)) > _MOST_MOTIFS:
                    break
            break
    return np.concatenate(found)[:_MOST_MOTIFS]


def exact_motifs(sample: Sample, space: MotifSpace, threads: int) -> Iterator[tuple[Motifs, int]]:
    """Yield the motifs of each exact search that finds any, with its d."""
    sequences = Sequences([""] * len(sample), sample.sequences, sample.alphabet)
    for size in (size for size in _sizes(sample, space) if size.l <= max(space.edits)):
        problem = Problem(sequences, size.l, size.d, 1, sample.both_strands, space.indels)
        if len(motifs := _search(problem, size, threads)):
            yield motifs, size.d
