"""Add spacers and indels to a profile, one at a time, while they raise the marginal likelihood.

A protein profile may also be *pinned* (anchored) to the ends of its sequences, if its sites lie at
a fixed distance from them.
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

_MAX_PEPTIDE_LENGTH = 20
"""The maximum length, in residues, of a sequence that a profile may span from end to end."""

_likelihood = attrgetter("likelihood")
_MIN_RELATIVE_GAIN = 0.02
"""The fraction of the log likelihood that a gap must add, unless it meets `_MIN_NATS_PER_SITE`."""
_MIN_NATS_PER_SITE = 0.15
"""The gain per site that is enough for a gap."""
_AMPLE_NATS = 60
"""The required gain above which the sample is thinned. It is several times any gap's penalty."""
_CLEAR_BITS = 0.4
"""The information content that some column on each side of a gap must have.

Weaker columns only reflect the composition around the sites.
"""
_PEPTIDE_FRACTION = 0.9
"""The fraction of the sequences that must be peptides, for a profile to span them."""
_USUAL_LENGTHS = (0.02, 0.98)
"""The quantiles of length between which peptides are used to build such a profile."""
_WINDOW_FRACTION = 0.9
"""The fraction of equally long sequences that marks them as windows, whose ends are not termini."""
_HEATS = ((2, 3), (4, 2))
"""The rounds of the race among proposals: the EM steps in each, and the proposals that survive."""
_FAR_BEHIND = 0.1
"""A proposal is dropped if it trails the fit by this fraction, plus -LIKELIHOOD_FLOOR nats."""


def _columns_at(sample: Sample, places: Array, probabilities: Array) -> Array:
    """Return the posterior mean letter frequencies at the (units, columns) positions `places`."""
    size = sample.alphabet.size
    counts = [np.bincount(sample.codes[each], probabilities, size)[:size] for each in places.T]
    return column_likelihoods(np.array(counts), sample.background)[1]


def _whole_peptides(posterior: Posterior, sample: Sample) -> Iterator[Profile]:
    """Yield profiles anchored at both ends, as in an MHC groove, with a bulge at each position."""
    lengths, held = np.diff(sample.bounds) - 1, posterior.occupied
    if np.quantile(lengths, _PEPTIDE_FRACTION) > _MAX_PEPTIDE_LENGTH:
        return
    least, most = np.quantile(lengths, _USUAL_LENGTHS, method="nearest").tolist()
    units = np.flatnonzero((lengths >= least) & (lengths <= most))
    chances = np.bincount(lengths[units] - least) + 1
    if most == least:
        return
    for cut in range(1, least):
        columns = np.arange(least)
        bulges = np.where(columns >= cut, lengths[units, None] - least, 0)
        positions = sample.bounds[units, None] + columns + bulges
        whole = Profile(
            _columns_at(sample, positions, held[units]), sample.background, (), True, True
        )
        whole = whole.spliced(cut, cut, whole.blanks(most - least))
        yield whole.with_stretch(cut, chances / chances.sum())


def _usual_distance(distances: Array, probabilities: Array) -> int | None:
    """Return the distance that most sites have, if it is short."""
    counts = np.bincount(np.maximum(0, distances), probabilities, 1)[: _MAX_PEPTIDE_LENGTH // 2]
    return int(counts.argmax()) if 2 * counts.max() > probabilities.sum() else None


def pinned_proposals(profile: Profile, posterior: Posterior, sample: Sample) -> Iterator[Profile]:
    """Yield versions of a profile that are anchored to the start or the end of the sequences."""
    windows = np.bincount(np.diff(sample.bounds)).max() >= _WINDOW_FRACTION * len(sample)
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
    """Return whether every gap varies in length, and lies between conserved columns or anchors."""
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
    return min(_MIN_RELATIVE_GAIN * abs(fit.likelihood), _MIN_NATS_PER_SITE * sites)


def _improved(fitter: ProfileFitter, fit: ProfileFit, may_pin: bool) -> ProfileFit | None:
    """Return the fit with the best further gap, or None if none gains enough."""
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
    """Return the fit with every gap that gains enough likelihood, or the same fit if none does.

    `may_pin` allows a profile that is anchored to the ends of its sequences.
    """
    sample, fraction = fitter.sample, _AMPLE_NATS / max(_AMPLE_NATS, _clear_gain(fitter, fit))
    enough = math.ceil(fraction * len(sample))
    if 2 * enough <= len(sample):
        on_few = replace(fitter, sample=sample.first(enough))
        plain = on_few.step(fit)
        gapped = with_gaps(on_few, plain, may_pin)
        return fit if gapped is plain else fitter.try_out(gapped)
    while better := _improved(fitter, fit, may_pin):
        fit = better
    return fit
