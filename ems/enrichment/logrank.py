"""Whether the best sites lie in units with a high response: a log-rank test, as a likelihood ratio.

Each unit has a response y from 0 to 1. A case has 1, a control has 0, and a score has its rank. Go
down the list of units, from the best site to the worst. If sites have nothing to do with the
response, the next unit is expected to have the response p that a regression gives it. Against that,
suppose that sites are r times as common where the response is 1:

    likelihood ratio *= (1 - y + y r) / (1 - p + p r)

The factor is linear in y, so its mean is 1 whenever p is right, whatever the spread and the ties.
The product then ever reaches x with a chance of at most 1 / x (Ville's inequality). We may
therefore stop wherever it is highest, and the best threshold comes at no cost.

Units are not put back, so p is corrected for what is left. With 3 cases and 3 controls that the
regression cannot tell apart, p is 3/6 for the first unit, and 2/5 after a case. What is left is
counted in possible site positions, which adjusts for lengths and for masking. The correction is
exact where the units are exchangeable, and otherwise as approximate as the regression is.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.enrichment.statistics import TINY
from ems.kernels.jit import kernel

_SMALL_LOG_RATIOS = (0.1, 0.2, 0.4)
_FIRST_LARGE_LOG_RATIO = 0.8
_GROWTH = math.sqrt(2)
"""The factor between successive large log ratios.

Any true ratio is then close to one that is tested, and the average is not over too many.
"""
_LARGE_COUNT = 8
LARGE_RATIOS = np.exp(_FIRST_LARGE_LOG_RATIO * _GROWTH ** np.arange(_LARGE_COUNT))
"""The rate ratios from 2.2 to 8,500. With these alone, a true ratio under 1.5 gives no evidence."""
ALL_RATIOS = np.append(np.exp(_SMALL_LOG_RATIOS), LARGE_RATIOS)
"""The rate ratios r over which the likelihood ratio is averaged. They reach down to 1.1."""
_MOST_FACTORS = 64
"""The number of factors that can be multiplied without overflow, even at the largest r."""


class Units(NamedTuple):
    """The sequences, or pieces of them, that are compared."""

    response: Array
    expected: Array
    """The response that the regression predicts for each unit."""
    places: Array
    """The number of possible site positions in each unit. A unit with none takes no part."""
    totals: Array
    """The sums over all those positions of 1, of the response, and of the expected response."""


def make_units(response: Array, expected: Array, places: Array) -> Units:
    """Return the units with their totals."""
    response, expected = (np.asarray(each, np.float32) for each in (response, expected))
    totals = [np.multiply(places, each, dtype=float).sum() for each in (1, response, expected)]
    return Units(response, expected, places, np.array(totals))


class Separation(NamedTuple):
    log_lr: float
    threshold: int
    """The lowest score that was counted, in points."""


@kernel
def _list_expected(order: Array, units: Units, expected: Array) -> None:
    places, actual, fitted = units.totals[0], units.totals[1], units.totals[2]
    for rank in range(len(order)):
        unit = order[rank]
        mean, weight = np.float64(units.expected[unit]), np.float64(units.places[unit])
        # Either side of the odds is scaled by what is really left, over what was fitted to be.
        high = mean * max(TINY, actual) / max(TINY, fitted)
        low = (1 - mean) * max(TINY, places - actual) / max(TINY, places - fitted)
        expected[rank] = high / (high + low)
        places -= weight
        actual -= weight * units.response[unit]
        fitted -= weight * mean


def expected_in_turn(order: Array, units: Units) -> Array:
    """Return p for each unit of a list, given those that came before it."""
    expected = np.empty(len(order))
    _list_expected(order, units, expected)
    return expected


@kernel
def _best_rank(scores: Array, response: Array, expected: Array, ratios: Array, table: Array) -> int:
    """Return the rank at which the ratio for some r is highest. Tied scores are never split.

    Logarithms are slow, so factors are first multiplied up. `table` has a column for each ratio:

        logs       0 0 0    the log-likelihood ratio
        at_best    0 0 0    the same at the best rank
        above      1 1 1    the product of the numerators that are not in the logs yet
        below      1 1 1    and that of the denominators
    """
    logs, at_best, above, below = table[0], table[1], table[2], table[3]
    best, highest, factors, may_rise = 0, -math.inf, 0, True
    for rank in range(len(scores)):
        for r in range(len(ratios)):
            above[r] *= 1 + response[rank] * (ratios[r] - 1)
            below[r] *= 1 + expected[rank] * (ratios[r] - 1)
        factors += 1
        may_rise |= response[rank] > expected[rank]
        may_stop = may_rise and (rank + 1 == len(scores) or scores[rank + 1] != scores[rank])
        if may_stop or factors == _MOST_FACTORS:
            for r in range(len(ratios)):
                logs[r] += math.log(above[r] / below[r])
                above[r] = below[r] = 1
                if may_stop and logs[r] > highest:
                    best, highest = rank, logs[r]
            if best == rank:
                for r in range(len(ratios)):
                    at_best[r] = logs[r]
            factors, may_rise = 0, may_rise and not may_stop
    return best


def separation(scores: Array, response: Array, expected: Array, ratios: Array) -> Separation:
    """Return the log-likelihood ratio, averaged over `ratios`, at the best score threshold.

    The units must be sorted by score, best first.
    """
    if not len(scores):
        return Separation(-math.inf, 0)
    table = np.zeros((4, len(ratios)))
    table[2:] = 1
    best = _best_rank(scores, response, expected, ratios, table)
    total = np.logaddexp.reduce(table[1]) - math.log(len(ratios))
    return Separation(float(total), int(scores[best]))


@kernel
def _separate_each(
    firsts: Array,
    scores: Array,
    order: Array,
    units: Units,
    ratios: Array,
    work: Array,
    tables: Array,
) -> None:
    """Fill a table for each list, as `_best_rank` does, with one more row for its two results."""
    for number in range(len(firsts) - 1):
        first, stop = firsts[number], firsts[number + 1]
        response, expected = work[0, : stop - first], work[1, : stop - first]
        _list_expected(order[first:stop], units, expected)
        for rank in range(stop - first):
            response[rank] = units.response[order[first + rank]]
        if stop > first:
            best = _best_rank(scores[first:stop], response, expected, ratios, tables[number])
            tables[number, 4, 0] = scores[first + best]
            for rank in range(best + 1):
                tables[number, 4, 1] += expected[rank] * (1 - expected[rank])


def separations(firsts: Array, scores: Array, order: Array, units: Units) -> tuple[Array, ...]:
    """Return the log ratio, the threshold and the binomial variance of each of many lists.

    List k has the units order[firsts[k]:firsts[k + 1]], best first.
    """
    tables, sizes = np.zeros((len(firsts) - 1, 5, len(ALL_RATIOS))), np.diff(firsts)
    tables[:, 2:4] = 1
    _separate_each(firsts, scores, order, units, ALL_RATIOS, np.empty((2, sizes.max())), tables)
    log_lr = np.logaddexp.reduce(tables[:, 1], axis=1) - math.log(len(ALL_RATIOS))
    return np.where(sizes > 0, log_lr, -math.inf), tables[:, 4, 0].astype(int), tables[:, 4, 1]
