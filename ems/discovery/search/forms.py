"""A common interface to fitted motifs, whatever their model.

`Form` is that interface. Profiles and (l,d) strings implement it here, and fixed-offset motifs in
`columns.py`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple, Protocol

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.aligned import align_sites
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import EDIT_SCORE, Pool
from ems.discovery.data.sample import Sample
from ems.discovery.data.views import WHOLE
from ems.discovery.evidence.calibration import search_offset
from ems.discovery.evidence.degenerate import UNUSUAL, degenerate_words
from ems.discovery.evidence.evalue import Evidence, Hypothesis, evaluate
from ems.discovery.evidence.repeats import is_in_long_repeat
from ems.discovery.evidence.threshold import Threshold, balanced_threshold, choose_threshold
from ems.discovery.fitting.affinity import fitted_to_scores
from ems.discovery.fitting.alignments import NATS_PER_POINT
from ems.discovery.fitting.discriminative import discriminative_step
from ems.discovery.fitting.e_step import site_price
from ems.discovery.fitting.em import ProfileFit, ProfileFitter, seed_fit
from ems.discovery.fitting.parts import parts
from ems.discovery.fitting.space import MotifSpace
from ems.discovery.fitting.strings import StringFit, StringFitter
from ems.discovery.search.masks import Mask, SiteMask
from ems.models.catalogue import Discoverable
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif
from ems.models.profile.prosite import prosite

_KEPT_LOG_LR = 0.9
"""The fraction of its log-likelihood ratio that a matrix must keep when it is fitted to a score."""
_MODEL_WEIGHTS = {"profile": 1 - UNUSUAL, "string": UNUSUAL, "columns": UNUSUAL}
"""The models' relative prior weights, which are normalised over those that a search allows."""
_REPEAT_REACH = 300
"""The length of an Alu, in bp."""
_REFITTING_STEPS = 3


class Setting(NamedTuple):
    """A contrast in its current state, and the motif space that the user allows."""

    contrast: Contrast
    space: MotifSpace

    def in_view(self, view: int) -> "Setting":
        """Return the setting that tests in one view only."""
        return self._replace(contrast=self.contrast.in_view(view))

    @property
    def models(self) -> list[str]:
        """The models that are searched. A motif at fixed offsets has no length to choose."""
        models = ["profile", "string"] if self.space.model == "auto" else [self.space.model]
        has_columns = self.contrast.pool.layout.windows is not None and not self.space.lengths
        return [*models, "columns"] if has_columns and "profile" in models else models

    def log_weight(self, model: str) -> float:
        """Return the log of a model's fraction of the Bonferroni weight."""
        return math.log(_MODEL_WEIGHTS[model] / sum(_MODEL_WEIGHTS[each] for each in self.models))

    @property
    def offset(self) -> float:
        """The calibration offset of this kind of search, in nats."""
        is_restricted = self.space.model == "string" or bool(self.space.lengths)
        return search_offset(
            self.contrast.design, len(self.contrast.pool.text.codes), is_restricted
        )

    def likelihood_test(self, fitted: float, in_sample: Callable[[Sample], float]) -> float | None:
        """Return a motif's log Bayes factor, or None if the design does not test it.

        `fitted` is its value from the fit, or -inf if `in_sample` must compute it. Proteins are
        fitted against an order-0 background, but a motif must beat the order-1 background too.
        """
        if not self.contrast.design.is_shuffled:
            return None
        likelihood = in_sample(self.contrast.cases) if fitted == -math.inf else fitted
        if likelihood < -self.offset or self.space.alphabet.is_nucleic:
            return likelihood
        return min(likelihood, in_sample(self.contrast.cases.with_pairs))


class Thresholded(NamedTuple):
    """A motif as it is listed, with its score threshold and its mask."""

    listed: Discoverable
    mask: Mask
    """The mask of the high-confidence sites only. A weaker site may be a related factor's."""
    threshold: Threshold
    offset: int | None = None
    """For a fixed-offset motif, the 0-based position in the sequence at which every site starts."""


def _site_mask(sure: Discoverable, cases: Sample) -> Mask:
    """Return the mask of a motif's sites, and of all of any long repeat that they lie in."""
    is_long_repeat = is_in_long_repeat(cases.locate(sure), len(sure.name), cases)
    return SiteMask(sure, _REPEAT_REACH if is_long_repeat else 0)


class Candidate(NamedTuple):
    evidence: Evidence
    form: "Form"


FormsOfMatrix = Callable[[ProfileFit], list["Form"]]


