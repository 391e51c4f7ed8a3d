"""From a fitted profile to the motif that is reported."""

from ems.discovery.contrast import Contrast
from ems.discovery.fitting.polish import auc, polish
from ems.discovery.fitting.profiles import ProfileFit, ProfileFitter
from ems.discovery.fitting.whereabouts import Prior
from ems.discovery.sample import Sample
from ems.discovery.significance import site_threshold, unit_scores
from ems.discovery.sizes import Allowed
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif

_REFITTING_STEPS = 3
_WORTH_POLISHING = 0.005
"""The AUC to be gained on held-out sequences. Polished frequencies are less true to the sites."""


def with_threshold(profile: Profile, prior: Prior, cases: Sample, shuffles: Sample) -> ProfileMotif:
    ours, theirs = (unit_scores(profile, Prior(), sample) for sample in (cases, shuffles))
    return ProfileMotif(
        cases.alphabet.decode(profile.likeliest), profile, site_threshold(ours, theirs, prior.rate)
    )


def finished(
    fit: ProfileFit, training: Contrast, testing: Contrast, allowed: Allowed
) -> ProfileMotif:
    """Once a profile has passed its test, the held-out sequences can improve it too."""
    cases = training.cases.followed_by(testing.cases)
    shuffles = training.shuffles.followed_by(testing.shuffles)
    profile = ProfileFitter(cases, allowed).settle(fit, _REFITTING_STEPS).profile
    trial = polish(fit.profile, training.cases, training.shuffles, widen=not allowed.lengths)
    before, after = (auc(each, testing.cases, testing.shuffles) for each in (fit.profile, trial))
    if after - before >= _WORTH_POLISHING:
        profile = polish(profile, cases, shuffles, widen=not allowed.lengths)
    return with_threshold(profile, fit.prior, cases, shuffles)
