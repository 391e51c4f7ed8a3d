"""The background model: the probability of each letter in its context, if there is no motif.

An interpolated Markov chain over all the sequences is adapted to each sequence's own composition,
its own k-mers, and its own composition at the three codon positions. Each step uses the previous
prediction as a Dirichlet prior. A letter is left out of the counts that predict it, so the strength
of each prior is simply the one with the best leave-one-out likelihood.
"""

from collections.abc import Iterable

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.enrichment.shuffle import CODON

_PRIOR_STRENGTHS = (2, 8, 32, 128, 512, 2048, 1e9)
"""The candidate total pseudocounts of a Dirichlet prior. The last one ignores the counts."""
_SPARSE = 16
"""The ratio of the largest key to the number of keys above which sorting beats a count table."""


def letter_frequencies(text: Codes, size: int, both_strands: bool) -> Array:
    """Return the frequency of each letter, with one pseudocount each."""
    counts = np.bincount(text, minlength=size)[:size] + 1.0
    counts = counts + counts[::-1] if both_strands else counts
    return np.asarray(counts / counts.sum())


def _others(keys: Array) -> Array:
    """Return, for each item, how many others have its key."""
    if keys.max() > _SPARSE * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    return np.asarray(np.bincount(keys)[keys] - 1, np.float32)


def _best(predictions: Iterable[Array]) -> Array:
    """Return the prediction under which the letters are likeliest."""
    return max(predictions, key=lambda chances: float(np.log(chances).sum(dtype=float)))


def _posterior(chances: Array, groups: Array, letters: Array, size: int) -> Array:
    """Return each letter's posterior mean probability, given the other letters of its group.

    `chances` is the prior mean.
    """
    same, total = _others(groups * size + letters), _others(groups)
    return _best((same + strength * chances) / (total + strength) for strength in _PRIOR_STRENGTHS)


def letter_chances(text: Codes, frequencies: Array, most_order: int) -> Array:
    """Return the background probability of each letter of a text, or 1 where it is unknown.

    The text is sequences joined by BREAKs, and `most_order` is the order of the Markov chain.
    """
    size, result = len(frequencies), np.ones(len(text), np.float32)
    if not len(known := np.flatnonzero(text < size)):
        return result
    letters, owners = text[known].astype(np.int64), np.cumsum(text == BREAK)[known]
    contexts, chains = np.zeros_like(letters), [frequencies.astype(np.float32)[letters]]
    for order in range(1, most_order + 1):
        contexts = contexts * (size + 1) + np.minimum(text.take(known - order, mode="wrap"), size)
        chains.append(_posterior(chains[-1], contexts, letters, size))
    chances = chains[-1] * _posterior(chains[0], owners, letters, size) / chains[0]
    if most_order:
        chances = _posterior(chances, owners * (size + 1) ** most_order + contexts, letters, size)
        chances = _posterior(chances, owners * CODON + known % CODON, letters, size)
    result[known] = np.minimum(1, chances)
    return result
