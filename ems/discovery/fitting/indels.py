"""Find where a profile would gain most from an insertion, a deletion or a spacer.

The profile is cut in two, and one part slides along each likely site. A cut is promising if the
sites score better with a distribution of distances between the parts than with the current fixed
distance. This needs no refitting of the profile.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array
from ems.core.sequences import BREAK
from ems.discovery.data.sample import Sample
from ems.discovery.fitting.alignments import NATS_PER_POINT, tally_sites
from ems.discovery.fitting.e_step import e_step, site_places
from ems.discovery.fitting.em import LIKELY, ProfileFit
from ems.discovery.fitting.likelihood import first_and_last
from ems.discovery.fitting.site_prior import Posterior
from ems.models.profile.columns import Profile

RAREST = 0.05
"""The fraction of sites below which an indel is not worth modelling."""
_FLOOR_FACTOR = 2
"""Sharpening does not push a frequency below this multiple of its column's lowest frequency."""
_MAX_SHIFT = 16
"""The maximum number of positions by which a spacer may grow in one step."""
_INDELS = ((0, 1), (1, 1))
"""The openings for one indel. An opening (n, m) replaces n columns by a gap of 0 to m positions."""
_NEAR = ((0, 4), (2, 4), (4, 8))
"""The openings for a short spacer."""
_WIDE = ((0, _MAX_SHIFT), (4, _MAX_SHIFT), (12, 12 + _MAX_SHIFT))
"""The openings for a long spacer."""
_MARGIN = 2
"""The number of columns at either end in which an indel cannot be told from a substitution."""
_MOST_SITES = 500
_MIN_SITE_PROBABILITY = RAREST / 10
"""The posterior probability above which a site is used."""
_SHARPENING = 4
"""The power to which sharpening raises a column's odds."""
_TIE_BREAK = 1.6
"""The factor on the odds of the best site's letters, before they are raised to that power."""
_SCORE_FLOOR = -20
"""The floor on a letter's log-odds, in nats, which keeps sums accurate in a 32-bit float."""
_MAX_SHIFT_GAIN = 30
"""The cap on a site's gain from a shift, in nats, which keeps its odds within a 32-bit float."""
_TINY_ODDS = np.float32(1e-20)
_TINY_COUNT = np.float32(1e-6)
_MIXING_STEPS = 8
"""The number of EM iterations that estimate the fraction of sites with each gap length."""
_UNIFORM_WEIGHT = 0.1
"""The weight that is spread evenly over a new gap's lengths, so that EM may still use any."""

_Kinds = tuple[tuple[int, int], ...]


class _Opening(NamedTuple):
    gain: float
    start: int
    removed: int
    """The number of columns that the gap replaces. A single one is a deletion, and is kept."""
    chances: Array


def _sharpened(profile: Profile, posterior: Posterior, sample: Sample) -> Profile:
    """Return a stricter profile, since a plain fit blurs the columns beyond a common indel.

    Where two letters are about as common, the best site decides, so that one variant wins them all.
    """
    best = posterior.sites.take(np.argsort(-posterior.sites.scores, kind="stable")[:1])
    spelled = tally_sites(profile, sample.known_text, best, np.ones(1)).counts > LIKELY
    odds = profile.frequencies / profile.background * np.where(spelled, _TIE_BREAK, 1)
    odds = odds**_SHARPENING * profile.background
    sharp = odds / odds.sum(axis=1, keepdims=True)
    rarest = profile.frequencies.min(axis=1, keepdims=True)
    floor = np.minimum(profile.frequencies, _FLOOR_FACTOR * rarest)
    sharp = np.where(profile.informative[:, None], np.maximum(sharp, floor), profile.background)
    return replace(profile, frequencies=sharp / sharp.sum(axis=1, keepdims=True))


def _slid(profile: Profile, sample: Sample, places: Array, reverse: Array) -> Array:
    """Return (columns + 1, shifts, sites): prefix sums of column scores, in nats, at each shift."""
    shifts = np.arange(-_MAX_SHIFT, _MAX_SHIFT + 1)[:, None] * np.where(reverse, -1, 1)
    letters = sample.known_text.codes[places.T[:, None] + shifts]  # The padding lies before 0.
    letters = np.where(reverse & (letters != BREAK), DNA.size - 1 - letters, letters)
    table = np.maximum(_SCORE_FLOOR, profile.weights.letters * NATS_PER_POINT).astype(np.float32)
    scores = table[np.arange(len(profile))[:, None, None], letters]
    scores = np.where((places.T >= 0)[:, None], scores, 0)
    return np.concatenate([np.zeros_like(scores[:1]), scores.cumsum(axis=0)])


