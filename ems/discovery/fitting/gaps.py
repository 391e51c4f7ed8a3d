"""Give a profile spacers and indels, one at a time, while the marginal likelihood says they pay.

A protein profile may also be *pinned* to the ends of its sequences, if its sites keep to them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample
from ems.discovery.fitting.e_step import e_step
from ems.discovery.fitting.em import ProfileFit, ProfileFitter
from ems.discovery.fitting.indels import RAREST, indel_proposals
from ems.discovery.fitting.likelihood import LIKELIHOOD_FLOOR, column_likelihoods
from ems.discovery.fitting.site_prior import Posterior
from ems.discovery.fitting.spacers import narrowed, spacer_proposals
from ems.kernels.threads import side_by_side
from ems.models.profile.columns import Profile
from ems.models.profile.scores import MOST_COLUMNS

_PEPTIDE = 20
"""Letters. A profile may span the whole of a sequence that is no longer."""

_likelihood = attrgetter("likelihood")
_CLEAR_GAIN, _CLEAR_NATS = 0.02, 0.15
"""A gap must add this share of the log likelihood, or else so much for each site."""
_AMPLE_NATS = 60
"""Several times what any gap costs. Once a clear gain is this large, more sites add nothing."""
_CLEAR_BITS = 0.4
"""Of some column on each side of it. Fainter ones only follow the letters round the sites."""
_PEPTIDE_SHARE = 0.9
"""So many of the sequences must be peptides, for a profile to span them."""
_USUAL_LENGTHS = (0.02, 0.98)
"""The quantiles between which a peptide's length is learnt from."""
_WINDOW_SHARE = 0.9
"""If so many sequences have one length, they were cut from proteins whose ends lie elsewhere."""
_HEATS = ((2, 3), (4, 2))
"""Proposals race as seeds do. A heat has so many steps, and so many proposals go on."""
_FAR_BEHIND = 0.1
"""A proposal is out if it trails the fit hopelessly, and by this share of it besides."""


def _columns_at(sample: Sample, places: Array, probabilities: Array) -> Array:
    """Return the frequencies of the letters at (units, columns) of places."""
    size = sample.alphabet.size
    counts = [np.bincount(sample.codes[each], probabilities, size)[:size] for each in places.T]
    return column_likelihoods(np.array(counts), sample.background)[1]


def _whole_peptides(posterior: Posterior, sample: Sample) -> Iterator[Profile]:
    """Yield profiles held by both ends, as in an MHC groove, with a bulge at each place in turn."""
    lengths, held = np.diff(sample.bounds) - 1, posterior.occupied
    if np.quantile(lengths, _PEPTIDE_SHARE) > _PEPTIDE:
        return
    least, most = np.quantile(lengths, _USUAL_LENGTHS, method="nearest").tolist()
    units = np.flatnonzero((lengths >= least) & (lengths <= most))
    chances = np.bincount(lengths[units] - least) + 1
    if most == least:
        return
    for cut in range(1, least):
        columns = np.arange(least)
        bulges = np.where(columns >= cut, lengths[units, None] - least, 0)
        places = sample.bounds[units, None] + columns + bulges
        whole = Profile(_columns_at(sample, places, held[units]), sample.background, (), True, True)
        whole = whole.spliced(cut, cut, whole.blanks(most - least))
        yield whole.with_stretch(cut, chances / chances.sum())


def _usual_distance(distances: Array, probabilities: Array) -> int | None:
    """Return the distance that most sites have, if it is short."""
    counts = np.bincount(np.maximum(0, distances), probabilities, 1)[: _PEPTIDE // 2]
    return int(counts.argmax()) if 2 * counts.max() > probabilities.sum() else None


def pinned_proposals(profile: Profile, posterior: Posterior, sample: Sample) -> Iterator[Profile]:
    """Yield versions of a profile that keep to the start or the end of their sequences."""
    windows = np.bincount(np.diff(sample.bounds)).max() >= _WINDOW_SHARE * len(sample)
    if windows or profile.at_start or profile.at_end:
        return
    yield from _whole_peptides(posterior, sample)
    (units, starts, *_), width = posterior.sites, len(profile)
    before = _usual_distance(starts - sample.bounds[units], posterior.probabilities)
    if before is not None:
        yield replace(profile.spliced(0, 0, profile.blanks(before)), at_start=True)
    after = _usual_distance(sample.bounds[units + 1] - 1 - posterior.ends, posterior.probabilities)
    if after is not None:
        yield replace(profile.spliced(width, width, profile.blanks(after)), at_end=True)


def _proposals(fitter: ProfileFitter, fit: ProfileFit, may_pin: bool) -> Iterator[Profile]:
    profile, sample = fit.profile, fitter.sample
    posterior = e_step(profile, sample, fit.prior)
    if may_pin and not (sample.alphabet.is_nucleic or fitter.space.lengths):
        yield from pinned_proposals(profile, posterior, sample)
    yield from spacer_proposals(profile, posterior, sample)
    yield from indel_proposals(fit, posterior, sample)


def _has_real_gaps(profile: Profile) -> bool:
    """Return whether each gap varies, and lies between clear columns or ends of the sequence."""
    clear = profile.information >= _CLEAR_BITS
    return all(
        max(stretch.chances) <= 1 - RAREST
        and (profile.at_start or clear[: stretch.start].any())
        and (profile.at_end or clear[stretch.stop :].any())
        for stretch in profile.stretches
    )


def _clear_gain(fitter: ProfileFitter, fit: ProfileFit) -> float:
    """Return the log likelihood that a further gap must add."""
    sites = fit.prior.rate * len(fitter.sample) * (1 + fit.prior.crowding)
    return min(_CLEAR_GAIN * abs(fit.likelihood), _CLEAR_NATS * sites)


def _improved(fitter: ProfileFitter, fit: ProfileFit, may_pin: bool) -> ProfileFit | None:
    """Return the fit with the best further gap, or None if none clearly pays."""
    proposals = (p for p in _proposals(fitter, fit, may_pin) if len(p) <= MOST_COLUMNS)
    trials = [ProfileFit(-math.inf, each, fit.prior.loosened()) for each in proposals]
    hopeless = fit.likelihood - _FAR_BEHIND * abs(fit.likelihood) + LIKELIHOOD_FLOOR
    for steps, count in _HEATS:
        tried = side_by_side(partial(fitter.converge, most_steps=steps, loose=True), trials)
        leaders = sorted(tried, key=_likelihood, reverse=True)[:count]
        trials = [
            f._replace(profile=narrowed(f.profile)) for f in leaders if f.likelihood > hopeless
        ]
    least = max(0, fit.likelihood) + _clear_gain(fitter, fit)
    fits = side_by_side(fitter.converge, trials)
    fits = [fit for fit in fits if fit.likelihood > least and _has_real_gaps(fit.profile)]
    return max(fits, key=_likelihood, default=None)


def with_gaps(fitter: ProfileFitter, fit: ProfileFit, may_pin: bool) -> ProfileFit:
    """Return the fit with every gap that pays, or the same fit if none does.

    `may_pin` allows a profile that keeps to the ends of its sequences.
    """
    sample, share = fitter.sample, _AMPLE_NATS / max(_AMPLE_NATS, _clear_gain(fitter, fit))
    enough = math.ceil(share * len(sample))
    if 2 * enough <= len(sample):
        on_few = replace(fitter, sample=sample.first(enough))
        plain = on_few.step(fit)
        gapped = with_gaps(on_few, plain, may_pin)
        return fit if gapped is plain else fitter.try_out(gapped)
    while better := _improved(fitter, fit, may_pin):
        fit = better
    return fit
