"""Seeds from exact (l,d) searches, which see motifs that no two sites spell alike."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Motifs
from ems.core.problem import Problem
from ems.core.sequences import Sequences
from ems.discovery.data.sample import Sample
from ems.discovery.sizes import Allowed
from ems.search.density import chance_motifs
from ems.search.plan import Run
from ems.search.planner import make_plan


class _Size(NamedTuple):
    l: int
    d: int
    quorums: tuple[float, ...]
    """Shares of the sequences. The first that is affordable and beyond chance is used."""
    seconds: float
    """The most that the search may be expected to take."""


_NUCLEIC_SIZES = (_Size(12, 2, (0.7, 1), 0.1), _Size(13, 2, (0.5,), 0.2), _Size(16, 3, (1,), 0.7))
_HAMMING_SIZES = (_Size(12, 2, (0.5,), 0.1), _Size(15, 4, (1,), 0.7))
_PROTEIN_SIZES = (_Size(5, 1, (0.3, 0.5, 1), 0.1), _Size(8, 2, (0.5, 1), 0.3))
_SHARED_NUCLEOTIDES, _SHARED_RESIDUES, _FEWEST_SHARING = 20, 8, 3
_ASKED_QUORUMS, _ASKED_SECONDS = (0.2, 0.3, 0.5, 0.7, 1), 5.0
_CHANCE_MOTIFS = 1
_MOST_MOTIFS = 20_000
_SCREENED_PAIRS = 200_000_000  # of a word and a letter


def _search(problem: Problem, size: _Size, threads: int) -> Motifs:
    found = [np.empty((0, size.l), np.uint8)]
    for share in size.quorums:
        posed = replace(problem, quorum=max(2, int(problem.text_count * share)))
        if posed.spare < 0 or chance_motifs(posed) > _CHANCE_MOTIFS:
            continue
        if (plan := make_plan(posed, most_seconds=size.seconds)).seconds <= size.seconds:
            for block in plan.search(Run(threads)):
                found.append(block)
                if sum(map(len, found)) > _MOST_MOTIFS:
                    break
            break
    return np.concatenate(found)[:_MOST_MOTIFS]


def _as_sequences(sample: Sample) -> Sequences:
    codes = sample.sequences
    return Sequences([""] * len(codes), codes, sample.alphabet)


def shared_words(sample: Sample, allowed: Allowed, threads: int) -> list[tuple[Motifs, int]]:
    """Long words that a few sequences share exactly, which counts of short ones drown."""
    l = _SHARED_NUCLEOTIDES if sample.alphabet.is_nucleic else _SHARED_RESIDUES
    problem = Problem(_as_sequences(sample), l, 0, _FEWEST_SHARING, sample.both_strands)
    if l > max(allowed.edits):
        return []
    found = [np.empty((0, l), np.uint8), *make_plan(problem, "index").search(Run(threads))]
    words = np.concatenate(found)
    most = max(1, _SCREENED_PAIRS // len(sample.codes))
    return [(words[:: 1 + len(words) // most], 0)] if len(words) else []


def exact_motifs(sample: Sample, allowed: Allowed, threads: int) -> Iterator[tuple[Motifs, int]]:
    """The motifs of each search that found any, with its d."""
    sequences = _as_sequences(sample)
    nucleic = _NUCLEIC_SIZES if allowed.indels else _HAMMING_SIZES
    usual = nucleic if sample.alphabet.is_nucleic else _PROTEIN_SIZES
    sizes = [size for size in usual if size.l <= max(allowed.edits)]
    if allowed.asks_for_sizes:
        seconds = _ASKED_SECONDS / len(allowed.edits)
        sizes = [_Size(l, edits[-1], _ASKED_QUORUMS, seconds) for l, edits in allowed.edits.items()]
    for size in sizes:
        problem = Problem(sequences, size.l, size.d, 1, sample.both_strands, allowed.indels)
        if len(motifs := _search(problem, size, threads)):
            yield motifs, size.d
