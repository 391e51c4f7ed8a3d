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


class Units(NamedTuple):
    """The sequences, or pieces of them, that are compared."""

    is_case: Array
    strata: Array
    places: Array
    """Where a site could lie. A unit with none takes no part."""


class Separation(NamedTuple):
    log_wealth: float
    threshold: int
    """The lowest score that was bet on."""


@kernel
def _list_shares(order: Array, units: Units, left: Array, shares: Array) -> None:
    """`left` is (strata, 2), zeroed, for the places of controls and of cases."""
    for unit in range(len(units.places)):
        left[units.strata[unit], np.int64(units.is_case[unit])] += units.places[unit]
    for rank in range(len(order)):
        unit = order[rank]
        stratum = units.strata[unit]
        shares[rank] = left[stratum, 1] / max(1, left[stratum, 0] + left[stratum, 1])
        left[stratum, np.int64(units.is_case[unit])] -= units.places[unit]


def case_shares(order: Array, units: Units) -> Array:
    """For each unit of a list, best first: the chance p that a case would stand there."""
    shares = np.empty(len(order))
    _list_shares(order, units, np.zeros((units.strata.max() + 1, 2), np.int64), shares)
    return shares


def last_of_equals(scores: Array) -> Array:
    """Where in a falling list a threshold can lie."""
    return np.flatnonzero(np.append(scores[1:] != scores[:-1], True))


def separation(scores: Array, is_case: Array, shares: Array) -> Separation:
    """Of a list of units, best first, with their `case_shares`."""
    if not len(scores):
        return Separation(-math.inf, 0)
    ratios, stops = RATIOS[:, None], last_of_equals(scores)
    # Nothing is won after the last case, which is often most of the list.
    stops = stops[: 1 + np.searchsorted(stops, np.flatnonzero(is_case).max(initial=0))]
    stakes = np.log1p(shares[: stops[-1] + 1] * (ratios - 1)).cumsum(axis=1)[:, stops]
    wealth = is_case.cumsum()[stops] * np.log(ratios) - stakes
    best = wealth.max(axis=0).argmax()
    total = np.logaddexp.reduce(wealth[:, best]) - math.log(len(RATIOS))
    return Separation(float(total), int(scores[stops[best]]))