class Form(Protocol):
    """The operations that the search needs from a fitted motif."""

    @property
    def likelihood(self) -> float:
        """The log marginal likelihood ratio, or -inf if the motif was fitted discriminatively."""

    @property
    def is_fixed(self) -> bool:
        """Whether the motif lies at one fixed offset."""

    def tested(self, setting: Setting, threshold: int | None = None) -> Candidate:
        """Return the motif with its evidence. Pass the threshold once it is to be listed."""

    def refitted(self, setting: Setting, view: int) -> Candidate:
        """Return the motif after more steps of the method that fitted it, with its evidence."""

    def by_affinity(self, setting: Setting, evidence: Evidence) -> Candidate:
        """Return the motif with its PWM fitted to a score, if it has a PWM and that helps."""

    def rivals(self, setting: Setting, forms_of: FormsOfMatrix) -> list["Form"]:
        """Return the forms that might replace this one, the likeliest first."""

    def parts(self, setting: Setting, view: int) -> list["Form"]:
        """Return the motifs that this one seems to be a chimera of."""

    def shape(self, cases: Sample) -> Array:
        """Return the motif's letter frequencies by column."""

    def matches(self, pool: Pool) -> Matches:
        """Return the motif's matches in a pool."""

    def thresholded(self, contrast: Contrast, view: int) -> Thresholded:
        """Return the motif with a chosen score threshold, which defines its sites."""

    def is_vague(self, cases: Sample) -> bool:
        """Return whether the motif has no informative position."""


def profile_fitter(setting: Setting) -> ProfileFitter:
    """Return the fitter of profiles to a setting's cases."""
    return ProfileFitter(setting.contrast.cases, setting.space)


@dataclass(frozen=True)
class ProfileForm:
    """A PWM, or a profile with gaps. `Form` describes its methods."""

    fit: ProfileFit
    is_fixed = False

    @property
    def likelihood(self) -> float:
        return self.fit.likelihood

    def tested(self, setting: Setting, threshold: int | None = None) -> Candidate:
        pool, profile = setting.contrast.pool, self.fit.profile

        def likelihood_in(sample: Sample) -> float:
            return ProfileFitter(sample, setting.space).step(self.fit).likelihood

        words = degenerate_words(profile, pool.both_strands)
        motif = Hypothesis(
            matches=self.matches(pool),
            matches_in=self.matches,
            stand_ins=[(pool.matches(word), log_weight) for word, log_weight in words],
            offset=setting.offset,
            log_weight=setting.log_weight("profile") if "profile" in setting.models else 0,
            profile=profile,
            likelihood=setting.likelihood_test(self.likelihood, likelihood_in),
        )
        return Candidate(evaluate(motif, setting.contrast, threshold), self)

    def by_contrast(self, setting: Setting, view: int, steps: int) -> Candidate:
        """Return the motif after `steps` steps of discriminative fitting, with its evidence.

        With little signal, the steps may only add noise, and are then undone. Against shuffles they
        are always kept, as the likelihood fit takes care of such faint motifs.
        """
        contrast, space = setting
        profile: Profile | None = self.fit.profile
        for _ in range(steps):
            if profile is not None:
                profile = discriminative_step(profile, contrast, view, space)
        new = None
        if profile is not None:
            new = ProfileForm(self.fit._replace(profile=profile)).tested(setting)
        if new and (new.evidence.is_significant or contrast.design.is_shuffled):
            return new
        old = self.tested(setting)
        if len(self.fit.profile) not in space.edits:
            old = old._replace(evidence=Evidence(view))
        if new is None:
            return old
        return max(new, old, key=attrgetter("evidence"))

    def refitted(self, setting: Setting, view: int) -> Candidate:
        if self.likelihood > -math.inf:
            return ProfileForm(profile_fitter(setting).try_out(self.fit)).tested(setting)
        return self.by_contrast(setting, view, _REFITTING_STEPS)

    def by_affinity(self, setting: Setting, evidence: Evidence) -> Candidate:
        """Return the PWM fitted to a score, unless that loses its signal or its significance."""
        contrast, space = setting
        if self.fit.profile.stretches:
            return Candidate(evidence, self)
        view = contrast.pool.cut_of(evidence.view)  # A tail has too few rows to fit weights to.
        profile = fitted_to_scores(self.fit.profile, contrast, view, space)
        fitted = ProfileForm(self.fit._replace(profile=profile))
        old, new = (
            contrast.separation(form.matches(contrast.pool), view).log_lr for form in (self, fitted)
        )
        if new >= _KEPT_LOG_LR * old and not fitted.is_vague(contrast.cases):
            tested = (fitted.tested(setting.in_view(each)) for each in {view, evidence.view})
            candidate = max(tested, key=attrgetter("evidence"))
            keeps_half = candidate.evidence.log_e > evidence.log_e / 2
            if candidate.evidence > evidence or (keeps_half and candidate.evidence.is_significant):
                return candidate
        return Candidate(evidence, self)

    def rivals(self, setting: Setting, forms_of: FormsOfMatrix) -> list[Form]:
        return forms_of(self.fit)

    def parts(self, setting: Setting, view: int) -> list[Form]:
        profile, prior = self.fit.profile, self.fit.prior
        price = site_price(profile, setting.contrast.cases, prior)
        halves = parts(profile, setting.contrast, view, price)
        return [ProfileForm(ProfileFit(-math.inf, half, prior)) for half in halves]

    def shape(self, cases: Sample) -> Array:
        return np.asarray(self.fit.profile.frequencies[self.fit.profile.usual])

    def matches(self, pool: Pool) -> Matches:
        return pool.matches(self.fit.profile)

    def thresholded(self, contrast: Contrast, view: int) -> Thresholded:
        """Return the motif with its threshold, lowered to the F1 or EM one if the count allows.

        The count test sees only each unit's best site, so its own optimum would leave out weaker
        sites.
        """
        profile, cases, matches = self.fit.profile, contrast.cases, self.matches(contrast.pool)
        whole, lower = contrast.ranking(matches, WHOLE), []
        if not contrast.design.is_ranked and len(whole.response):
            lower.append(balanced_threshold(whole))
        if not contrast.design.is_ranked and self.likelihood > 0:
            price = round(site_price(profile, cases, self.fit.prior) / NATS_PER_POINT)
            lower.append(max(contrast.pool.least_score, price))
        threshold = choose_threshold(contrast, matches, view, lower)
        motif = ProfileMotif(cases.alphabet.decode(profile.likeliest), profile, threshold.score)
        sure = replace(motif, threshold=threshold.sure)
        return Thresholded(motif, _site_mask(sure, cases), threshold)

    def is_vague(self, cases: Sample) -> bool:
        return not prosite(self.fit.profile, cases.alphabet)


