"""Measure how well the first PWM of a MEME file separates held-out sequences from shuffles."""

from pathlib import Path

import numpy as np

from benchmarks.recovery import read_listed
from ems.core.alphabet import DNA, Array, Codes
from ems.core.matrix import strands_of
from ems.enrichment.background import letter_frequencies
from ems.enrichment.shuffle import shuffled
from ems.io.reader import read_sequences

_SHUFFLES = 3
"""The number of shuffles of each held-out sequence."""
_PSEUDOCOUNT = 0.01


def _first_matrix(file: Path) -> Array:
    return next((motif.frequencies for motif in read_listed(file)), np.full((1, 4), 0.25))


def _best_scores(strands: list[Array], sequences: list[Codes]) -> Array:
    width, best = len(strands[0]), []
    for codes in sequences:
        padded = np.pad(codes, (0, max(0, width - len(codes))), constant_values=DNA.size)
        windows = np.lib.stride_tricks.sliding_window_view(padded, width)
        best.append(max(scores[np.arange(width), windows].sum(axis=1).max() for scores in strands))
    return np.round(best, 6)


def unseen_auc(matrices: Path, unseen: Path) -> float:
    """Return the ROC AUC of the best log-odds score, against dinucleotide shuffles."""
    read = read_sequences(unseen)
    both = read.alphabet == DNA
    background = letter_frequencies(np.concatenate(read.codes), DNA.size, both)
    scores = np.log(_first_matrix(matrices) / background + _PSEUDOCOUNT)
    strands = [np.column_stack([s, s.min(axis=1)]) for s in strands_of(scores, both)]
    controls = shuffled(read.codes * _SHUFFLES, read.alphabet, np.random.default_rng(1), kept=2)
    ours, theirs = (_best_scores(strands, side) for side in (read.codes, controls))
    return float(np.sign(ours[:, None] - theirs).mean() + 1) / 2
