"""Probes: l-mers that are likely to be motifs, used to detect one that a list lacks."""

import numpy as np

from ems.core.alphabet import Motifs, canonical, numbered_words, sorted_union
from ems.core.problem import Problem


def _edited(lmers: Motifs, problem: Problem, rng: np.random.Generator) -> Motifs:
    """Return the l-mers with one random edit each.

    An indel shifts the letters on one side of it, so that the length stays l.
    """
    count, columns = len(lmers), np.arange(problem.l)
    deleted_at, inserted_at = rng.integers(0, problem.l, (2, count, 1))
    # Delete one letter and insert one: at the same position, or with one of the two at an end.
    if problem.indels:
        ends = rng.choice([0, problem.l - 1], (count, 1))
        kinds = rng.integers(0, 3, (count, 1))
        deleted_at, inserted_at = (
            np.where(kinds == 1, ends, deleted_at),
            np.where(kinds == 2, ends, deleted_at),
        )
    else:
        inserted_at = np.where(rng.random((count, 1)) < 0.9, deleted_at, 0)
        deleted_at = np.where(inserted_at == deleted_at, deleted_at, problem.l - 1)
    shortened = columns - (columns > inserted_at)
    moved = np.take_along_axis(
        lmers, np.minimum(problem.l - 1, shortened + (shortened >= deleted_at)), 1
    )
    letters = rng.integers(0, problem.alphabet.size, (count, 1), np.uint8)
    return np.where(columns == inserted_at, letters, moved)


def _windows(problem: Problem, count: int, rng: np.random.Generator) -> Motifs:
    """Return random l-mers of the first n - quorum + 1 sequences.

    Every motif occurs in at least one of those sequences.
    """
    first = problem.sequences.codes[: len(problem.sequences) - problem.quorum + 1]
    text = np.concatenate([*first, np.zeros(problem.l, np.uint8)])
    starts = rng.integers(0, max(1, len(text) - 2 * problem.l + 1), (count, 1))
    return np.asarray(text[starts + np.arange(problem.l)] % problem.alphabet.size)


def probes(problem: Problem, known: Motifs, count: int, rng: np.random.Generator) -> Motifs:
    """Return about `count` sorted l-mers that a motif list might wrongly lack.

    If at most `count` l-mers exist, all are returned. Otherwise they are random neighbours of the
    `known` motifs and of l-mers of the input.
    """
    size, l = problem.alphabet.size, problem.l
    if size**l <= count:
        parts = [numbered_words(np.arange(size**l), l, size)]
    else:
        parts = [_windows(problem, count // 2 // (problem.d + 1) + 1, rng)]
        for _ in range(problem.d):
            parts.append(_edited(parts[-1], problem, rng))
        if len(known):
            parts.append(_edited(known[np.arange(count // 2) % len(known)], problem, rng))
    return sorted_union(map(canonical, parts) if problem.both_strands else parts)
