"""Find the best motif, test it, erase it, and go again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ems.core.alphabet import Motifs
from ems.discovery.annotate.repeats import INTERSPERSED, repeat_kind
from ems.discovery.candidates import Fit, Search
from ems.discovery.cores import log_evalue_of_core
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.sample import Sample
from ems.discovery.finishing import finished, with_threshold
from ems.discovery.pwm.em import ProfileFit
from ems.discovery.pwm.sharpen import sharpened
from ems.discovery.pwm.site_prior import SitePrior
from ems.discovery.redundancy import Signal, describe_signal, is_redundant
from ems.discovery.seeds.exact import exact_motifs, shared_words
from ems.discovery.significance import (
    log_p_from,
    log_p_of_rates,
    log_p_of_string,
    sharpest_threshold,
    unit_scores,
)
from ems.discovery.sizes import Allowed
from ems.enrichment.statistics import SIGNIFICANT
from ems.kernels.threads import Progress
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif
from ems.models.profile.scores import UNITS_PER_BIT
from ems.models.strings.motif import StringMotif

_MOST_ROUNDS = 12
_MOST_MOTIFS, _MOST_MISSES = 10, 2
_PIECE_LENGTH = 150
"""Few long sequences are also read as pieces, since each may hold several sites."""
_REPEAT_REACH = 300
_HANDICAP = 3
_CORE_SHARE = 0.1
"""Of the allowance for chance."""

Found = ProfileMotif | StringMotif


class Finding(NamedTuple):
    motif: Found
    log_evalue: float
    repeat: str
    standing: float
    """The order of the list, lowest first."""


class _Best(NamedTuple):
    fit: Fit
    motif: Found
    log_evalue: float
    """Against shuffles."""
    of_core: float = math.inf
    """The log E-value of its core word, against all controls."""

    @property
    def real(self) -> bool:
        return min(self.log_evalue, self.of_core) < math.log(SIGNIFICANT)

    @property
    def settled(self) -> bool:
        """A string with edits may be just a piece of a longer one."""
        return self.real and not (isinstance(self.motif, StringMotif) and self.motif.d)


def _standing(log_evalue: float, repeat: str, both_strands: bool, prior: SitePrior) -> float:
    """A repeat has to win by more in DNA, and by more again if its sites lie just anywhere."""
    lead = log_evalue - math.log(SIGNIFICANT)
    handicap: int = _HANDICAP ** (both_strands + (prior.zones is None))
    return lead / handicap if repeat and lead < 0 else lead


@dataclass
class _Rounds:
    """The sequences as they stand, with the sites of earlier motifs erased."""

    training: Contrast
    testing: Contrast | None
    allowed: Allowed
    threads: int
    number: int = 1
    exact: list[tuple[Motifs, int]] = field(default_factory=list)

    def best(self) -> _Best | None:
        """Exact searches cost more than the other seeds, so they wait until those fall short."""
        best, small = self._search(counting=True), self.training.cases.is_small
        wanted = self.allowed.asks_for_sizes or (small and not (best and best.settled))
        if self.number == 1 and wanted:
            self.exact = list(exact_motifs(self.training.cases, self.allowed, self.threads))
        elif self.number == 1 and not (best and best.real):
            self.exact = shared_words(self.training.cases, self.allowed, self.threads)
        if self.number == 1 and self.exact and (again := self._search(counting=False)):
            if wanted or again.real or not best:
                return max(filter(None, (best, again)), key=lambda each: each.fit.likelihood)
            self.exact = []  # A few duplicated genes share long words too.
        return best

    def best_out_of_context(self) -> _Best | None:
        """Only held-out sequences can test this, as the plain background explains too little."""
        if self.testing is None:
            return None
        self.training, self.testing = self.training.out_of_context(), self.testing.out_of_context()
        self.number += 1
        return self._search(counting=True)

    def _layouts(self) -> Iterator[list[Sample]]:
        """The cases, their shuffles, and the user's controls if there are any."""
        training = self.training
        samples = [training.cases, training.shuffles, *filter(None, [training.given])]
        yield samples
        if not self.testing and len(training.cases.in_pieces(_PIECE_LENGTH)) > len(training.cases):
            yield [sample.in_pieces(_PIECE_LENGTH) for sample in samples]

    def _search(self, counting: bool) -> _Best | None:
        fits = []
        for number, (cases, *controls) in enumerate(self._layouts()):
            search = Search(
                cases, self.allowed, self.threads, thorough=cases.is_small and not number
            )
            if fit := search.best(self.exact, controls if counting else []):
                fits.append((fit, [cases, *controls]))
        if not fits:
            return None
        fit, samples = max(fits, key=lambda found: found[0].likelihood)
        if not isinstance(fit, ProfileFit):
            return self._tested(fit, fit.motif)
        motif = with_threshold(fit.profile, fit.prior, *samples[:2])
        if self._may_sharpen(motif):
            fit = sharpened(fit, samples, self.allowed.shortest)
            motif = with_threshold(fit.profile, fit.prior, *samples[:2]) if fit.sharpened else motif
        return self._tested(fit, motif)

    def _tested(self, fit: Fit, motif: Found) -> _Best:
        if self.testing is None:
            return _Best(fit, motif, self._log_evalue(fit))
        of_core = log_evalue_of_core(motif, self.training, self.testing) + self._log_round
        lead = of_core - math.log(_CORE_SHARE * SIGNIFICANT)
        # It saw three times the sequences, and should not outrank other motifs for that alone.
        of_core = math.log(SIGNIFICANT) + max(lead, lead / 3)
        return _Best(fit, motif, self._log_evalue(fit) - math.log(1 - _CORE_SHARE), of_core)

    @property
    def _log_round(self) -> float:
        """Round r gets 1 / (r (r + 1)) of the allowance for chance, which adds up to under 1."""
        return math.log(self.number * (self.number + 1))

    def _may_sharpen(self, motif: ProfileMotif) -> bool:
        """That takes real controls to learn from, and held-out sequences to test the result."""
        cases = self.training.cases
        if not (self.testing and self.training.given) or self.allowed.lengths or motif.indels:
            return False
        return not repeat_kind(cases.locate(motif), len(motif.name), cases)

    def _log_evalue(self, fit: Fit) -> float:
        model = fit.profile if isinstance(fit, ProfileFit) else fit.motif
        if self.testing is None:
            if isinstance(model, Profile):
                return -fit.likelihood
            # Strings are few enough to allow for them all in a count, which suits loose ones.
            counted = log_p_of_string(model, self.training.cases, self.training.shuffles)
            return math.log(2) + min(
                -fit.likelihood, counted + self.allowed.log_strings(len(model.name))
            )
        searched, held_out = (
            [unit_scores(model, fit.prior, sample) for sample in (part.cases, part.shuffles)]
            for part in (self.training, self.testing)
        )
        return log_p_from(sharpest_threshold(*searched), *held_out) + self._log_round

    def against_given(self, motif: Found) -> float:
        """The log E-value against the user's controls."""
        part = self.testing or self.training
        if part.given is None:
            return -math.inf
        return log_p_of_rates(motif, part.cases, part.given) + math.log(_MOST_ROUNDS)

    def reported(self, best: _Best) -> Found:
        if (
            best.real
            and self.testing
            and isinstance(best.fit, ProfileFit)
            and not best.fit.sharpened
        ):
            return finished(best.fit, self.training, self.testing, self.allowed)
        return best.motif

    def erase(self, motif: Found, margin: int) -> None:
        if isinstance(motif, ProfileMotif):
            # Weaker sites go too, or the next round would find them again.
            by_chance = math.log2(self.training.cases.places(1).mean()) * UNITS_PER_BIT
            motif = replace(motif, threshold=min(motif.threshold, round(by_chance)))
        self.training = self.training.without(motif, margin)
        self.testing = self.testing and self.testing.without(motif, margin)
        self.number += 1


