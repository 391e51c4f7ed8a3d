"""Give a profile a spacer or indels, where the marginal likelihood says that they pay."""

import math
from collections.abc import Iterable

from ems.discovery.pwm.em import ProfileFit, ProfileFitter
from ems.discovery.pwm.indels import RAREST, indel_proposals
from ems.discovery.pwm.spacers import narrowed, spacer_proposals
from ems.models.profile.columns import Profile

_CLEAR_GAIN = 0.02
"""The share of the log likelihood that an indel or a spacer must add."""


def _improved(fitter: ProfileFitter, fit: ProfileFit, proposals: Iterable[Profile]) -> ProfileFit:
    """The best proposal if it clearly pays, or else the fit as it was."""
    trials = [fitter.try_out(ProfileFit(-math.inf, each, fit.prior)) for each in proposals]
    best = max(trials, key=lambda trial: trial.likelihood, default=None)
    if not best or best.likelihood < fit.likelihood - 0.1 * abs(fit.likelihood):
        return fit
    best = fitter.settle(best)
    best = fitter.try_out(best._replace(profile=narrowed(best.profile)))
    common = all(max(s.chances) <= 1 - RAREST for s in best.profile.stretches)
    return best if common and best.likelihood > max(0, fit.likelihood) * (1 + _CLEAR_GAIN) else fit


def with_gaps(fitter: ProfileFitter, fit: ProfileFit) -> ProfileFit:
    spaced = _improved(fitter, fit, spacer_proposals(fit, fitter.sample))
    while True:
        before, fit = fit, _improved(fitter, fit, indel_proposals(fit, fitter.sample))
        if fit is before or spaced.likelihood > fit.likelihood:
            return max(fit, spaced, key=lambda each: each.likelihood)
