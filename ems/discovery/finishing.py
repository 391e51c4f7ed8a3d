"""From a fitted profile to the motif that is reported."""

from ems.discovery.data.contrast import Contrast
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.em import ProfileFit, ProfileFitter
from ems.discovery.pwm.polish import auc, polish
from ems.discovery.pwm.site_prior import SitePrior
from ems.discovery.significance import site_threshold, unit_scores
from ems.discovery.sizes import Allowed
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif

_REFITTING_STEPS = 3
_WORTH_POLISHING = 0.005
"""The AUC to be gained on held-out sequences. Polished frequencies are less true to the sites."""


def with_threshold(
    profile: Profile, prior: SitePrior, cases: Sample, shuffles: Sample
) -> ProfileMotif:
    ours, theirs = (unit_scores(profile, SitePrior(), sample) for sample in (cases, shuffles))
    return ProfileMotif(
        cases.alphabet.decode(profile.likeliest), profile, site_threshold(ours, theirs, prior.rate)
    )


def _is_worth_polishing(
    profile: Profile, training: Contrast, testing: Contrast, allowed: Allowed
) -> bool:
    trial = polish(profile, training.cases, training.shuffles, widen=not allowed.lengths)
    before, after = (auc(each, testing.cases, testing.shuffles) for each in (profile, trial))
    return after - before >= _WORTH_POLISHING


def finished(
    fit: ProfileFit, training: Contrast, testing: Contrast, allowed: Allowed
) -> ProfileMotif:
    """Once a profile has passed its test, the held-out sequences can improve it too."""
    cases = training.cases.followed_by(testing.cases)
    shuffles = training.shuffles.followed_by(testing.shuffles)
    profile = ProfileFitter(cases, allowed).settle(fit, _REFITTING_STEPS).profile
    # Given real controls, what merely tells sequences from shuffles is not wanted.
    if training.given is None and _is_worth_polishing(fit.profile, training, testing, allowed):
        profile = polish(profile, cases, shuffles, widen=not allowed.lengths)
    return with_threshold(profile, fit.prior, cases, shuffles)