def _openings(sums: Array, probabilities: Array, removed: int, longest: int) -> Iterator[_Opening]:
    """Yield the useful ways to replace `removed` columns by a gap of 0 to `longest` positions."""
    left, right = sums[: len(sums) - removed], sums[-1] - sums[removed:]
    changes = np.arange(longest + 1) - removed
    # The stronger part is what located the sites, so the weaker one slides.
    weaker = left[:, _MAX_SHIFT] @ probabilities < right[:, _MAX_SHIFT] @ probabilities
    moved = np.where(
        weaker[:, None, None],
        left[:, _MAX_SHIFT - changes] + right[:, _MAX_SHIFT, None],
        left[:, _MAX_SHIFT, None] + right[:, _MAX_SHIFT + changes],
    )
    moved -= sums[-1, _MAX_SHIFT]
    if removed == 1:
        moved[:, 1] = 0
    odds = 1 - probabilities + probabilities * np.exp(np.minimum(_MAX_SHIFT_GAIN, moved))
    chances = np.full(odds.shape[:2], 1 / (longest + 1), np.float32)
    for _ in range(_MIXING_STEPS):
        mixed = np.einsum("cl,cls->cs", chances, odds) + _TINY_ODDS
        counts = chances * np.einsum("cls,cs->cl", odds - (1 - probabilities), 1 / mixed)
        counts += _TINY_COUNT
        chances = counts / counts.sum(axis=1, keepdims=True)
    gains = np.log(mixed).sum(axis=1) - (chances > RAREST / 2).sum(axis=1)
    for start in range(_MARGIN, len(gains) - _MARGIN):
        if chances[start].max() < 1 - RAREST / 2:
            yield _Opening(float(gains[start]), start, removed, chances[start].astype(float))


def _opened(profile: Profile, opening: _Opening) -> Profile:
    _, start, removed, chances = opening
    if removed != 1:
        least, most = first_and_last(chances >= RAREST)
        least, most = max(0, least - 1), min(len(chances) - 1, most + 1)
        profile = profile.spliced(start, start + removed, profile.blanks(most))
        start, chances = start + least // 2, chances[least : most + 1]
    smoothed = (chances + _UNIFORM_WEIGHT / len(chances)) / (chances.sum() + _UNIFORM_WEIGHT)
    return profile.with_stretch(start, smoothed)


def _best_opening(
    profile: Profile, sums: Array, probabilities: Array, kinds: _Kinds
) -> _Opening | None:
    fitting = (kind for kind in kinds if kind[0] < len(profile))
    promising = (
        each
        for kind in fitting
        for each in _openings(sums, probabilities, *kind)
        if each.gain > 0
        and all(
            each.start + each.removed <= s.start or s.stop <= each.start for s in profile.stretches
        )
    )
    return max(promising, key=lambda each: each.gain, default=None)


def _best_openings(
    profile: Profile, posterior: Posterior, sample: Sample, *groups: _Kinds
) -> Iterator[_Opening]:
    """Yield the best opening of each group of kinds."""
    likely = np.flatnonzero(posterior.probabilities > _MIN_SITE_PROBABILITY)
    if len(likely := likely[:: 1 + len(likely) // _MOST_SITES]):
        sites = posterior.sites.take(likely)
        probabilities = np.minimum(1, posterior.probabilities[likely], dtype=np.float32)
        positions = site_places(profile, sample.known_text, sites)
        sums = _slid(profile, sample, positions, sites.reverse)
        yield from filter(
            None, (_best_opening(profile, sums, probabilities, kinds) for kinds in groups)
        )


def indel_proposals(fit: ProfileFit, posterior: Posterior, sample: Sample) -> Iterator[Profile]:
    """Yield versions of a profile with one more gap.

    A strict profile rejects the very sites that need an indel, so a smoothed one is tried too.
    """
    profile, sharp = fit.profile, _sharpened(fit.profile, posterior, sample)
    lenient = replace(profile, frequencies=(profile.frequencies + profile.background) / 2)
    openings = [
        *_best_openings(profile, posterior, sample, _INDELS + _NEAR, _WIDE),
        *_best_openings(
            lenient, e_step(lenient, sample, fit.prior), sample, _INDELS + _NEAR + _WIDE
        ),
    ]
    yield from (_opened(profile, opening) for opening in openings)
    yield from (
        _opened(sharp, each) for each in _best_openings(sharp, posterior, sample, _INDELS, _NEAR)
    )
