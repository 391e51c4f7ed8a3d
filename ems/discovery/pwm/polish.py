"""Tune a profile's letter scores to tell sequences from their controls.

Fitting by likelihood sees the strong sites. This also weighs the weak ones, by gradient steps on a
smooth form of the chance that a sequence's best score beats a control's (the AUC).
"""

from dataclasses import replace

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.e_step import (
    NATS_PER_UNIT,
    best_sites,
    tally_sites,
    without_context,
)
from ems.models.profile.columns import Profile

_STEPS, _FIRST_STRIDE = 10, 0.15
_SOFTNESS = 1.5 / NATS_PER_UNIT
"""The difference in score over which a loss turns into a win."""
_CAUTION = 4.0
"""Changes are pulled back as if by so many sequences that agree with the fit."""
_GRID = 64
_FLANK, _CLEAR_DEVIATIONS = 4, 3


def _slopes(scores: Array, rivals: Array) -> Array:
    """How fast the smooth AUC moves with each score. Quantiles stand for the rivals."""
    quantiles = np.sort(rivals)[((np.arange(_GRID) + 0.5) * len(rivals) / _GRID).astype(int)]
    grid = np.linspace(scores.min(), scores.max() + 1e-9, _GRID)
    bells = 1 - np.tanh((grid[:, None] - quantiles) / (2 * _SOFTNESS)) ** 2
    return np.asarray(np.interp(scores, grid, bells.mean(axis=1)) / len(scores))


def _gradient(
    profile: Profile, cases: Sample, controls: Sample, flank: int = 0
) -> tuple[Array, float]:
    """Of the smooth AUC, by the log of each frequency; and its variance in a column of noise."""
    ours, theirs = best_sites(profile, cases), best_sites(profile, controls)
    gradient, noise = np.zeros((len(profile) + 2 * flank, len(profile.background))), 1e-300
    if len(ours.scores) and len(theirs.scores):
        for sign, sample, sites, rivals in ((1, cases, ours, theirs), (-1, controls, theirs, ours)):
            slopes = _slopes(sites.scores, rivals.scores)
            counts = tally_sites(profile, without_context(sample), sites, slopes, flank).counts
            # Scaled to the full weight, since some sites have no letter in a column of the flank.
            gradient += (
                sign * counts * slopes.sum() / np.maximum(1e-300, counts.sum(axis=1))[:, None]
            )
            noise += float(slopes @ slopes)
    return gradient, noise


def _widened(profile: Profile, cases: Sample, controls: Sample) -> Profile:
    """Out to the last column of each flank in which sequences and controls clearly differ."""
    gradient, noise = _gradient(profile, cases, controls, _FLANK)
    freedom = len(profile.background) - 1
    chi_squared = (gradient**2 / profile.background).sum(axis=1) / noise
    clear = chi_squared > freedom + _CLEAR_DEVIATIONS * np.sqrt(2 * freedom)
    left, right = (_FLANK - [*side[:_FLANK], True].index(True) for side in (clear, clear[::-1]))
    profile = profile.spliced(len(profile), len(profile), profile.blanks(right))
    return profile.spliced(0, 0, profile.blanks(left))


def _without_sharpening(gradient: Array, profile: Profile) -> Array:
    """Scaling all scores up would flatter the smooth AUC, change no rank, and falsify the logo."""
    scores = np.log(profile.frequencies / profile.background)
    scores -= (profile.frequencies * scores).sum(axis=1, keepdims=True)
    sharpening = profile.frequencies * scores
    amount = (gradient * scores).sum() / max(1e-12, (sharpening * scores).sum())
    return np.asarray(gradient - amount * sharpening)


def polish(profile: Profile, cases: Sample, controls: Sample, widen: bool) -> Profile:
    profile = _widened(profile, cases, controls) if widen else profile
    start, free = profile.frequencies, ~profile.spacer[:, None]
    change, momentum = np.zeros((2, *start.shape))
    scale = 1e-12
    for step in range(_STEPS):
        gradient = _without_sharpening(_gradient(profile, cases, controls)[0] * free, profile)
        gradient -= _CAUTION / len(cases) * change
        momentum = (momentum + gradient) / 2
        scale = max(0.9 * scale, float(np.sqrt(np.mean(gradient**2))))
        change += _FIRST_STRIDE * (1 - step / _STEPS) * momentum / scale
        changed = start * np.exp(change)
        changed /= changed.sum(axis=1, keepdims=True)
        profile = replace(profile, frequencies=np.where(free, changed, start))
    return profile


def auc(profile: Profile, cases: Sample, controls: Sample) -> float:
    ours, theirs = best_sites(profile, cases).scores, np.sort(best_sites(profile, controls).scores)
    beaten = np.searchsorted(theirs, ours, "left") + np.searchsorted(theirs, ours, "right")
    return float(beaten.sum() / max(1, 2 * len(ours) * len(theirs)))
