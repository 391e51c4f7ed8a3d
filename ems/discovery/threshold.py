"""The score from which a place counts as a profile's site."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ems.discovery.candidates import Candidate
from ems.discovery.data.contrast import Contrast, Matches, Ranking
from ems.discovery.pwm.alignments import NATS_PER_UNIT
from ems.discovery.pwm.e_step import site_price
from ems.models.profile.motif import ProfileMotif
from ems.models.strings.motif import StringMotif


class Thresholded(NamedTuple):
    listed: ProfileMotif | StringMotif
    erased: ProfileMotif | StringMotif
    """With the threshold that separates best. A doubtful site may be a related factor's."""


def _best_balance(ranking: Ranking) -> int:
    """Of precision and recall (their F1), where the controls tell how many sites are false."""
    sites, is_case, shares = ranking
    stops, listed = np.flatnonzero(np.diff(sites.scores, append=-1)), np.cumsum(is_case)
    true = listed - np.cumsum(np.where(is_case, 0, shares / np.maximum(1e-9, 1 - shares)))
    f1 = true / (listed + max(1, true[stops].max()))
    return int(sites.scores[stops[f1[stops].argmax()]])


def thresholds(matches: Matches, view: int, contrast: Contrast) -> tuple[int, int]:
    """One that may list the sites better, and the one that separates best in a view."""
    sure = contrast.ranking(matches, view).separation().threshold
    whole = contrast.ranking(matches, 0)
    return min(sure, _best_balance(whole)) if len(whole.shares) else sure, sure


def with_thresholds(candidate: Candidate, contrast: Contrast) -> Thresholded:
    """Counts see only each sequence's best site, so the likelihood lets in further ones."""
    if isinstance(model := candidate.fit.model, StringMotif):
        return Thresholded(model, model)
    low, sure = thresholds(contrast.matches(model, bits=1), candidate.evidence.view, contrast)
    if candidate.fit.likelihood > 0:
        price = site_price(model, contrast.cases, candidate.fit.prior)
        low = min(low, round(price / NATS_PER_UNIT))
    motif = ProfileMotif(contrast.cases.alphabet.decode(model.likeliest), model, low)
    return Thresholded(motif, replace(motif, threshold=sure))
