"""The four designs of a comparison, and all that differs between them. A run has one."""

from typing import NamedTuple


class Design(NamedTuple):
    name: str
    is_shuffled: bool = False
    """Whether the controls are shuffles of the cases.

    A Markov chain then stands for endless further shuffles, so the likelihood is a second test.
    Shuffles are made afresh once a motif is masked, so its weak sites need no covariates.
    """
    is_ranked: bool = False
    """Whether the response is a rank.

    A rank rises with the number and strength of sites, so these add up and are fitted as
    affinities. No site is then plainly true or false, so none is masked: all become covariates.
    """
    kept_log_lr: float = 0.85
    """The fraction of the best log-likelihood ratio that a row's threshold must keep."""


CONTROLS = Design("controls")
CLUSTERS = Design("clusters")
SCORE = Design("score", is_ranked=True)
SHUFFLES = Design("shuffles", is_shuffled=True, kept_log_lr=0.5)
"""Shuffles are many and clean, so the count against them favours only the very best sites."""
DESIGNS = (SHUFFLES, CONTROLS, SCORE, CLUSTERS)
