"""The expected number of motifs in uniformly random sequences.

It is the sum over all strings M of the probability that a quorum of sequences hold M. The
probability p(M) that one sequence does depends on the self-overlaps of M, so it is estimated by
Monte Carlo for each of a sample of strings. Raising the mean of p(M) to the n-th power would be far
off.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ems.core import limits
from ems.core.alphabet import ALPHABETS, Array, Motifs, reverse_complement
from ems.core.errors import check_choice, check_integer
from ems.core.machine import thread_count
from ems.core.problem import METRICS, check_size
from ems.core.quorum import Quorum, parse_quorum
from ems.core.sequences import BREAK, Texts
from ems.enrichment.statistics import log_binomial_tail, log_factorials
from ems.kernels.matching import presence
from ems.kernels.threads import ordered_map, slices
from ems.search.chance.rare import site_rates

_SCREENED_MOTIFS = 32_768
"""The number of random strings whose p(M) is estimated roughly, for importance sampling."""
_SCREENING_LETTERS = 200_000
"""The total length of the random texts for each rough estimate."""
_MEASURED_MOTIFS = 1024
"""The number of strings drawn from those for a precise estimate."""
_MEASURING_LETTERS = 6_000_000
"""The total length of the random texts for each precise estimate."""
_PILOT_MOTIFS = 64
"""The number of strings in the pilot sample, which decides the method."""
_FEWEST_HITS = 50
"""The pilot's mean number of hits below which the estimator of rare.py is used."""
_RARE_MOTIFS = 128
"""The number of strings given to that estimator."""
_NEGLIGIBLE_MOTIFS = 1e-4
"""The expected number of motifs below which the pilot's estimate is precise enough."""
_LONGEST_TEXT = 1000
"""The maximum length of a simulated text. For longer ones, p(M) is extrapolated."""
_LEAST_TEXT_COST = 100
"""The minimum length that a simulated text counts as, which bounds the number of texts."""
_QUICK_SAMPLE_DIVISOR = 16
"""The factor by which the sample is smaller for a first, quick estimate."""
_DECISIVE_STANDARD_ERRORS = 3
"""The standard errors by which the quick estimate must exceed 1 to be trusted."""
_MOST_UNDERESTIMATE = 10
"""The factor by which the quick estimate may be too low, if it misses the few likely strings."""


class Expectation(NamedTuple):
    motifs: float
    standard_error: float


