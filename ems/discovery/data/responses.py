"""What motifs are to explain: being a case, having a high or a low score, or being in a cluster."""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.views import INPUT, View

_POWER = 2
"""A score's response is its rank to this power, as a motif shows most among the extreme scores."""
_TAILS = (1 / 12, 1 / 72, 1 / 432)
"""The fractions of a ranking that are also tested as classes, as few rows may have responded."""
_FEWEST_IN_A_TAIL = 20


class Response(NamedTuple):
    """A number from 0 to 1 for each sequence. A motif is sought among those with a high one."""

    values: Array
    """For each sequence of the input."""
    of_controls: float = 0
    log_weight: float = 0
    """The log of its weight among the responses that one run tries."""
    sign: int = 1
    """-1 if it is high for controls, for low scores, or outside the cluster."""
    cluster: str = ""
    ranks: Array | None = None
    """A score's, from 0 for the lowest to 1 for the highest."""
    covariates: Array | None = None
    """Further ones, by sequence. Cases need none, as their controls are cut to the same lengths."""

    def by_unit(self, view: View) -> Array:
        """Return the response of each unit of a view."""
        values = np.full(len(view.kinds), self.of_controls, np.float32)
        values[view.kinds == INPUT] = self.values[view.owners[view.kinds == INPUT]]
        return (values > (1 - view.tail) ** _POWER).astype(np.float32) if view.tail else values

    def opposite(self) -> "Response":
        """Return the response that asks whether a motif is rarer in the cases or the cluster."""
        return self._replace(
            values=1 - self.values, of_controls=1 - self.of_controls, sign=-self.sign
        )


def being_a_case(count: int) -> list[Response]:
    """Return the one response of `count` sequences that are set against controls."""
    return [Response(np.ones(count, np.float32))]


def ranks_of(scores: Array) -> Array:
    """Return ranks between 0 and 1. Equal scores share the mean of theirs."""
    _, which, counts = np.unique(scores, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[which] / len(scores))


def tails_of(rows: int) -> tuple[float, ...]:
    """Return the nested tails that a ranking of this many rows has."""
    return tuple(tail for tail in _TAILS if tail * rows >= _FEWEST_IN_A_TAIL)


def high_and_low(scores: Array, covariates: Array) -> list[Response]:
    """Return a response for each end of the ranking. Sharing the weight makes a test two-sided."""
    ranks = ranks_of(scores)
    high = Response(ranks**_POWER, log_weight=-math.log(2), ranks=ranks, covariates=covariates)
    return [high, high._replace(values=(1 - ranks) ** _POWER, sign=-1)]


def each_cluster(members: dict[str, Array], covariates: Array) -> list[Response]:
    """Return a response for each cluster, which sets its sequences against the rest."""
    log_weight = -math.log(len(members))
    return [
        Response(has.astype(float), 0, log_weight, cluster=name, covariates=covariates)
        for name, has in members.items()
    ]
