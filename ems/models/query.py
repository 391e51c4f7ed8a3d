"""The text that is scanned for a motif, and the rules of the scan."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ems.core import limits
from ems.core.alphabet import Alphabet, Array, Codes
from ems.kernels.simd import LANES, aligned_words
from ems.kernels.threads import slices

RUN_UP = 64
"""The number of positions before each segment of a text that are read to warm up a scan."""
_COMPLEMENTS = np.array([int(f"{accepted:04b}"[::-1], 2) for accepted in range(16)])
_SEGMENTS = 32 * LANES
"""The number of segments that are scanned at once, one for each bit of a SIMD vector."""
_PAIRED_AT_ONCE = 1 << 18
_LOW_BITS = 0x0101010101010101


@dataclass(frozen=True, eq=False)
class Target:
    """A text, with the layouts that kernels read it in. Each is made once for all motifs."""

    codes: Codes

    @cached_property
    def planes(self) -> Array:
        """The text cut into equal segments and bit-sliced, with one bit for each segment.

        The array is int32, (16, RUN_UP + segment length, LANES). planes[s, row] has a segment's bit
        set if its letter in that row is in s, a bitset of nucleotides. Any other code is read as
        some nucleotide. With 3 segments and a run-up of 2, the rows of `abcdefghi` would be:

            . b e
            . c f
            a d g
            b e h
            c f i
        """
        span = -(-len(self.codes) // (_SEGMENTS * RUN_UP)) * RUN_UP
        text = np.pad(self.codes, (RUN_UP, span * _SEGMENTS - len(self.codes))).view(np.uint64)
        # A 64-bit word holds eight rows, and takes one bit for each from eight segments.
        segments = np.lib.stride_tricks.sliding_window_view(text, (RUN_UP + span) // 8)[
            :: span // 8
        ]
        bits = np.zeros((2, _SEGMENTS // 8, segments.shape[1]), np.uint64)
        for bit, shift in product(range(2), range(8)):
            bits[bit] |= (segments[shift::8] >> bit & _LOW_BITS) << shift
        low, high = np.ascontiguousarray(bits.view(np.uint8).transpose(0, 2, 1)).view(np.int32)
        planes = aligned_words(16, len(low), LANES // 2).view(np.int32)
        for code, where in enumerate((~low & ~high, low & ~high, ~low & high, low & high)):
            np.bitwise_or(planes[: 1 << code], where, out=planes[1 << code : 2 << code])
        return planes

    @cached_property
    def pairs(self) -> Array:
        """The dinucleotide at each position, as int8 4 * first + second, followed by padding.

        Any other code is read as some nucleotide.
        """
        pairs = np.zeros(len(self.codes) + limits.MATRIX_COLUMNS + 2 * LANES + 1, np.uint8)
        for part in slices(len(self.codes), _PAIRED_AT_ONCE):
            low = self.codes[part.start : part.stop + 1] & 3
            pairs[part] = low[: part.stop - part.start] * 4
            pairs[part.start : part.start + len(low) - 1] += low[1:]
        return pairs.view(np.int8)


def mirrored_sets(sets: Array) -> Array:
    """Return the reverse complement of `Alphabet.letter_sets`."""
    return np.asarray(_COMPLEMENTS[sets[::-1]])


class Pam(NamedTuple):
    """A protospacer adjacent motif, which must match beside a site without edits."""

    sets: Array
    three_prime: bool

    def follows(self, reverse: bool) -> bool:
        """Return whether it comes after a site on the forward strand."""
        return self.three_prime != reverse

    def stands_at(self, text: Codes, edges: Array, reverse: bool) -> Array:
        """Return a mask of the `edges` with a PAM. They are ends if it follows, or else starts."""
        sets = mirrored_sets(self.sets) if reverse else self.sets
        starts = edges if self.follows(reverse) else edges - len(sets)
        letters = text.take(starts[:, None] + np.arange(len(sets)), mode="clip")
        inside = (starts >= 0) & (starts + len(sets) <= len(text))
        return np.asarray(inside & (sets >> letters & 1).all(axis=1))


class Query(NamedTuple):
    alphabet: Alphabet
    both_strands: bool
    overlapping: bool = False
    pam: Pam | None = None
    first: int = 0
    """The first position at which a site may start. Earlier positions can only hold a PAM."""

    @property
    def strands(self) -> tuple[bool, ...]:
        """The strands to scan, as False for forward and True for reverse."""
        return (False, True) if self.both_strands else (False,)

    def allows(self, text: Codes, starts: Array, ends: Array, reverse: bool) -> Array:
        allowed = starts >= self.first
        if self.pam:
            edges = ends if self.pam.follows(reverse) else starts
            allowed &= self.pam.stands_at(text, edges, reverse)
        return allowed
