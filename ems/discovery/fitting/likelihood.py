"""The marginal likelihood ratio (Bayes factor) of the sequences, with a motif against without.

A motif's parameters are integrated over a prior instead of being maximised, which penalises each of
them. One number can therefore choose widths, indels and the kind of model. Its mean under the null
is at most 1, however many motifs were tried, as is that of EM's lower bound on it. Every
"likelihood" in this package is the log of such a ratio.

The prior of a column is a Dirichlet mixture. Similar amino acids tend to share columns (Sjölander
and others, 1996), so a column of I, L and V is penalised less than one of I, D and W.
"""

import math
from functools import lru_cache
from math import lgamma
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import PROTEIN, Array
from ems.kernels.jit import kernel
from ems.kernels.simd import log_gamma

_CONCENTRATIONS = (0.5, 4.0, 32.0)
"""The Dirichlet concentrations of a conserved, a variable and a nearly background column."""
_CLASSES = ("ILVM", "ILVMFYWCA", "FYW", "DE", "DEST", "KR", "ST", "AGS", "DN", "DEKRNQ")
"""Amino acid classes: aliphatic, hydrophobic, aromatic, acidic, acidic if phosphorylated, etc."""
_IN_CLASS = 3.0
"""The total pseudocount on the members of a class, in that class's mixture component."""
_ON_ALL = 0.6
"""The total pseudocount that the same component spreads over all amino acids."""

JEFFREYS = 0.5
"""The pseudocount of the Jeffreys prior, the usual non-informative one."""
SMOOTHING = 0.01
"""The fraction of background mixed into a column with no prior, so that no frequency is 0."""
LIKELIHOOD_FLOOR = -10
"""The log-likelihood ratio below which a motif is not worth an expensive refinement."""

# The prior of a profile's shape is a Markov chain over informative and spacer columns, from left
# to right. These are its transition costs, in nats.
_STAY, _OPEN_SPACER, _CLOSE_SPACER, _END = (-math.log(p) for p in (0.75, 0.15, 0.25, 0.1))


class ColumnPrior(NamedTuple):
    pseudocounts: Array
    """The Dirichlet parameters, (components, letters)."""
    log_gammas: Array
    """The log-gamma function of each pseudocount."""
    log_weights: Array
    """For each component, log(its mixture weight * gamma(its total pseudocount))."""
    log_background: Array


def first_and_last(chosen: Array) -> tuple[int, int]:
    """Return the indices of the first and the last non-zero element."""
    indices = np.flatnonzero(chosen)
    return int(indices[0]), int(indices[-1])


@lru_cache(16)
def _prior(frequencies: tuple[float, ...]) -> ColumnPrior:
    background = np.array(frequencies)
    rows = np.outer(_CONCENTRATIONS, background)
    weights = np.full(len(rows), 1 / len(rows))
    if len(background) == PROTEIN.size:
        is_member = [[a in each for a in PROTEIN.letters] for each in _CLASSES]
        members = np.where(is_member, background, 0)
        classes = _IN_CLASS * members / members.sum(axis=1, keepdims=True) + _ON_ALL * background
        rows = np.vstack([rows, classes])
        weights = np.append(weights, np.full(len(classes), 1 / len(classes))) / 2
    log_gamma = np.vectorize(lgamma)
    log_weights = np.log(weights) + log_gamma(rows.sum(axis=1))
    return ColumnPrior(rows, log_gamma(rows), log_weights, np.log(background))


def column_prior(background: Array) -> ColumnPrior:
    """Return the prior of a column, for an alphabet with these background frequencies."""
    return _prior(tuple(background.tolist()))


def log_dirichlet(counts: Array | list[float], prior: Array | None = None) -> float:
    """Return the log probability of ordered draws with these counts, under a Dirichlet prior."""
    prior = np.full(len(counts), JEFFREYS) if prior is None else prior
    # Python's own floats add several times as fast as numpy's.
    counts, total = np.asarray(counts).tolist(), float(prior.sum())
    pairs = zip(counts, prior.tolist(), strict=True)
    ways = sum(lgamma(count + pseudocount) - lgamma(pseudocount) for count, pseudocount in pairs)
    return ways + lgamma(total) - lgamma(sum(counts) + total)


@kernel
def _column_likelihoods(
    counts: Array, prior: ColumnPrior, gains: Array, frequencies: Array
) -> None:
    """Fill `gains`, by column, and `frequencies`, which is (columns, letters) like `counts`."""
    letters = counts.shape[1]
    for column in range(len(counts)):
        top = weight = 0.0
        for letter in range(letters):
            frequencies[column, letter] = 0
        for part in range(len(prior.pseudocounts)):
            gain, total = prior.log_weights[part], 0.0
            for letter in range(letters):
                count, pseudocount = counts[column, letter], prior.pseudocounts[part, letter]
                total += count + pseudocount
                if count:
                    gain += log_gamma(pseudocount + count) - prior.log_gammas[part, letter]
                    gain -= count * prior.log_background[letter]
            gain -= log_gamma(total)
            higher = max(top, gain) if weight else gain
            old, new = math.exp(min(0.0, top - higher)) * weight, math.exp(gain - higher)
            top, weight = higher, old + new
            for letter in range(letters):
                mean = (counts[column, letter] + prior.pseudocounts[part, letter]) / total
                frequencies[column, letter] = (
                    old * frequencies[column, letter] + new * mean
                ) / weight
        gains[column] = top + math.log(weight)


def column_likelihoods(counts: Array, background: Array) -> tuple[Array, Array]:
    """Return each column's log marginal likelihood ratio, and its posterior mean frequencies."""
    gains, frequencies = np.empty(len(counts)), np.empty_like(counts)
    _column_likelihoods(counts, column_prior(background), gains, frequencies)
    return gains, frequencies


def shape_cost(informative: Array) -> float:
    """Return -log of the prior of a row of columns that starts and ends with informative ones."""
    spacers = int((informative[:-1] & ~informative[1:]).sum())
    stays = len(informative) - 1 - 2 * spacers
    return stays * _STAY + spacers * (_OPEN_SPACER + _CLOSE_SPACER) + _END


def best_shape(gains: Array, widest: int) -> Array:
    """Return a mask of the columns that maximise the total gain minus `shape_cost`.

    This is the Viterbi algorithm, with each path stored as a bitset of its informative columns. The
    result is cut to at most `widest` columns.
    """
    best = inside = spacer = (-math.inf, 0)
    for column, gain in enumerate(gains.tolist()):
        value, bits = max(
            (0.0, 0), (inside[0] - _STAY, inside[1]), (spacer[0] - _CLOSE_SPACER, spacer[1])
        )
        spacer = max((spacer[0] - _STAY, spacer[1]), (inside[0] - _OPEN_SPACER, inside[1]))
        inside = (value + gain, bits | 1 << column)
        best = max(best, inside)
    kept = np.array([best[1] >> column & 1 for column in range(len(gains))], bool)
    first, last = first_and_last(kept)
    if last - first >= widest:
        first = int(np.convolve(np.where(kept, gains, 0), np.ones(widest), "valid").argmax())
        kept[:first] = kept[first + widest :] = False
    return kept


def excess(found: Array, expected: Array) -> Array:
    """Return the log-likelihood ratio of a Poisson count, or 0 if it is no more than expected."""
    more = np.maximum(found, expected)
    return np.asarray(more * np.log(more / expected) - more + expected)
