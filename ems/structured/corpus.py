"""All the sequences as one text, so that a position list is one sorted array."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, reverse_complement
from ems.core.sequences import join_sequences


class Corpus(NamedTuple):
    """The concatenated text. A stretch is one strand of one sequence, followed by a BREAK."""

    codes: Codes
    stretch: Array
    """The number of the stretch that each position belongs to."""
    stretch_ends: Array
    strand_bits: int
    """The right shift that turns a stretch's number into its sequence's: 1 for both strands."""

    def owners(self, positions: Array) -> Array:
        return np.asarray(self.stretch[positions] >> self.strand_bits)

    def fits(self, length: int) -> Array:
        """Return, for each position, whether a k-mer of `length` fits before the stretch ends."""
        return np.asarray(np.arange(len(self.codes)) + length <= self.stretch_ends[self.stretch])


def make_corpus(sequences: Sequence[Codes], both_strands: bool) -> Corpus:
    if both_strands:
        sequences = [strand for codes in sequences for strand in (codes, reverse_complement(codes))]
    codes, offsets = join_sequences(sequences)
    lengths = np.diff(offsets, append=len(codes))
    stretch = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    return Corpus(codes, stretch, offsets + lengths - 1, int(both_strands))
