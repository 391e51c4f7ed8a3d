import math
from itertools import product

import numpy as np
import pytest

from ems.enrichment.logrank import ALL_RATIOS, expected_in_turn, make_units, separation
from ems.enrichment.regression import as_levels, expected_responses


def logrank_of(scores, order, units):
    return separation(scores, units.response[order], expected_in_turn(order, units), ALL_RATIOS)


def naive_log_lrs(order, units):
    """As logs: after each unit, for each ratio."""
    left, log_lr, log_lrs = list(range(len(units.places))), np.zeros(len(ALL_RATIOS)), []
    response, expected = units.response.astype(float), units.expected.astype(float)
    for unit in order:
        places, y, p = units.places[left], response[left], expected[left]
        odds = expected[unit] / (1 - expected[unit])
        odds *= (places @ y / (places @ p)) / (places @ (1 - y) / (places @ (1 - p)))
        share = odds / (1 + odds)
        above, below = (1 - x + x * ALL_RATIOS for x in (response[unit], share))
        log_lr = log_lr + np.log(above / below)
        log_lrs.append(log_lr)
        left.remove(unit)
    return np.array(log_lrs)


@pytest.mark.parametrize("seed", range(20))
def test_against_the_definition(seed):
    rng = np.random.default_rng(seed)
    response = rng.random(200) if seed % 3 else rng.random(200) < 0.4
    units = make_units(response, rng.uniform(0.1, 0.8, 200), rng.integers(1, 50, 200))
    scores = (rng.integers(0, 12, 200) + 4 * (response > 0.5)) // (1 + seed % 4 * 3)
    order = np.argsort(-scores, kind="stable")[:150]
    scores, log_lrs = scores[order], naive_log_lrs(order, units)
    stops = [i for i in range(150) if i == 149 or scores[i] != scores[i + 1]]
    best = max(stops, key=lambda i: log_lrs[i].max())
    assert logrank_of(scores, order, units) == (
        pytest.approx(np.logaddexp.reduce(log_lrs[best] - math.log(len(ALL_RATIOS))), abs=1e-4),
        scores[best],
    )


@pytest.mark.parametrize("response", [[1, 1, 0, 0, 0], [0.9, 0.5, 0.5, 0.2, 0]])
def test_the_bets_are_fair_whatever_the_lengths(response):
    """Over every way that three units can lead the list, the mean likelihood ratio is 1."""
    units = make_units(np.array(response), np.full(5, 0.3), np.array([9, 1, 4, 2, 7]))
    mean = 0
    for order in (np.array(o) for o in product(range(5), repeat=3) if len(set(o)) == 3):
        places = units.places[order]
        chance = (places / (units.places.sum() - places.cumsum() + places)).prod()
        mean += chance * math.exp(logrank_of(np.zeros(3), order, units).log_lr)
    assert mean == pytest.approx(1)


@pytest.mark.parametrize("is_a_rank", [False, True])
def test_the_ratio_is_calibrated_where_sites_and_response_share_a_cause(is_a_rank):
    """Chance reaches 20 at most one time in 20. It reaches 1 far more often than that."""
    rng, log_lrs = np.random.default_rng(1), []
    for _ in range(300):
        cause = rng.normal(size=600)
        measured, scores = (cause + rng.normal(size=600) for _ in range(2))
        response = (measured.argsort().argsort() + 0.5) / 600 if is_a_rank else measured > 0
        expected = expected_responses(as_levels(cause)[:, None], response, np.ones(600))
        order = np.argsort(-scores)
        units = make_units(response, expected, np.ones(600))
        log_lrs.append(logrank_of(np.arange(600)[::-1].copy(), order, units).log_lr)
    assert np.mean(np.array(log_lrs) > math.log(20)) <= 0.05 < np.mean(np.array(log_lrs) > 0)
