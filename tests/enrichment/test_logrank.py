import math
from itertools import product

import numpy as np
import pytest

from ems.enrichment.logrank import RATIOS, case_shares, make_units, separation


def naive_wealths(order, units):
    """As logs: after each unit, for each ratio."""
    left, wealth, wealths = set(range(len(units.places))), np.zeros(len(RATIOS)), []
    for unit in order:
        rivals = [u for u in left if units.strata[u] == units.strata[unit]]
        share = sum(units.places[u] * units.is_case[u] for u in rivals) / units.places[rivals].sum()
        wealth = wealth + np.log(RATIOS ** units.is_case[unit] / (1 - share + share * RATIOS))
        wealths.append(wealth)
        left.remove(unit)
    return np.array(wealths)


@pytest.mark.parametrize("seed", range(20))
def test_against_the_definition(seed):
    rng = np.random.default_rng(seed)
    units = make_units(rng.random(160) < 0.4, rng.integers(0, 3, 160), rng.integers(1, 50, 160))
    scores = (rng.integers(0, 12, 160) + 4 * units.is_case) // (1 + seed % 4 * 3)
    order = np.argsort(-scores, kind="stable")[:150]
    scores, wealths = scores[order], naive_wealths(order, units)
    stops = [i for i in range(150) if i == 149 or scores[i] != scores[i + 1]]
    best = max(stops, key=lambda i: wealths[i].max())
    found = separation(scores, units.is_case[order], case_shares(order, units))
    assert found == (
        pytest.approx(np.logaddexp.reduce(wealths[best] - math.log(len(RATIOS)))),
        scores[best],
    )


def test_the_bets_are_fair_whatever_the_lengths():
    """Over every way that three units can lead the list, the mean wealth is 1."""
    units = make_units(
        np.array([1, 1, 0, 0, 0], bool), np.zeros(5, np.int64), np.array([9, 1, 4, 2, 7])
    )
    mean = 0
    for order in (np.array(o) for o in product(range(5), repeat=3) if len(set(o)) == 3):
        places = units.places[order]
        chance = (places / (units.places.sum() - places.cumsum() + places)).prod()
        found = separation(np.zeros(3), units.is_case[order], case_shares(order, units))
        mean += chance * math.exp(found.log_wealth)
    assert mean == pytest.approx(1)
