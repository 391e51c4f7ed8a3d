"""The E-value: how a test of one motif becomes a test of the whole search.

The *count* (`data/contrast.py`) goes down the units with a motif's best sites, and bets that they
have a higher response than a regression expects. If they do not, its wealth ever reaches x with a
chance of at most 1 / x.

Give every motif that could be written down a weight, and let the weights add up to at most 1
(`degenerate.py`). The chance that any motif's wealth times its weight reaches x is then at most
1 / x too, by Bonferroni's inequality. The E-value is 1 over the best such product that we find. It
holds however the search came by the motif, so no sequence is held out. Responses, views and
intervals divide the weight in the same way. Whatever lowers the product keeps this true, as the
caps below do.

Against shuffles, half of the weight goes to a second test. A few sequences cannot show much in a
count, but a Markov chain stands for endless shuffles (`fitting/likelihood.py`).

A row's evidence is made in these steps:

    counted_evidence     the best wealth of the motif's stand-ins, times their weights
    _by_count            the better of its degenerate words and its filled cores
    _evidence            against shuffles, the better of that and the likelihood
    _shared              less the price of choosing a model and an interval
    search/selection.py  capped by what the count shows at the row's own threshold

A matrix that is last fitted to a score keeps the evidence that it had before, if that is more.

What is proved stops there. Three things are not, and simulations check them instead:

- The regression and the background are fitted to the same data, and are at best nearly right.
- The Markov chain predicts each letter from all the others, which is no one distribution. So the
  second test is only approximate, and may not claim much more than a count shows.
- Each row is a new test, given the rows above it, with the whole weight to spend. The E-value
  bounds the chance of one more false row, and not that of any false row in a long list.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ems.discovery.data.contrast import INTERVALS_SHARE, Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.evidence.degenerate import UNUSUAL, cores, degenerate_words, filled_in
from ems.discovery.evidence.pairs import log_lr_beyond_pairs, needs_pairs
from ems.discovery.fitting.em import seed_fit
from ems.discovery.fitting.parts import is_part_of
from ems.discovery.fitting.space import MotifSpace
from ems.enrichment.statistics import SIGNIFICANT
from ems.models.profile.columns import Profile
from ems.models.strings.motif import StringMotif

OWN_SHARE = 0.1
"""A motif that keeps less of its evidence beside a stronger one only catches its weakest sites."""
_HALF = math.log(0.5)
"""The log of the share of the weight that each of the two tests has, against shuffles."""
_TRUSTED = math.log(1e5)
"""No real sequence follows a Markov chain, so the likelihood may claim only this much more than
the fitted motif's own count shows. A long repeat in a few sequences then cannot lead the list."""
_FILLED_SHARE = 0.5
"""Of the weight, for filled cores."""
_FEWEST_STRING_SITES = 3
"""Two sequences that share a string are more often homologues than a sign of a motif."""
AMPLE = 30
"""Nats. With more evidence than this, a motif needs neither its cores nor an interval."""


class Evidence(NamedTuple):
    log_e: float
    """The log of the wealth times the weight. The higher, the surer."""
    view: int
    """In which the count was best."""

    @property
    def is_significant(self) -> bool:
        """Whether the E-value is below 0.05."""
        return self.log_e > -math.log(SIGNIFICANT)

    @property
    def log_evalue(self) -> float:
        """The log of the E-value, which falls as `log_e` rises. It stops at 0: no evidence."""
        return min(0.0, -self.log_e)

    def at_most(self, log_e: float) -> "Evidence":
        """Return the evidence with a cap on it."""
        return self._replace(log_e=min(self.log_e, log_e))


NO_EVIDENCE = Evidence(-math.inf, 0)

Claim = tuple[Matches, float]
"""The matches of a motif that has a weight, and the log of that."""


def counted_evidence(claims: Iterable[Claim], contrast: Contrast) -> Evidence:
    """Return the evidence of the claim that does best, in its best view."""
    pool, best, leader = contrast.pool, NO_EVIDENCE, None
    for matches, log_weight in claims:
        log_weight += contrast.log_weight
        wealths = contrast.log_lrs(matches)
        if wealths.max() + log_weight > best.log_e:
            best = Evidence(float(wealths.max()) + log_weight, int(wealths.argmax()))
            leader = matches, log_weight
    if leader is None:
        return best
    matches, log_weight = leader
    if pool.control_kinds > 1 and best.log_e > 0:
        # What peaks share with their flanks, or with the genome, does not set them apart. The
        # search is paid for already, so these caps carry no weight.
        for kind in range(1, pool.control_kinds + 1):
            best = best.at_most(contrast.ranking(matches, best.view, kind).separation().log_lr)
    if best.is_significant and needs_pairs(contrast):
        best = best.at_most(log_lr_beyond_pairs(contrast, matches, best.view) + log_weight)
    return best


