"""A set of sequences, concatenated into one text for fitting and testing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import BREAK, join_sequences, split_text
from ems.enrichment.background import letter_chances
from ems.kernels.jit import kernel
from ems.models.catalogue import Motif
from ems.models.hits import Hits
from ems.models.profile.scores import PADDING, POINTS_PER_BIT, Text, padded
from ems.models.query import Query, Target

SMALL_LETTERS = 40_000
"""The total length up to which all pairs of windows can be compared in about a second."""
_LETTERS_PER_THREAD = 50_000
_PIECE_LENGTH = 150
"""The minimum length of a piece, in bp (about a nucleosome). It seldom has two sites of a motif."""
_LONG_SEQUENCE = 20_000
"""The number of positions by which `Sample.head` may overshoot to keep a sequence whole."""
_NUCLEOTIDE_ORDER = 2
"""The order of the Markov background. It models 3-mers, which shuffles preserve too."""


class Sites(NamedTuple):
    """Candidate sites, each with the unit that it lies in."""

    units: Array
    starts: Array
    reverse: Array
    scores: Array

    def take(self, which: Array | slice) -> "Sites":
        """Return some of the sites."""
        return Sites(*(column[which] for column in self))


@dataclass(frozen=True, eq=False)
class Sample:
    """Sequences end to end, cut into *units*. A unit is a sequence, or a piece of one."""

    text: Text
    bounds: Array
    """Unit z is the positions from bounds[z] to bounds[z + 1]."""
    alphabet: Alphabet
    both_strands: bool
    background: Array
    """The frequency of each letter."""

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def codes(self) -> Codes:
        """The letters, with a BREAK after each sequence."""
        return self.text.codes[:-PADDING]

    @property
    def strands(self) -> int:
        """The number of strands on which a site may lie."""
        return 2 if self.both_strands else 1

    @property
    def is_small(self) -> bool:
        """Whether the sample is small enough to need many long seeds, and to afford them."""
        return len(self.codes) <= SMALL_LETTERS

    @property
    def sequences(self) -> list[Codes]:
        """The letters of each sequence."""
        return split_text(self.codes, np.append(0, np.flatnonzero(self.codes == BREAK)[:-1] + 1))

    @cached_property
    def known_text(self) -> Text:
        """The text with a BREAK for each unknown letter, so that no site can contain one."""
        codes = np.where(self.text.codes < self.alphabet.size, self.text.codes, np.uint8(BREAK))
        return Text(codes, self.text.context)

    @cached_property
    def known_before(self) -> Array:
        """For each position, the number of known letters before it."""
        counts = np.zeros(len(self.codes) + 1, np.int32)
        np.less(self.codes, self.alphabet.size, out=counts[1:])
        return np.cumsum(counts, out=counts)

    @cached_property
    def _known(self) -> tuple[Array, Array]:
        """Each unit's number of known letters, and whether it ends a sequence."""
        known = np.diff(self.known_before[self.bounds]).astype(np.int64)
        return known, self.codes[self.bounds[1:] - 1] == BREAK

    def start_counts(self, width: int) -> Array:
        """Return, for each unit, the number of positions at which a site of a width can start."""
        known, ends_a_sequence = self._known
        return np.asarray(np.maximum(1, np.where(ends_a_sequence, known - (width - 1), known)))

    def places(self, width: int) -> Array:
        """Return `start_counts` times the number of strands."""
        return self.start_counts(width) * float(self.strands)

    @cached_property
    def surprise(self) -> Array:
        """The cumulative surprisal in nats: surprise[b] - surprise[a] is -log P(codes[a:b]).

        P is the background model.
        """
        plain = np.zeros(BREAK + 1)
        plain[: self.alphabet.size] = -np.log(self.background)
        context = self.text.context[:-PADDING] * (np.log(2) / POINTS_PER_BIT)
        return np.append(0, np.cumsum(plain[self.codes] + context))

    def units(self, positions: Array) -> Array:
        """Return the unit of each position."""
        return np.searchsorted(self.bounds, positions, "right") - 1

    def windows(self, width: int) -> Codes:
        """Return the first `width` letters of each unit, as the rows of an array."""
        return as_rows(self.codes, self.bounds[:-1], self.bounds[1:], width)

    def locate(self, motif: Motif, overlapping: bool = False) -> Hits:
        """Return a motif's sites."""
        return motif.locate(
            Target(self.codes), Query(self.alphabet, self.both_strands, overlapping)
        )

    def in_context(self) -> "Sample":
        """Return the sample with a Markov background, which is needed only for fitting motifs.

        For proteins it has order 0, or it would learn the dipeptides of a domain and blur its
        motif.
        """
        return self._with_chain(_NUCLEOTIDE_ORDER if self.alphabet.is_nucleic else 0)

    @cached_property
    def with_pairs(self) -> "Sample":
        """The sample with a first-order Markov background, which models a protein's dipeptides."""
        return self._with_chain(1)

    def _with_chain(self, order: int) -> "Sample":
        plain = np.ones(BREAK + 1, np.float32)
        plain[: self.alphabet.size] = self.background
        chances = letter_chances(self.text.codes, self.background, order)
        context = np.rint(POINTS_PER_BIT * np.log2(plain[self.text.codes] / chances))
        return replace(self, text=Text(self.text.codes, context.astype(np.int32)))

    @cached_property
    def pieces(self) -> "Sample":
        """The sample cut into shorter units, if its sequences could have several sites each."""
        sizes = np.diff(self.bounds)
        counts = np.maximum(1, sizes // _PIECE_LENGTH)
        if counts.mean() < 2:
            return self
        steps = np.repeat(sizes / counts, counts)
        return replace(self, bounds=np.append(0, np.rint(np.cumsum(steps))).astype(np.int64))

    def first(self, count: int) -> "Sample":
        """Return the first `count` sequences, with their Markov background unchanged."""
        text = padded(self.codes[: self.bounds[count]])
        text = text._replace(context=self.text.context[: len(text.codes)])
        return replace(self, text=text, bounds=self.bounds[: count + 1])

    def head(self, letters: int) -> "Sample":
        """Return the first sequences, to a total length of about `letters`.

        Only a very long sequence is cut short.
        """
        if letters >= len(self.codes):
            return self
        count = int(np.searchsorted(self.bounds, letters))
        stop = int(min(self.bounds[count], letters + _LONG_SEQUENCE))
        text = padded(np.append(self.codes[: stop - 1], np.uint8(BREAK)))
        return replace(self, text=text, bounds=np.append(self.bounds[:count], stop))

    def portions(self, most: int) -> list[slice]:
        """Return slices of the sequences for up to `most` threads, each worth a thread."""
        count = min(most, len(self.codes) // _LETTERS_PER_THREAD)
        if count <= 1:
            return [slice(0, len(self))]
        edges = np.searchsorted(self.bounds, np.linspace(0, len(self.codes), count + 1))
        return [slice(first, stop) for first, stop in pairwise(np.unique(edges).tolist())]

    def with_sequences(self, sequences: Sequence[Codes]) -> "Sample":
        """Return a sample of other sequences, with the same alphabet, strands and background."""
        return make_sample(sequences, self.alphabet, self.both_strands, self.background)

    def without(self, motif: Motif, margin: int) -> "Sample":
        """Return the sample with a motif's sites masked, and `margin` positions on either side."""
        hits = self.locate(motif, overlapping=True)
        units = self.units(hits.starts)
        starts = np.maximum(hits.starts - margin, self.bounds[units])
        ends = np.minimum(hits.ends + margin, self.bounds[units + 1])
        return self.masking(starts, ends)

    def masking(self, starts: Array, ends: Array) -> "Sample":
        """Return the sample with these ranges of the text masked as unknown letters."""
        gone = covered(len(self.text.codes), starts, ends) & (self.text.codes != BREAK)
        codes, context = self.text.codes.copy(), self.text.context.copy()
        codes[gone] = self.alphabet.size
        context[gone[: len(context)]] = 0
        return replace(self, text=Text(codes, context))


@kernel
def fill_stretches(values: Array, starts: Array, ends: Array, value: int) -> None:
    """Write a value into some ranges of an array. They may overlap, and run past its ends."""
    for stretch in range(len(starts)):
        for position in range(max(0, starts[stretch]), min(len(values), ends[stretch])):
            values[position] = value


@kernel
def _copy_rows(codes: Codes, starts: Array, stops: Array, rows: Codes) -> None:
    for row in range(len(starts)):
        for column in range(min(rows.shape[1], stops[row] - starts[row])):
            rows[row, column] = codes[starts[row] + column]


def as_rows(codes: Codes, starts: Array, stops: Array, width: int) -> Codes:
    """Return ranges of a text as rows of one width. A short one is padded with BREAKs."""
    rows = np.full((len(starts), width), BREAK, np.uint8)
    _copy_rows(codes, starts, stops, rows)
    return rows


def covered(length: int, starts: Array, ends: Array) -> Array:
    """Return a boolean mask of the positions of a text that lie in any of these ranges."""
    inside = np.zeros(length, np.uint8)
    fill_stretches(inside, starts, ends, 1)
    return inside.view(bool)


def make_sample(
    sequences: Sequence[Codes], alphabet: Alphabet, both_strands: bool, background: Array
) -> Sample:
    """Return a sample in which each sequence is one unit."""
    codes, offsets = join_sequences(sequences)
    return Sample(padded(codes), np.append(offsets, len(codes)), alphabet, both_strands, background)
