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
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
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


class _Claim(NamedTuple):
    """What is tested of a motif. Its matches are looked for only if they are needed."""

    likelihood: float
    """The log marginal likelihood, or -inf if it is not known."""
    matches: Callable[[], Matches]
    counted: Iterable[tuple[Matches, float]]
    """What is counted for it, with the log of each one's weight among motifs of its model."""
    share: float
    """Of the weight, for its model."""


def _by_count(claim: _Claim, contrast: Contrast) -> Evidence:
    """The views share the weight evenly. Tests that were not made count as 0."""
    tests = [(matches, contrast.log_wealths(matches) + weight) for matches, weight in claim.counted]
    return counted_evidence(tests, contrast)


def _by_likelihood(claim: _Claim, contrast: Contrast) -> Evidence:
    wealths = contrast.log_wealths(claim.matches())
    return Evidence(min(claim.likelihood, float(wealths.max()) + _TRUSTED), int(wealths.argmax()))


def _evidence(claim: _Claim, contrast: Contrast, allowed: Allowed) -> Evidence:
    if contrast.is_shuffled:
        log_e, view = _by_likelihood(claim, contrast)
        if log_e == claim.likelihood:  # Where it was capped, an outline's count cannot do better.
            log_e, view = max(Evidence(log_e, view), _by_count(claim, contrast))
        log_e -= math.log(2)
    else:
        log_e, view = _by_count(claim, contrast)
    return Evidence(log_e + math.log(claim.share) * (allowed.model == "auto"), view)


def profile_evidence(
    profile: Profile, likelihood: float, contrast: Contrast, allowed: Allowed
) -> Evidence:
    def outlines() -> Iterator[tuple[Matches, float]]:
        drawn = (outline(profile, detail, contrast.cases.both_strands) for detail in _DETAIL)
        for shape, weight in {o[0].frequencies.tobytes(): o for o in drawn if o}.values():
            yield contrast.matches(shape), weight

    claim = _Claim(likelihood, partial(contrast.matches, profile), outlines(), 1 - _UNUSUAL)
    return _evidence(claim, contrast, allowed)


def string_evidence(
    motif: StringMotif, likelihood: float, sites: int, contrast: Contrast, allowed: Allowed
) -> Evidence:
    # Two sequences that share a string are more often homologues than a sign of a motif.
    if sites < min(3, len(contrast.cases)):
        return Evidence(-math.inf, 0)
    matches, weight = contrast.string_matches(motif), -allowed.log_strings(len(motif.name))
    claim = _Claim(likelihood, lambda: matches, [(matches, weight)], _UNUSUAL)
    return _evidence(claim, contrast, allowed)