def supported_by(evidence: Evidence, log_lr: float, contrast: Contrast) -> Evidence:
    """Return as much of the evidence as a fitted motif's own count bears out."""
    return evidence.at_most(log_lr + _TRUSTED if contrast.is_shuffled else log_lr)


def _weighted(claims: Iterable[Claim], share: float) -> Iterator[Claim]:
    return ((matches, log_weight + math.log(share)) for matches, log_weight in claims)


def _by_count(
    profile: Profile, own: Matches | None, claims: Iterable[Claim], contrast: Contrast
) -> Evidence:
    """Test a motif's claims, and its filled cores where those might do better."""
    best = counted_evidence(_weighted(claims, 1 - _FILLED_SHARE), contrast)
    if best.log_e > AMPLE:
        return best
    wealth = float(contrast.log_lrs(own or contrast.pool.matches(profile)).max())
    pool, shape = contrast.pool, profile.frequencies[profile.usual]
    for core, log_weight in cores(profile, pool.both_strands):
        # A core only stands in for the motif, so it may not show more than the motif does.
        log_weight += math.log(_FILLED_SHARE)
        most = wealth + log_weight + contrast.log_weight
        if most <= max(0, best.log_e) or (filled := filled_in(core, pool)) is None:
            continue
        if is_part_of(shape, filled.frequencies, core.background, pool.both_strands):
            claim = pool.matches(filled), log_weight
            best = max(best, counted_evidence([claim], contrast).at_most(most))
    return best


def _evidence(
    profile: Profile,
    own: Matches | None,
    claims: Iterable[Claim],
    likelihood: float,
    contrast: Contrast,
) -> Evidence:
    """Return the better of the count and, against shuffles, the likelihood."""
    if not contrast.is_shuffled:
        return _by_count(profile, own, claims, contrast)
    own = own or contrast.pool.matches(profile)
    if not contrast.trusts_likelihood:
        likelihood = -math.inf
    wealths = contrast.log_lrs(own)
    best = supported_by(Evidence(likelihood, int(wealths.argmax())), wealths.max(), contrast)
    # A likelihood that its own count capped is far beyond what a word's count could show.
    was_capped = best.log_e < likelihood
    if not was_capped:
        best = max(best, _by_count(profile, own, claims, contrast))
    return Evidence(float(best.log_e) + _HALF, best.view)


def _shared(evidence: Evidence, share: float, contrast: Contrast, space: MotifSpace) -> Evidence:
    """Pay for the choices that were left to us: of an interval, and of a profile or a string."""
    log_e = evidence.log_e
    if contrast.pool.tests_intervals:
        log_e -= math.log(1 + INTERVALS_SHARE)
    if space.model == "auto":
        log_e += math.log(share)
    return evidence._replace(log_e=log_e)


def profile_evidence(
    profile: Profile, likelihood: float, contrast: Contrast, space: MotifSpace
) -> Evidence:
    """Return the evidence for a profile. Its likelihood is -inf if that is not known."""
    pool = contrast.pool
    claims = (
        (pool.matches(drawn), weight)
        for drawn, weight in degenerate_words(profile, pool.both_strands)
    )
    evidence = _evidence(profile, None, claims, likelihood, contrast)
    return _shared(evidence, 1 - UNUSUAL, contrast, space)


def string_evidence(
    motif: StringMotif, likelihood: float, sites: int, contrast: Contrast, space: MotifSpace
) -> Evidence:
    """Return the evidence for a string that has so many likely sites. It is tested as it is."""
    if sites < min(_FEWEST_STRING_SITES, len(contrast.cases)):
        return NO_EVIDENCE
    matches = contrast.pool.string_matches(motif)
    claims = [(matches, -space.log_strings(len(motif.name)))]
    letters = contrast.pool.alphabet.encode_motif(motif.name)
    profile = seed_fit(letters, contrast.cases.background, 0).profile
    evidence = _evidence(profile, matches, claims, likelihood, contrast)
    return _shared(evidence, UNUSUAL, contrast, space)