@dataclass(frozen=True)
class _Experiment:
    d: int
    n: int
    m: int
    quorum: int
    size: int
    strands: int
    indels: bool
    rng: np.random.Generator
    threads: int

    def hit_chances(self, motifs: Motifs, letters: int) -> tuple[Array, float]:
        """Return each p(M), estimated on `letters` random letters, and the mean hit count."""
        l, length = motifs.shape[1], min(self.m, _LONGEST_TEXT)
        count = letters // (max(length, _LEAST_TEXT_COST) * self.strands)

        def count_hits(task: tuple[slice, np.random.Generator]) -> Array:
            # Fresh texts for each part, or the errors of all motifs would be correlated.
            part, rng = task
            random_texts = rng.integers(0, self.size, (count, length), np.uint8)
            texts = Texts(random_texts.ravel(), np.arange(count + 1) * length)
            if self.strands == 2:
                breaks = np.full((count, self.d + 1), BREAK, np.uint8)
                joined = np.hstack([random_texts, breaks, reverse_complement(random_texts)])
                texts = Texts(joined.ravel(), np.arange(count + 1) * joined.shape[1])
            return np.asarray(presence(motifs[part], texts, self.size, self.d, self.indels).sum(0))

        parts = list(slices(len(motifs), _PILOT_MOTIFS * _MEASURING_LETTERS // letters))
        tasks = zip(parts, self.rng.spawn(len(parts)), strict=True)
        hits = np.concatenate(list(ordered_map(count_hits, tasks, self.threads)))
        stretch = 1 if self.m == length else (self.m - l + 1) / (length - l + 1)
        return 1 - (1 - hits / count) ** stretch, float(hits.mean())

    def reporting_chances(self, motifs: Motifs, hit_chances: Array) -> Array:
        distinct, index = np.unique(hit_chances, return_inverse=True)
        factorials = log_factorials(self.n)
        tails = np.exp([log_binomial_tail(factorials, self.quorum, self.n, p) for p in distinct])
        # A string and its reverse complement are reported once between them.
        paired = self.strands == 2 and (motifs != reverse_complement(motifs)).any(axis=1)
        return np.asarray(tails[index] / (1 + paired))

    def expectation(self, l: int, haste: int = 1) -> Expectation:
        """Return the expected number of motifs of length l. `haste` divides the sample size."""
        terms = self._terms(l, haste) * float(self.size**l)
        return Expectation(float(terms.mean()), float(terms.std(ddof=1)) / math.sqrt(len(terms)))

    def _terms(self, l: int, haste: int) -> Array:
        """Return independent estimates of the probability that a random string is reported."""
        motifs = self.rng.integers(0, self.size, (_SCREENED_MOTIFS // haste, l), np.uint8)
        pilot, hits = self.hit_chances(motifs[:_PILOT_MOTIFS], _MEASURING_LETTERS)
        if hits < _FEWEST_HITS and self.m >= l:
            motifs = motifs[:_RARE_MOTIFS]
            rates = site_rates(self.rng, motifs, self.d, self.size, self.indels)
            hit_chances = -np.expm1(-rates * self.strands * (self.m - l + 1))
            return self.reporting_chances(motifs, hit_chances)
        terms = self.reporting_chances(motifs[:_PILOT_MOTIFS], pilot)
        if terms.mean() * float(self.size**l) < _NEGLIGIBLE_MOTIFS:
            return terms
        # Importance sampling: when motifs are rare, a few strings dominate the sum. A rough pass
        # finds the likely ones, which are then drawn more often and weighted down to match.
        rough, _ = self.hit_chances(motifs, _SCREENING_LETTERS)
        promise = self.reporting_chances(motifs, 0.6 * rough + 0.4 * rough.mean()) + 1e-300
        odds = 0.8 * promise / promise.sum() + 0.2 / len(motifs)
        drawn = self.rng.choice(len(motifs), _MEASURED_MOTIFS // haste, p=odds)
        measured, _ = self.hit_chances(motifs[drawn], _MEASURING_LETTERS)
        return np.asarray(
            self.reporting_chances(motifs[drawn], measured) / odds[drawn] / len(motifs)
        )


def _experiment(
    d: int,
    n: int,
    m: int,
    quorum: Quorum,
    strand: str,
    metric: str,
    alphabet: str,
    seed: int,
    threads: int | None,
) -> _Experiment:
    check_integer("n", n, 1, limits.SEQUENCES)
    check_integer("m", m, 1, limits.LETTERS)
    check_integer("seed", seed, 0)
    check_choice("metric", metric, METRICS)
    check_choice("alphabet", alphabet, ALPHABETS)
    ALPHABETS[alphabet].check_strand(strand)
    return _Experiment(
        d=d,
        n=n,
        m=m,
        quorum=parse_quorum(quorum, n),
        size=ALPHABETS[alphabet].size,
        strands=2 if strand == "both" else 1,
        indels=metric == "edit",
        rng=np.random.default_rng(seed),
        threads=thread_count(threads),
    )


def expected_motifs(
    l: int,
    d: int,
    *,
    n: int = 20,
    m: int = 600,
    quorum: Quorum = None,
    strand: str = "forward",
    metric: str = "edit",
    alphabet: str = "dna",
    seed: int = 1,
    threads: int | None = None,
) -> Expectation:
    """Estimate how many motifs `find_motifs` would list in random sequences.

    Args:
        l: The length of a motif, from 1 to 32.
        d: The substitutions, insertions and deletions that a copy may have in all.
        n: The number of sequences.
        m: The length of each sequence.
        quorum: The sequences that must hold a motif, such as 12 or "50%". The default is all.
        strand: "forward", or "both" to count reverse complements too.
        metric: "edit", or "hamming" for substitutions only.
        alphabet: "dna", "rna" or "protein". All its letters are equally common.
        seed: The seed of the random sample that the estimate comes from.
        threads: The default is the cores available.

    Returns:
        The named pair `(motifs, standard_error)`.

    >>> round(expected_motifs(6, 1).motifs, -3)
    3000.0
    """
    check_size(l, d)
    return _experiment(d, n, m, quorum, strand, metric, alphabet, seed, threads).expectation(l)


def expects_a_motif(l: int, d: int, **setting: Any) -> bool:
    """Return whether `expected_motifs` is at least 1. It needs all the same keywords."""
    check_size(l, d)
    rough = _experiment(d, **setting).expectation(l, _QUICK_SAMPLE_DIVISOR)
    if rough.motifs - _DECISIVE_STANDARD_ERRORS * rough.standard_error >= 1:
        return True
    if rough.motifs * _MOST_UNDERESTIMATE < 1:
        return False
    return expected_motifs(l, d, **setting).motifs >= 1
