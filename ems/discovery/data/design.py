"""The four designs of a comparison, and all that differs between them. A run has one."""

from typing import NamedTuple


class Design(NamedTuple):
    name: str
    is_shuffled: bool = False
    """Whether the controls are shuffles of the cases.

    A Markov chain then approximates unlimited shuffles, so the marginal likelihood is a second
    test. Shuffles are made again once a motif is masked, so its weak sites need no covariates.
    """
    is_ranked: bool = False
    """Whether the response is a rank.

    A rank rises with the number and strength of sites, so these are summed and fitted as
    affinities. No site is then clearly true or false, so none is masked in the pool: all become
    covariates.
    """
    kept_log_lr: float = 0.85
    """The fraction of the best log-likelihood ratio that a reported threshold must keep."""


CONTROLS = Design("controls")
CLUSTERS = Design("clusters")
SCORE = Design("score", is_ranked=True)
SHUFFLES = Design("shuffles", is_shuffled=True, kept_log_lr=0.5)
"""The design with no given controls.

Shuffles are many and have no true sites, so the best threshold against them keeps only the very
best sites. A lower one is therefore accepted more readily.
"""
DESIGNS = (SHUFFLES, CONTROLS, SCORE, CLUSTERS)
