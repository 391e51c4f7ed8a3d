"""Find the best motif, test it, erase it, and go again."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.contrast import Contrast, Matcher
from ems.discovery.redundancy import Signal, describe_signal, is_redundant
from ems.discovery.refine import Candidate, Refiner
from ems.discovery.seeds import find_seeds
from ems.discovery.sizes import Sizes
from ems.enrichment.controls import shuffled_controls
from ems.kernels.threads import Progress

SIGNIFICANT = 0.05
HOLD_OUT_FROM = 200
"""With fewer sequences, a third of them could not show significance."""
_MOST_ROUNDS = 14
_MOST_MOTIFS, _MOST_MISSES = 10, 3
_TRAINING_LETTERS, _TRAINING_SEQUENCES = 400_000, 4000
_TESTING_LETTERS = 3_000_000
_TRAINING_CONTROL_LETTERS, _TESTING_CONTROL_LETTERS = 200_000, 1_500_000


class Finding(NamedTuple):
    log_evalue: float
    motif: Codes
    d: int


def _up_to(sequences: Sequence[Codes], letters: int) -> list[Codes]:
    sizes = np.cumsum([len(codes) for codes in sequences])
    return list(sequences[: max(1, int(np.searchsorted(sizes, letters, "right")))])


def split_data(
    matcher: Matcher, cases: list[Codes], controls: list[Codes] | None, chance: np.random.Generator
) -> tuple[Contrast, Contrast | None]:
    """The sequences to search, and those held out to test on, if there are enough."""
    hold_out = len(cases) >= HOLD_OUT_FROM and (controls is None or len(controls) >= HOLD_OUT_FROM)

    def divide(sequences: list[Codes]) -> tuple[list[Codes], list[Codes]]:
        mixed = [sequences[i] for i in chance.permutation(len(sequences))]
        share = len(mixed) * 2 // 3 if hold_out else len(mixed)
        training = _up_to(mixed[: min(share, _TRAINING_SEQUENCES)], _TRAINING_LETTERS)
        return training, _up_to(mixed[len(training) :], _TESTING_LETTERS)

    parts = divide(cases)[: 1 + hold_out]
    if controls is None:
        budgets = (_TRAINING_CONTROL_LETTERS, _TESTING_CONTROL_LETTERS)
        others: Sequence[list[Codes]] = [
            shuffled_controls(part, matcher.alphabet, letters, chance)
            for part, letters in zip(parts, budgets, strict=False)
        ]
    else:
        others = divide(controls)
    training, *testing = (Contrast(matcher, *pair) for pair in zip(parts, others, strict=False))
    return training, testing[0] if testing else None


class _Searcher:
    """Finds the best motif of each round, searching for new seeds only when the old are spent."""

    def __init__(self, training: Contrast, sizes: Sizes) -> None:
        self._sizes = sizes
        self._first_seeds = self._seeds = self._find_seeds(training, long_searches=True)
        self._best_of_seeds = math.inf

    def _find_seeds(self, training: Contrast, long_searches: bool) -> list[bytes]:
        found = (find_seeds(training, l, d, long_searches) for l, d in self._sizes.seeds)
        return [seed.tobytes() for seeds in found for seed in seeds]

    def best(self, training: Contrast) -> Candidate | None:
        best = Refiner(training, self._sizes).best_from(self._seeds)
        # A strong motif fills the seeds with its variants, which fade once it is erased.
        had_a_motif = self._best_of_seeds < math.log(SIGNIFICANT)
        if had_a_motif and (best is None or best.log_evalue > self._best_of_seeds / 3):
            self._seeds = self._first_seeds + self._find_seeds(training, long_searches=False)
            self._best_of_seeds = math.inf
            best = Refiner(training, self._sizes).best_from(self._seeds)
        if best and self._best_of_seeds == math.inf:
            self._best_of_seeds = best.log_evalue
        return best


def _log_evalue(best: Candidate, testing: Contrast | None) -> float:
    if testing is None:
        return best.log_evalue
    log_p = testing.log_p(*testing.supports(best.codes[None], best.d))[best.d, 0]
    return float(log_p) + math.log(_MOST_ROUNDS)


def find_signals(
    training: Contrast,
    testing: Contrast | None,
    sizes: Sizes,
    background: Array,
    progress: Progress,
) -> Iterator[Finding]:
    matcher, original = training.matcher, training.joined_cases
    signals: list[Signal] = []
    searcher, misses = _Searcher(training, sizes), 0
    for _ in range(_MOST_ROUNDS):
        best = searcher.best(training)
        if best is None:
            return
        signal = describe_signal(matcher, best.codes, best.d, original)
        if len(signal.hits.starts) < 2:
            return
        log_evalue = _log_evalue(best, testing)
        misses += log_evalue >= math.log(SIGNIFICANT)
        if not any(is_redundant(matcher, signal, old, background) for old in signals):
            signals.append(signal)
            yield Finding(log_evalue, best.codes, best.d)
        progress(1 / _MOST_ROUNDS)
        if len(signals) == _MOST_MOTIFS or misses == _MOST_MISSES:
            return
        training = training.without(best.codes, best.d)
        testing = testing and testing.without(best.codes, best.d)
