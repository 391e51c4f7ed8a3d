"""A fitted motif as the search sees it, whatever its model.

`Form` says what the search asks of any. There are two kinds: a profile, and an (l,d) string.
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
from ems.discovery.evidence.evalue import Evidence, profile_evidence, string_evidence
from ems.discovery.evidence.threshold import Threshold, balanced_threshold, choose_threshold
from ems.discovery.fitting.affinity import fitted_to_scores
from ems.discovery.fitting.alignments import NATS_PER_POINT
from ems.discovery.fitting.discriminative import discriminative_step
from ems.discovery.fitting.e_step import site_price
from ems.discovery.fitting.em import ProfileFit, ProfileFitter, seed_fit
from ems.discovery.fitting.parts import parts
from ems.discovery.fitting.space import MotifSpace
from ems.discovery.fitting.strings import StringFit, StringFitter
from ems.models.catalogue import Discoverable
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif
from ems.models.profile.prosite import prosite

_KEPT_WEALTH = 0.9
"""The share of its log wealth that a matrix must keep when it is fitted to a score."""
_REFITTING_STEPS = 3


class Setting(NamedTuple):
    """The sequences as they now stand, and the motifs that the user allows."""

    contrast: Contrast
    space: MotifSpace

    def following(self, view: int) -> "Setting":
        """Return the setting for a motif of some view. One of an interval is tested only there."""
        if self.contrast.pool.interval(view) is None:
            return self
        return self._replace(contrast=self.contrast.in_view(view))

    def must_beat_pairs(self, likelihood: float) -> bool:
        """Return whether this is the likelihood of a protein motif, and is to be evidence."""
        return likelihood > 0 and self.contrast.is_shuffled and not self.space.alphabet.is_nucleic


class Thresholded(NamedTuple):
    listed: Discoverable
    sure: Discoverable
    """With only the sites that are hidden. A doubtful one may be a related factor's."""
    threshold: Threshold


class Candidate(NamedTuple):
    evidence: Evidence
    form: "Form"


FormsOfMatrix = Callable[[ProfileFit], list["Form"]]


class Form(Protocol):
    """What the search asks of a fitted motif."""

    @property
    def likelihood(self) -> float:
        """The log marginal likelihood, or -inf if it was fitted to the contrast."""

    def tested(self, setting: Setting) -> Candidate:
        """Return it with its evidence."""

    def refitted(self, setting: Setting, view: int) -> Candidate:
        """Return it after some more steps of the kind that it came by."""

    def by_affinity(self, setting: Setting, evidence: Evidence) -> Candidate:
        """Return it with its letters' weights fitted to a score, if it has any and that helps."""

    def rivals(self, setting: Setting, forms_of: FormsOfMatrix) -> list["Form"]:
        """Return the forms that might take its place, the likeliest first."""

    def parts(self, setting: Setting, view: int) -> list["Form"]:
        """Return the motifs that it seems to be a chimera of."""

    def shape(self, cases: Sample) -> Array:
        """Return its letter frequencies by column."""

    def matches(self, pool: Pool) -> Matches:
        """Return the places that resemble it."""

    def thresholded(self, contrast: Contrast, view: int) -> Thresholded:
        """Return it as a motif with a threshold, which then has sites."""

    def is_vague(self, cases: Sample) -> bool:
        """Return whether none of its positions is clear."""


def profile_fitter(setting: Setting) -> ProfileFitter:
    """Return the fitter of profiles to a setting's cases."""
    return ProfileFitter(setting.contrast.cases, setting.space)


