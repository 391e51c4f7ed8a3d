"""The score from which a place counts as a profile's site."""

import numpy as np

from ems.discovery.data.contrast import Contrast, Matches, Ranking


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
