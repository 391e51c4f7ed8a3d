"""Estimate the probability of a match too rare to simulate directly (after Karp and Luby, 1983).

Each edit script at each position is an event whose probability is known. Their sum overcounts,
because one true site satisfies a clump of scripts. So draw a script by its probability, build a
text around it, count the N scripts that this text satisfies, and average 1 / N.
"""

import math

import numpy as np

from ems.core.alphabet import Array, Codes, Motifs

_TEXTS_PER_MOTIF = 48


def _script_weights(l: int, d: int, size: int, indels: bool) -> Array:
    """Return the summed probability of the scripts with 0, 1, ... d extra text letters."""
    return np.array(
        [
            math.comb(l + extra, extra)
            * math.comb(l, d - extra)
            * (2 if indels else 1) ** (d - extra)
            * float(size) ** (d - extra - l)
            for extra in range(d + 1 if indels else 1)
        ]
    )


def _text_around(
    rng: np.random.Generator, motif: Codes, d: int, extra: int, size: int, indels: bool
) -> Codes:
    l = len(motif)
    edited = rng.choice(l, d - extra, replace=False)
    copy = rng.integers(0, size, l + extra, np.uint8)
    positions = np.sort(rng.choice(l + extra, l, replace=False))
    copy[np.delete(positions, edited)] = np.delete(motif, edited)
    if indels:
        copy = np.delete(copy, positions[edited[rng.random(len(edited)) < 0.5]])
    text = rng.integers(0, size, l + 5 * d + 4, np.uint8)
    text[2 * d + 2 : 2 * d + 2 + len(copy)] = copy
    return text


def _count_scripts(motif: Codes, texts: Codes, d: int, indels: bool) -> Array:
    """Return, for each text, the number of scripts of exactly d edits that it satisfies.

    ways[e, text, j] counts the scripts with e edits that align the motif's prefix up to position j.
    """
    ways = np.zeros((d + 1, len(texts), texts.shape[1] + 1))
    ways[0] = 1
    for letter in [None, *motif]:
        if letter is not None:
            before, ways = ways, np.zeros_like(ways)
            ways[:, :, 1:] = before[:, :, :-1] * (texts == letter)
            ways[1:, :, 1:] += before[:-1, :, :-1]
            if indels:
                ways[1:] += before[:-1]
        for e in range(1, d + 1 if indels else 0):
            ways[e, :, 1:] += ways[e - 1, :, :-1]
    return np.asarray(ways[d].sum(axis=1))


def site_rates(rng: np.random.Generator, motifs: Motifs, d: int, size: int, indels: bool) -> Array:
    """Return each motif's expected number of separate sites per position of random text."""
    weights = _script_weights(motifs.shape[1], d, size, indels)
    rates = []
    for motif in motifs:
        extras = rng.choice(len(weights), _TEXTS_PER_MOTIF, p=weights / weights.sum())
        texts = np.array([_text_around(rng, motif, d, int(x), size, indels) for x in extras])
        rates.append(weights.sum() * np.mean(1 / _count_scripts(motif, texts, d, indels)))
    return np.array(rates)
