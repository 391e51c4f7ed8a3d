"""The whole of the E-value.

Each test below gives an *e-value*: a figure that chance takes to x or more with a probability of at
most 1 / x. A weighted mean of e-values is one too. So if every motif that could be written down
gets a weight, and the weights add up to at most 1, a motif's e-value times its weight is valid
however the search found it, and no sequence has to be held out. The E-value is 1 over that product.

1. The count. The log-rank test (`enrichment/logrank.py`) asks whether cases have the best sites
   more often than controls. A profile has too many free numbers to be given a weight, so its
   *outline* is tested: the letters that each column prefers. Simple outlines have more weight.
2. The likelihood, where the controls are shuffles. A few sequences cannot show much in a count,
   but a Markov chain stands for endless shuffles, and the marginal likelihood against it is an
   e-value (`pwm/likelihood.py`). The two tests get half the weight each, and the better counts.

Whatever lowers an e-value keeps it valid, so the caps below need no further argument. No test
changes with the size of the input, so more sequences of the same kind only add evidence.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.allowed import Allowed
from ems.discovery.data.contrast import Contrast, Matches
from ems.discovery.pwm.likelihood import log_dirichlet
from ems.enrichment.statistics import SIGNIFICANT
from ems.models.profile.columns import Profile, Stretch
from ems.models.strings.motif import StringMotif

_MISMATCH = 0.08
"""The share of letters in an outline's column that are drawn from the background."""
_DETAIL = (1, 3, 8, 30)
"""Outlines keep the columns that would pay for their weight in so many sites."""
_UNUSUAL = 0.1
"""The share of the weight for strings, and of the rest for palindromes, and for each gap."""
_TRUSTED = math.log(1e5)
"""No real sequence follows a Markov chain, so the likelihood may claim only this much more than
the fitted motif's own count shows. A long repeat in a few sequences then cannot lead the list."""


class Evidence(NamedTuple):
    log_e: float
    """The log of the e-value times the weight. The higher, the surer."""
    view: int
    """In which the count was best."""

    @property
    def is_significant(self) -> bool:
        return self.log_e > -math.log(SIGNIFICANT)

    @property
    def log_evalue(self) -> float:
        """An E-value of 1 is no evidence at all, and a larger one would say no more."""
        return min(0.0, -self.log_e)


@cache
def _set_sizes(size: int) -> tuple[Array, Array]:
    """How many letters a column may prefer (all, 1, 2, 4 ...), and the log of the ways to."""
    sizes = [size, *(2**n for n in range(math.ceil(math.log2(size))))]
    return np.array(sizes), np.log([math.comb(size, n) for n in sizes])


def outline(profile: Profile, detail: float, both_strands: bool) -> tuple[Profile, float] | None:
    """With the log of its weight. None if no column is clear enough."""
    background, (sizes, choices) = profile.background, _set_sizes(len(profile.background))
    ranks = np.argsort(np.argsort(-profile.frequencies / background, kind="stable"))
    preferred = (ranks < sizes[:, None, None]) * background
    columns = (1 - _MISMATCH) * preferred / preferred.sum(axis=2, keepdims=True)
    columns += _MISMATCH * background
    gains = (profile.frequencies * np.log(columns / background)).sum(axis=2)
    kinds = (detail * gains - (choices + (choices > 0))[:, None]).argmax(axis=0)
    if not kinds.any():
        return None
    first, last = np.flatnonzero(kinds)[[0, -1]].tolist()
    even = (Stretch(s.start, (1 / len(s.chances),) * len(s.chances)) for s in profile.stretches)
    drawn = Profile(columns[kinds, np.arange(len(kinds))], background, tuple(even))
    drawn, kinds = drawn.part(first, last + 1), kinds[first : last + 1]

    return drawn, _log_weight(drawn, kinds, both_strands)


