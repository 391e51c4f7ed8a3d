"""Whether a matrix is the blend of two motifs, whose union sets more cases apart than either."""

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.contrast import Contrast
from ems.discovery.pwm.e_step import NATS_PER_UNIT, site_places
from ems.discovery.pwm.likelihood import column_likelihoods, log_dirichlet
from ems.models.profile.columns import Profile


def _site_letters(profile: Profile, contrast: Contrast, view: int) -> tuple[Array, float]:
    """The cases' sites, one-hot by (sites, usual columns, letters), and their threshold in nats."""
    ranking = contrast.ranking(contrast.matches(profile), view)
    threshold = ranking.separation().threshold
    sites = ranking.sites.take(ranking.is_case & (ranking.sites.scores >= threshold))
    size, places = len(profile.background), site_places(profile, contrast.text, sites)
    letters = np.where(places < 0, size, contrast.text.codes[places])[:, profile.usual]
    one_hot = np.eye(size + 1)[letters][:, :, :size]
    one_hot[sites.reverse] = one_hot[sites.reverse, :, ::-1]
    return one_hot, threshold * NATS_PER_UNIT


def parts(profile: Profile, contrast: Contrast, view: int) -> list[Profile]:
    """Two matrices, if they explain its sites better than one and each rejects the other's."""
    (letters, threshold), background = _site_letters(profile, contrast, view), profile.background
    if len(letters) < 2:
        return []
    flat = letters.reshape(len(letters), -1)
    centred = flat - flat.mean(axis=0)
    # EM for a mixture of two starts from the way in which the sites differ most.
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    shares = np.stack([side, ~side]).clip(0.01, 0.99)
    for _ in range(10):
        counts = (shares @ flat).reshape(-1, len(background))
        gains, frequencies = column_likelihoods(counts, background)
        log_odds = np.log(frequencies.reshape(2, -1)) @ flat.T + np.log(shares.sum(axis=1))[:, None]
        used, shares = shares, np.exp(log_odds - np.logaddexp(*log_odds)).clip(1e-9)
    two = gains.sum() + log_dirichlet(used.sum(axis=1)) - (used * np.log(used)).sum()
    one = column_likelihoods(letters.sum(axis=0), background)[0].sum()
    halves = np.split(frequencies, 2)
    # Variants of one motif, such as the subfamilies of a domain, still find each other's sites.
    crossed = (np.log(np.array(halves) / background).reshape(2, -1) @ flat.T * used[::-1]).sum(
        axis=1
    )
    if two <= one or (crossed / used[::-1].sum(axis=1)).max() >= threshold:
        return []
    return [Profile(half, background) for half in halves]