class _Listing:
    """Turns each round's best into a finding, unless an earlier one has the same signal."""

    def __init__(self, rounds: _Rounds) -> None:
        self._rounds, self._original = rounds, rounds.training.cases
        self._signals: list[Signal] = []
        self.findings: list[Finding] = []

    def consider(self, best: _Best, repeats_only: bool = False) -> str:
        """Return the kind of repeat that it is, if any."""
        rounds, both_strands = self._rounds, self._original.both_strands
        signal = describe_signal(best.motif, self._original)
        if len(signal.hits.starts) < 2:
            return ""
        repeat = repeat_kind(signal.hits, len(best.motif.name), self._original)
        known = any(is_redundant(signal, old, both_strands) for old in self._signals)
        if not known and (repeat or not repeats_only) and len(self.findings) < _MOST_MOTIFS:
            log_evalue = min(max(best.log_evalue, rounds.against_given(best.motif)), best.of_core)
            standing = _standing(log_evalue, repeat, both_strands, best.fit.prior)
            motif = best.motif if repeat == INTERSPERSED else rounds.reported(best)
            self._signals.append(signal)
            self.findings.append(Finding(motif, log_evalue, repeat, standing))
        return repeat


def find_motifs(
    training: Contrast, testing: Contrast | None, allowed: Allowed, threads: int, progress: Progress
) -> list[Finding]:
    rounds = _Rounds(training, testing, allowed, threads)
    listing, misses = _Listing(rounds), 0
    while rounds.number < _MOST_ROUNDS and len(listing.findings) < _MOST_MOTIFS:
        if not (best := rounds.best()):
            break
        repeat = listing.consider(best)
        progress(1 / _MOST_ROUNDS)
        misses += not best.real and not repeat
        # A test on a third of the sequences can miss by bad luck, and so can a search that has
        # found nothing yet. Both get a second try.
        if misses >= (_MOST_MISSES if testing or misses == rounds.number else 1):
            break
        rounds.erase(best.motif, _REPEAT_REACH if repeat == INTERSPERSED else 0)
    # The Markov background explains simple repeats away, yet they are what some proteins bind.
    if (best := rounds.best_out_of_context()) and best.real:
        found_one = any(f.log_evalue < math.log(SIGNIFICANT) for f in listing.findings)
        listing.consider(best, repeats_only=found_one)
    return listing.findings
