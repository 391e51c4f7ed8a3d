"""The score from which a place counts as a profile's site."""

from dataclasses import replace

import numpy as np

from ems.discovery.candidates import Candidate
from ems.discovery.data.contrast import Contrast, Matches, Ranking
from ems.discovery.pwm.alignments import NATS_PER_UNIT
from ems.discovery.pwm.e_step import site_price
from ems.enrichment.logrank import last_of_equals
from ems.models.profile.motif import ProfileMotif
from ems.models.strings.motif import StringMotif


def _best_balance(ranking: Ranking) -> int:
    """Of precision and recall (their F1), where the controls tell how many sites are false."""
    sites, is_case, shares = ranking
    stops, listed = last_of_equals(sites.scores), np.cumsum(is_case)
    true = listed - np.cumsum(np.where(is_case, 0, shares / np.maximum(1e-9, 1 - shares)))
    f1 = true / (listed + max(1, true[stops].max()))
    return int(sites.scores[stops[f1[stops].argmax()]])


def lowest_useful(matches: Matches, view: int, contrast: Contrast) -> int:
    """The threshold that separates best in a view, or a lower one that lists the sites better."""
    threshold = contrast.ranking(matches, view).separation().threshold
    whole = contrast.ranking(matches, 0)
    return min(threshold, _best_balance(whole)) if len(whole.shares) else threshold


def with_threshold(candidate: Candidate, contrast: Contrast) -> ProfileMotif | StringMotif:
    """Counts see only each sequence's best site, so the likelihood lets in further ones."""
    if isinstance(model := candidate.model, StringMotif):
        return model
    threshold = lowest_useful(contrast.matches(model, bits=1), candidate.evidence.view, contrast)
    if candidate.fit.likelihood > 0:
        price = site_price(model, contrast.cases, candidate.fit.prior)
        threshold = min(threshold, round(price / NATS_PER_UNIT))
    return ProfileMotif(contrast.cases.alphabet.decode(model.likeliest), model, threshold)


def only_sure_sites(
    motif: ProfileMotif | StringMotif, view: int, contrast: Contrast
) -> ProfileMotif | StringMotif:
    """With the threshold that separates best. A doubtful site may be a related factor's."""
    if isinstance(motif, StringMotif):
        return motif
    ranking = contrast.ranking(contrast.matches(motif.profile, bits=1), view)
    return replace(motif, threshold=max(motif.threshold, ranking.separation().threshold))