def _log_weight(drawn: Profile, kinds: Array, both_strands: bool) -> float:
    """The chance of drawing an outline's width, its columns and its stretches, in turn."""
    width, (sizes, choices) = len(drawn), _set_sizes(len(drawn.background))
    # Widths have a log-logistic distribution whose median is about 8.
    log_weight = math.log(1 / (1 + ((width - 1) / 8) ** 4) - 1 / (1 + (width / 8) ** 4))
    if both_strands and np.allclose(drawn.frequencies, drawn.mirrored.frequencies):
        kinds, log_weight = kinds[: (width + 1) // 2], log_weight + math.log(_UNUSUAL)
    elif both_strands:
        log_weight += math.log(2 * (1 - _UNUSUAL))  # Its mirror is the same motif.
    prior = np.where(sizes == 1, 2, 0.5)  # Most columns prefer one letter.
    log_weight += log_dirichlet(np.bincount(kinds, minlength=len(sizes)), prior)
    log_weight += math.log(1 - _UNUSUAL) - choices[kinds].sum()
    for _, chances in drawn.stretches:
        log_weight += math.log(_UNUSUAL / width / len(chances) / (len(chances) - 1))
    return float(log_weight)


def _tested(
    model: Profile | StringMotif, contrast: Contrast, allowed: Allowed
) -> Iterator[tuple[Profile | StringMotif, float]]:
    """What is counted for a model, with the log of its weight among those of its kind."""
    if isinstance(model, StringMotif):
        yield model, -allowed.log_strings(len(model.name))
        return
    drawn = (outline(model, detail, contrast.cases.both_strands) for detail in _DETAIL)
    yield from {each[0].frequencies.tobytes(): each for each in drawn if each}.values()


def counted_evidence(tests: list[tuple[Matches, Array]], contrast: Contrast) -> Evidence:
    """Of matches, each with the log of its weight times its wealth in each view."""
    if not tests:
        return Evidence(-math.inf, 0)
    table = np.array([wealths for _, wealths in tests])
    best, view = divmod(int(table.argmax()), len(contrast.views))
    log_e = float(np.logaddexp.reduce(table.ravel())) - math.log(len(contrast.views))
    # What peaks share with their flanks, or with the genome, does not set them apart.
    for kind in range(len(contrast.real_controls)) if len(contrast.real_controls) > 1 else ():
        log_e = min(log_e, contrast.ranking(tests[best][0], view, kind).separation().log_wealth)
    return Evidence(log_e, view)


def _by_count(model: Profile | StringMotif, contrast: Contrast, allowed: Allowed) -> Evidence:
    """The views share the weight evenly. Tests that were not made count as 0."""
    tests = ((contrast.matches(each), weight) for each, weight in _tested(model, contrast, allowed))
    return counted_evidence(
        [(m, contrast.log_wealths(m) + weight) for m, weight in tests], contrast
    )


def _by_likelihood(model: Profile | StringMotif, likelihood: float, contrast: Contrast) -> Evidence:
    wealths = contrast.log_wealths(contrast.matches(model))
    return Evidence(min(likelihood, float(wealths.max()) + _TRUSTED), int(wealths.argmax()))


def evidence(
    model: Profile | StringMotif, likelihood: float, contrast: Contrast, allowed: Allowed
) -> Evidence:
    """`likelihood` is the log marginal likelihood of the model, or -inf if it is not known."""
    if contrast.is_shuffled:
        log_e, view = _by_likelihood(model, likelihood, contrast)
        if log_e == likelihood:  # Where it was capped, an outline's count cannot do better.
            log_e, view = max(Evidence(log_e, view), _by_count(model, contrast, allowed))
        log_e -= math.log(2)
    else:
        log_e, view = _by_count(model, contrast, allowed)
    if allowed.model == "auto":
        log_e += math.log(_UNUSUAL if isinstance(model, StringMotif) else 1 - _UNUSUAL)
    return Evidence(log_e, view)
