"""Test whether one motif is a part of another, or a chimera of two.

A *chimera* is a blend of two motifs, whose union separates cases from controls better than either
motif does.
"""

from dataclasses import replace

import numpy as np

from ems.core.alphabet import Array
from ems.core.matrix import strands_of
from ems.discovery.data.contrast import Contrast
from ems.discovery.fitting.alignments import NATS_PER_POINT
from ems.discovery.fitting.e_step import site_places
from ems.discovery.fitting.likelihood import best_shape, column_likelihoods, log_dirichlet
from ems.discovery.fitting.spacers import narrowed
from ems.enrichment.statistics import TINY
from ems.models.profile.columns import Profile, Stretch

_MIN_EXPLAINED_FRACTION = 0.75
"""A motif is a part of another if the other gives its sites this fraction of their own score."""
_SMOOTHING = 0.1
"""The fraction of background mixed into each column, so that one mismatch cannot dominate."""
_MIXTURE_STEPS = 10
"""The number of EM iterations for a mixture of two profiles."""
_INITIAL_UNCERTAINTY = 0.01
"""The initial probability that a site belongs to the component that it was not assigned to."""
_LENGTH_PSEUDOCOUNT = 0.1


def _log_odds(shape: Array, background: Array) -> Array:
    return np.asarray(np.log((1 - _SMOOTHING) * shape / background + _SMOOTHING))


def is_part_of(shape: Array, other: Array, background: Array, both_strands: bool) -> bool:
    """Return whether the sites of frequency matrix `shape` score about as well under `other`."""
    own, scores = (shape * _log_odds(shape, background)).sum(), _log_odds(other, background)
    for strand in strands_of(shape, both_strands):
        pairs = zip(scores.T, strand.T, strict=True)
        by_offset = sum(np.correlate(theirs, ours, "full") for theirs, ours in pairs)
        if np.max(by_offset) >= _MIN_EXPLAINED_FRACTION * (own + TINY):
            return True
    return False


def _site_letters(profile: Profile, contrast: Contrast, view: int) -> tuple[Array, float]:
    """Return the cases' sites, one-hot by (sites, columns, letters), and the threshold in nats."""
    ranking = contrast.ranking(contrast.pool.matches(profile), view)
    threshold = ranking.separation().threshold
    is_high, text = ranking.response > ranking.expected, contrast.pool.text
    sites = ranking.sites.take(is_high & (ranking.sites.scores >= threshold))
    size, positions = len(profile.background), site_places(profile, text, sites)
    one_hot = np.eye(size + 1)[np.where(positions < 0, size, text.codes[positions])][:, :, :size]
    one_hot[sites.reverse] = one_hot[sites.reverse, :, ::-1]
    return one_hot, threshold * NATS_PER_POINT


def _part(
    blend: Profile, frequencies: Array, gains: Array, letters: Array, probabilities: Array
) -> Profile:
    """Return one component of a chimera, with its gap lengths and its ends fitted again.

    The chimera's gaps and ends may have suited only the other component.
    """
    columns, stretches = blend.frequencies.copy(), []
    columns[~blend.spacer] = frequencies
    for stretch in blend.stretches:
        lengths = letters[:, stretch.start : stretch.stop].sum(axis=(1, 2)).astype(int)
        counts = np.bincount(lengths, probabilities, len(stretch.chances)) + _LENGTH_PSEUDOCOUNT
        stretches.append(Stretch(stretch.start, tuple((counts / counts.sum()).tolist())))
    part = replace(blend, frequencies=columns, stretches=tuple(stretches))
    if not (blend.at_start or blend.at_end):
        first, last = np.flatnonzero(~blend.spacer)[best_shape(gains, len(gains) + 1)][[0, -1]]
        part = part.part(first, last + 1)
    return narrowed(part)


def parts(profile: Profile, contrast: Contrast, view: int, price: float) -> list[Profile]:
    """Return a chimera's two component profiles, or an empty list if the profile is no chimera.

    A mixture of the two must explain the sites better, and each must reject the other's sites:
    their mean log-odds must be below both the best threshold and `price`, in nats.
    """
    (letters, threshold), background = _site_letters(profile, contrast, view), profile.background
    if len(letters) < 2:
        return []
    flat = letters[:, ~profile.spacer].reshape(len(letters), -1)
    centred = flat - flat.mean(axis=0)
    # EM starts from a split of the sites along their first principal component.
    side = np.linalg.svd(centred, full_matrices=False)[0][:, 0] > 0
    probabilities = np.stack([side, ~side]).clip(_INITIAL_UNCERTAINTY, 1 - _INITIAL_UNCERTAINTY)
    for _ in range(_MIXTURE_STEPS):
        counts = (probabilities @ flat).reshape(-1, len(background))
        gains, frequencies = column_likelihoods(counts, background)
        scores = np.log(frequencies / background).reshape(2, -1) @ flat.T
        log_odds = scores + np.log(probabilities.sum(axis=1))[:, None]
        used, probabilities = probabilities, np.exp(log_odds - np.logaddexp(*log_odds)).clip(TINY)
    two = gains.sum() + log_dirichlet(used.sum(axis=1)) - (used * np.log(used)).sum()
    one = column_likelihoods(flat.sum(axis=0).reshape(-1, len(background)), background)[0].sum()
    # Variants of one motif, such as the subfamilies of a domain, still find each other's sites.
    crossed = (scores * used[::-1]).sum(axis=1) / used[::-1].sum(axis=1)
    if two <= one or crossed.max() >= min(threshold, price):
        return []
    halves = zip(np.split(frequencies, 2), np.split(gains, 2), used, strict=True)
    return [_part(profile, columns, gain, letters, own) for columns, gain, own in halves]
