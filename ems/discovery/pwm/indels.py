"""Give a profile the insertions and deletions that its sites pay for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ems.discovery.data.sample import Sample
from ems.discovery.pwm.e_step import e_step, tally_sites
from ems.discovery.pwm.em import ProfileFit
from ems.models.profile.columns import Profile, Stretch

RAREST = 0.05
"""The share of sites below which an indel is not worth a place in the model."""
_START = 0.25
"""The chance of an indel when it is first tried."""
_MARGIN = 2
"""Columns at either end, where an indel could not be told from a substitution."""
_SHARPENING, _TIE_BREAK = 4, 1.6


def _inserted(profile: Profile, column: int, chance: float) -> Profile:
    wider = profile.spliced(column, column, profile.blanks(1))
    return wider.with_stretch(column, (1 - chance, chance))


def _deleted(profile: Profile, column: int, chance: float) -> Profile:
    return profile.with_stretch(column, (chance, 1 - chance))


def _sharpened(fit: ProfileFit, sample: Sample) -> Profile:
    """A plain fit blurs the columns beyond an indel, and then has no use for it. Undo that.

    Where two letters are about as common, the best site decides, so that one variant wins them all.
    """
    profile, (sites, shares) = fit.profile, e_step(fit.profile, sample, fit.prior)
    best = np.argsort(-sites.scores, kind="stable")[:1]
    spelled = tally_sites(profile, sample.known_text, sites.take(best), shares[best]).counts > 0
    odds = profile.frequencies / profile.background * np.where(spelled, _TIE_BREAK, 1)
    odds = odds**_SHARPENING * profile.background
    sharp = odds / odds.sum(axis=1, keepdims=True)
    floor = np.minimum(profile.frequencies, profile.frequencies.min(axis=1, keepdims=True) * 2)
    sharp = np.maximum(sharp, floor)
    return replace(profile, frequencies=sharp / sharp.sum(axis=1, keepdims=True))


def indel_proposals(fit: ProfileFit, sample: Sample) -> Iterator[Profile]:
    """Align with every indel allowed, and offer the two that the most sites take."""
    profile = _sharpened(fit, sample)
    taken = {column for s in profile.stretches for column in range(s.start, s.stop)}
    columns = [c for c in range(_MARGIN, len(profile) - _MARGIN) if c not in taken]
    if not columns:
        return
    # Each of these columns gets an optional one before it, which moves those that follow.
    moved = np.arange(len(profile)) + np.cumsum(np.isin(np.arange(len(profile)), columns))
    frequencies = profile.blanks(len(profile) + len(columns))
    frequencies[moved] = profile.frequencies
    stretches = [Stretch(int(moved[s.start]), s.chances) for s in profile.stretches]
    for column in moved[columns].tolist():
        stretches += [
            Stretch(column - 1, (1 - RAREST, RAREST)),
            Stretch(column, (RAREST, 1 - RAREST)),
        ]
    opened = Profile(frequencies, profile.background, tuple(sorted(stretches)))

    sites, shares = e_step(opened, sample, fit.prior)
    lacking = tally_sites(opened, sample.known_text, sites, shares).skipped / max(1, shares.sum())
    uses = np.stack([1 - lacking[moved[columns] - 1], lacking[moved[columns]]])
    for _ in range(2 if shares.sum() else 0):
        kind, place = np.unravel_index(uses.argmax(), uses.shape)
        if uses[kind, place] >= RAREST:
            yield (_inserted, _deleted)[kind](profile, columns[place], _START)
        uses[kind, place] = 0