@dataclass(frozen=True)
class ProfileForm:
    """A weight matrix, or a profile with gaps. `Form` describes its methods."""

    fit: ProfileFit

    @property
    def likelihood(self) -> float:
        return self.fit.likelihood

    def tested(self, setting: Setting) -> Candidate:
        likelihood = self.likelihood
        if likelihood == -math.inf and setting.contrast.is_shuffled:
            likelihood = profile_fitter(setting).step(self.fit).likelihood
        if setting.must_beat_pairs(likelihood):
            fitter = ProfileFitter(setting.contrast.cases.with_pairs, setting.space)
            likelihood = min(likelihood, fitter.step(self.fit).likelihood)
        return Candidate(profile_evidence(self.fit.profile, likelihood, *setting), self)

    def by_contrast(self, setting: Setting, view: int, steps: int) -> Candidate:
        """Return it after so many steps that fit it to what sets the cases apart.

        Where there is little to learn from, steps may only add noise, and are then undone. Against
        shuffles there is no need, as the likelihood looks after such faint motifs.
        """
        contrast, space = setting
        profile: Profile | None = self.fit.profile
        for _ in range(steps):
            if profile is not None:
                profile = discriminative_step(profile, contrast, view, space)
        new = None
        if profile is not None:
            new = ProfileForm(self.fit._replace(profile=profile)).tested(setting)
        if new and (new.evidence.is_significant or contrast.is_shuffled):
            return new
        old = self.tested(setting)
        if len(self.fit.profile) not in space.edits:
            old = old._replace(evidence=Evidence(-math.inf, view))
        if new is None:
            return old
        return max(new, old, key=attrgetter("evidence"))

    def refitted(self, setting: Setting, view: int) -> Candidate:
        if self.likelihood > -math.inf:
            return ProfileForm(profile_fitter(setting).try_out(self.fit)).tested(setting)
        return self.by_contrast(setting, view, _REFITTING_STEPS)

    def by_affinity(self, setting: Setting, evidence: Evidence) -> Candidate:
        """Fit it to a score. The signal is the same, so the old evidence stands if stronger."""
        contrast, space = setting
        if self.fit.profile.stretches:
            return Candidate(evidence, self)
        profile = fitted_to_scores(self.fit.profile, contrast, evidence.view, space)
        fitted = ProfileForm(self.fit._replace(profile=profile))
        old, new = (contrast.log_lrs(f.matches(contrast.pool)).max() for f in (self, fitted))
        if new < _KEPT_WEALTH * old or fitted.is_vague(contrast.cases):
            return Candidate(evidence, self)
        return Candidate(max(evidence, fitted.tested(setting).evidence), fitted)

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
        """Choose its threshold. Counts see only best sites, so the likelihood lets in more."""
        profile, cases, matches = self.fit.profile, contrast.cases, self.matches(contrast.pool)
        whole, lower = contrast.ranking(matches, WHOLE), []
        if contrast.response.kind != "score" and len(whole.response):
            lower.append(balanced_threshold(whole))
        if contrast.response.kind != "score" and self.likelihood > 0:
            price = round(site_price(profile, cases, self.fit.prior) / NATS_PER_POINT)
            lower.append(max(contrast.pool.least_score, price))
        threshold = choose_threshold(contrast, matches, view, lower)
        motif = ProfileMotif(cases.alphabet.decode(profile.likeliest), profile, threshold.score)
        return Thresholded(motif, replace(motif, threshold=threshold.sure), threshold)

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

    @property
    def likelihood(self) -> float:
        return self.fit.likelihood

    def tested(self, setting: Setting) -> Candidate:
        motif, cases, likelihood = self.fit.motif, setting.contrast.cases, self.likelihood
        if setting.must_beat_pairs(likelihood):
            fitter = StringFitter(cases.with_pairs, setting.space)
            again = fitter.judge(cases.alphabet.encode_motif(motif.name), motif.d, motif.indels)
            likelihood = min(likelihood, again.likelihood)
        sites = len(self.fit.likely.starts)
        return Candidate(string_evidence(motif, likelihood, sites, *setting), self)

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
        """Keep its d, unless the last edits let in so much that the count hides it."""
        motif = self.fit.motif
        threshold = choose_threshold(contrast, self.matches(contrast.pool), view, [EDIT_SCORE])
        spare_edits = max(0, math.ceil(threshold.score / EDIT_SCORE) - 1)
        motif = replace(motif, d=motif.d - spare_edits)
        return Thresholded(motif, motif, threshold)

    def is_vague(self, cases: Sample) -> bool:
        return False
