"""Whether cases reach high scores sooner than controls: a stratified log-rank test, as a bet.

Go down the list of sequences, from the best score to the worst. If scores have nothing to do with
being a case, the chance p that the next one is a case is the cases' share of all the places for a
site that are left in its stratum. Bet on each being a case, as if cases were r times as likely:

    wealth *= (r if it is a case else 1) / (1 - p + p r)

Each bet is fair, so the wealth ever reaches x with a chance of at most 1 / x (Ville's inequality).
We may therefore stop wherever it is highest, and the best threshold comes at no cost. Lengths and
masking count through the places, and composition through the strata.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import kernel

RATIOS = np.exp(0.8 * math.sqrt(2) ** np.arange(8))
"""The wealth is divided among these r, from 2.2 to 8,500. A trend under 1.5-fold wins nothing."""
_MOST_FACTORS = 64
"""So many of the largest r can be multiplied without overflow."""


class Units(NamedTuple):
    """The sequences, or pieces of them, that are compared."""

    is_case: Array
    strata: Array
    places: Array
    """Where a site could lie. A unit with none takes no part."""
    totals: Array
    """(strata, 2): the places of all controls, and of all cases."""


def make_units(is_case: Array, strata: Array, places: Array) -> Units:
    totals = np.bincount(2 * strata + is_case, places, 2 * strata.max() + 2)
    return Units(is_case, strata, places.astype(np.int32), totals.astype(np.int64).reshape(-1, 2))


class Separation(NamedTuple):
    log_wealth: float
    threshold: int
    """The lowest score that was bet on."""


@kernel
def _list_shares(order: Array, units: Units, left: Array, shares: Array) -> None:
    """`left` starts as a copy of the units' totals."""
    for rank in range(len(order)):
        unit = order[rank]
        stratum = units.strata[unit]
        shares[rank] = left[stratum, 1] / max(1, left[stratum, 0] + left[stratum, 1])
        left[stratum, np.int64(units.is_case[unit])] -= units.places[unit]


def case_shares(order: Array, units: Units) -> Array:
    """For each unit of a list, best first: the chance p that a case would stand there."""
    shares = np.empty(len(order))
    _list_shares(order, units, units.totals.copy(), shares)
    return shares


@kernel
def _bet(scores: Array, is_case: Array, shares: Array, ratios: Array, table: Array) -> int:
    """Return the rank at which some ratio's wealth is highest. A threshold cannot part equals.

    `table` has a column for each ratio, and three rows: the log wealth, zeroed; the product of the
    denominators that are not in that yet, all ones; and the log wealth at the best rank.
    """
    wealth, owed, at_best = table[0], table[1], table[2]
    best, highest, factors, cases, may_rise = 0, -math.inf, 0, 0, True
    for rank in range(len(scores)):
        for r in range(len(ratios)):
            owed[r] *= 1 + shares[rank] * (ratios[r] - 1)
        factors, cases, may_rise = factors + 1, cases + is_case[rank], may_rise | is_case[rank]
        judged = may_rise and (rank + 1 == len(scores) or scores[rank + 1] != scores[rank])
        if judged or factors == _MOST_FACTORS:
            for r in range(len(ratios)):
                wealth[r] += math.log(ratios[r] ** cases / owed[r])
                owed[r] = 1
                if judged and wealth[r] > highest:
                    best, highest = rank, wealth[r]
            for r in range(len(ratios) if best == rank else 0):
                at_best[r] = wealth[r]
            factors, cases, may_rise = 0, 0, may_rise and not judged
    return best


def separation(scores: Array, is_case: Array, shares: Array) -> Separation:
    """Of a list of units, best first, with their `case_shares`."""
    if not len(scores):
        return Separation(-math.inf, 0)
    table = np.zeros((3, len(RATIOS)))
    table[1] = 1
    best = _bet(scores, is_case, shares, RATIOS, table)
    total = np.logaddexp.reduce(table[2]) - math.log(len(RATIOS))
    return Separation(float(total), int(scores[best]))
