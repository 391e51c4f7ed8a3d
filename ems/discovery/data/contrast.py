"""Sequences beside their controls, split into a part to search and a part to test on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.core.errors import warn
from ems.discovery.data.masking import without_copies
from ems.discovery.data.sample import Sample, make_sample
from ems.enrichment.background import letter_frequencies
from ems.enrichment.controls import shuffled_controls
from ems.models.catalogue import Motif
from ems.models.profile.scores import Text

HOLD_OUT_FROM = 200
"""With fewer sequences, a third of them could not show significance."""
_LONGEST_UNIT, _PIECE_LENGTH = 2000, 500
_TRAINING_LETTERS, _TESTING_LETTERS = 1_000_000, 2_000_000
_CONTROL_LETTERS = 200_000


@dataclass(frozen=True)
class Contrast:
    cases: Sample
    given: Sample | None
    """The user's controls."""
    seed: int

    @cached_property
    def shuffles(self) -> Sample:
        """Of the cases as they are now, so the two agree in length, masking and short words."""
        chance, cases = np.random.default_rng(self.seed), self.cases
        codes = shuffled_controls(cases.sequences, cases.alphabet, _CONTROL_LETTERS, chance)
        return cases.with_sequences(codes)

    def out_of_context(self) -> "Contrast":
        """With the plain background, in which a run of one letter is as unlikely as any word."""
        text = Text(self.cases.text.codes, np.zeros_like(self.cases.text.context))
        return replace(self, cases=replace(self.cases, text=text))

    def without(self, motif: Motif, margin: int) -> "Contrast":
        """With the motif's sites erased, and so many letters on either side."""

        def erased(sample: Sample) -> Sample:
            hits = sample.locate(motif)
            units = sample.units(hits.starts)
            starts = np.maximum(hits.starts - margin, sample.bounds[units])
            return sample.erased(starts, np.minimum(hits.ends + margin, sample.bounds[units + 1]))

        given = None if self.given is None else erased(self.given)
        return Contrast(erased(self.cases), given, self.seed + 1)


def _pieces(sequences: Sequence[Codes]) -> list[Codes]:
    """What the test counts. A long sequence holds nearly every motif, so it is cut up."""
    pieces = []
    for codes in sequences:
        long = len(codes) > _LONGEST_UNIT
        pieces += np.array_split(codes, len(codes) // _PIECE_LENGTH) if long else [codes]
    return pieces


def _up_to(sequences: Sequence[Codes], letters: int) -> list[Codes]:
    sizes = np.cumsum([len(codes) for codes in sequences])
    return list(sequences[: max(1, int(np.searchsorted(sizes, letters, "right")))])


def _divide(
    sequences: Sequence[Codes], training_share: float, chance: np.random.Generator
) -> tuple[list[Codes], list[Codes]]:
    mixed = [sequences[i] for i in chance.permutation(len(sequences))]
    training = _up_to(mixed[: int(len(mixed) * training_share)], _TRAINING_LETTERS)
    return training, _up_to(mixed[len(training) :], _TESTING_LETTERS)


def split_data(
    cases: list[Codes],
    given: list[Codes] | None,
    alphabet: Alphabet,
    both_strands: bool,
    chance: np.random.Generator,
) -> tuple[Contrast, Contrast | None]:
    """The sequences to search, and those held out to test on, if there are enough."""
    background = letter_frequencies(np.concatenate(cases), alphabet.size, both_strands)

    def contrast(ours: list[Codes], theirs: list[Codes]) -> Contrast:
        sample = make_sample(ours, alphabet, both_strands, background).in_context()
        controls = sample.with_sequences(theirs) if theirs else None
        return Contrast(sample, controls, int(chance.integers(1 << 62)))

    others = _pieces(given or [])
    if len(cases) < HOLD_OUT_FROM and sum(map(len, cases)) <= _TRAINING_LETTERS:
        return contrast(without_copies(cases, alphabet), _divide(others, 0, chance)[1]), None
    if len(pieces := _pieces(cases)) > len(cases):
        warn(
            f"sequences over {_LONGEST_UNIT:,} letters are tested in pieces of {_PIECE_LENGTH}; "
            "support and enrichment count whole sequences, so go by the E-value"
        )
    training, testing = _divide(pieces, 2 / 3, chance)
    distinct = without_copies(training + testing, alphabet)
    ours = distinct[: len(training)], distinct[len(training) :]
    theirs = _divide(others, 0.5 * (len(others) >= HOLD_OUT_FROM), chance)
    return contrast(ours[0], theirs[0]), contrast(ours[1], theirs[1])
