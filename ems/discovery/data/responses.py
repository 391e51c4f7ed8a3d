"""Response variables: being a case, having a high or a low score, or being in a cluster."""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.views import INPUT, View

_POWER = 2
"""The power to which a score's rank is raised, as a motif shows most among the extreme scores."""
_TAILS = (1 / 12, 1 / 72, 1 / 432)
"""The extreme fractions of a ranking that are also tested as cases against the rest.

Only a few sequences may have responded to a treatment.
"""
_FEWEST_IN_A_TAIL = 20


class Response(NamedTuple):
    """A number from 0 to 1 for each sequence. The search is for motifs where it is high."""

    values: Array
    """The response of each sequence of the input."""
    of_controls: float = 0
    """The response of every control."""
    log_weight: float = 0
    """The log of its Bonferroni weight among the responses that one run tests."""
    sign: int = 1
    """The direction: -1 if it is high for controls, low scores or outside the cluster, else 1."""
    cluster: str = ""
    ranks: Array | None = None
    """For a score, each sequence's rank, from 0 for the lowest to 1 for the highest."""
    covariates: Array | None = None
    """Further covariates, by sequence. Cases need none, as their controls are length-matched."""

    def by_unit(self, view: View) -> Array:
        """Return the response of each unit of a view."""
        values = np.full(len(view.kinds), self.of_controls, np.float32)
        values[view.kinds == INPUT] = self.values[view.owners[view.kinds == INPUT]]
        return (values > (1 - view.tail) ** _POWER).astype(np.float32) if view.tail else values

    def opposite(self) -> "Response":
        """Return the response that tests for depletion in the cases or the cluster."""
        return self._replace(
            values=1 - self.values, of_controls=1 - self.of_controls, sign=-self.sign
        )


def being_a_case(count: int) -> list[Response]:
    """Return the single response for `count` cases that are compared with controls."""
    return [Response(np.ones(count, np.float32))]


def ranks_of(scores: Array) -> Array:
    """Return ranks between 0 and 1. Tied scores get their mean rank."""
    _, which, counts = np.unique(scores, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[which] / len(scores))


def tails_of(rows: int) -> tuple[float, ...]:
    """Return the nested tails, as fractions, that are tested in a ranking of `rows` sequences."""
    return tuple(tail for tail in _TAILS if tail * rows >= _FEWEST_IN_A_TAIL)


def high_and_low(scores: Array, covariates: Array) -> list[Response]:
    """Return a response for each end of the ranking, with half the weight: a two-sided test."""
    ranks = ranks_of(scores)
    high = Response(ranks**_POWER, log_weight=-math.log(2), ranks=ranks, covariates=covariates)
    return [high, high._replace(values=(1 - ranks) ** _POWER, sign=-1)]


def each_cluster(members: dict[str, Array], covariates: Array) -> list[Response]:
    """Return a one-versus-rest response for each cluster, all with the same weight."""
    log_weight = -math.log(len(members))
    return [
        Response(has.astype(float), 0, log_weight, cluster=name, covariates=covariates)
        for name, has in members.items()
    ]