def string_fitter(setting: Setting) -> StringFitter:
    """Return the fitter of strings to a setting's cases."""
    cases = setting.contrast.cases
    return StringFitter(cases, setting.space, leaping=cases.is_small)


@dataclass(frozen=True)
class StringForm:
    """An (l,d) string. `Form` describes its methods."""

    fit: StringFit
    is_fixed = False

    @property
    def likelihood(self) -> float:
        return self.fit.likelihood

    def tested(self, setting: Setting, threshold: int | None = None) -> Candidate:
        string, (contrast, space) = self.fit.motif, setting
        letters, matches = space.alphabet.encode_motif(string.name), self.matches(contrast.pool)

        def likelihood_in(sample: Sample) -> float:
            return StringFitter(sample, space).judge(letters, string.d, string.indels).likelihood

        motif = Hypothesis(
            matches=matches,
            matches_in=self.matches,
            stand_ins=[(matches, -space.log_strings(len(letters)))],
            offset=setting.offset,
            log_weight=setting.log_weight("string"),
            profile=seed_fit(letters, contrast.cases.background, 0).profile,
            likelihood=setting.likelihood_test(self.likelihood, likelihood_in),
        )
        return Candidate(evaluate(motif, contrast, threshold), self)

    def refitted(self, setting: Setting, view: int) -> Candidate:
        motif = self.fit.motif
        letters = setting.contrast.cases.alphabet.encode_motif(motif.name)
        again = string_fitter(setting).judge(letters, motif.d, motif.indels, final=True)
        return StringForm(again).tested(setting)

    def by_affinity(self, setting: Setting, evidence: Evidence) -> Candidate:
        return Candidate(evidence, self)

    def rivals(self, setting: Setting, forms_of: FormsOfMatrix) -> list[Form]:
        if setting.space.model != "auto":
            return [self]
        cases = setting.contrast.cases
        matrix = seed_fit(cases.alphabet.encode_motif(self.fit.motif.name), cases.background, 0)
        return [form for form in forms_of(matrix) if form.likelihood > self.likelihood]

    def parts(self, setting: Setting, view: int) -> list[Form]:
        return []

    def shape(self, cases: Sample) -> Array:
        motif = self.fit.motif
        aligned = align_sites(
            cases.codes, cases.locate(motif), len(motif.name), cases.alphabet.size
        )
        counts = aligned.counts + cases.background
        return np.asarray(counts / counts.sum(axis=1, keepdims=True))

    def matches(self, pool: Pool) -> Matches:
        return pool.string_matches(self.fit.motif)

    def thresholded(self, contrast: Contrast, view: int) -> Thresholded:
        """Return the string with its d, which is reduced if the last edits admit mostly noise."""
        motif = self.fit.motif
        threshold = choose_threshold(contrast, self.matches(contrast.pool), view, [EDIT_SCORE])
        spare_edits = max(0, math.ceil(threshold.score / EDIT_SCORE) - 1)
        motif = replace(motif, d=motif.d - spare_edits)
        return Thresholded(motif, _site_mask(motif, contrast.cases), threshold)

    def is_vague(self, cases: Sample) -> bool:
        return False
