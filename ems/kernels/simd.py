"""Bit counts and SIMD vectors for kernels.

The loops that matter here are too short for LLVM to vectorise by itself, so kernels name their
vectors. LLVM lowers these to whatever the processor has.

A vector of int64 has WORDS lanes and serves as a 256-bit block of a bit vector, and one of uint64
has WIDE_WORDS, for 512 bits. A vector of int32 or int16 has LANES lanes, one for each of many
independent problems, and one of int8 twice that. A *native* vector is of int32 or int16, and has
as many lanes as the registers hold well, at most LANES. No result may depend on that number.
Vectors support & | ^ ~ + -, and << >> by a number. `load` and `store` index a contiguous array as
if it were flat.

These are declarations, for kernels alone to call. lowering.py has their code.
"""

import math
from typing import Any

import numpy as np

from ems.core.alphabet import Array
from ems.kernels import widths
from ems.kernels.jit import instruction

WORDS = widths.WORDS
WIDE_WORDS = widths.WIDE_WORDS
LANES = widths.LANES
BLOCK_BITS = 64 * WORDS

Vector = Any


def aligned_zeros(kind: Any, *shape: int) -> Array:
    """Return a zeroed array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    room = np.zeros(size + 64, np.uint8)
    aligned: Array = room[-room.ctypes.data % 64 :][:size].view(kind)
    return aligned.reshape(shape)


def aligned_words(*shape: int) -> Array:
    """Return aligned, zeroed int64s."""
    return aligned_zeros(np.int64, *shape)


def wide_vectors(*shape: int) -> Array:
    """Return zeroed vectors of 512 bits, with their words as the last dimension."""
    return aligned_words(*shape, WIDE_WORDS).view(np.uint64)


@instruction
def load(array: Array, index: Any) -> Vector:
    """Return the vector that starts at array[index]."""


@instruction
def load_native(array: Array, index: Any) -> Vector:
    """Return the native vector that starts at array[index]."""


@instruction
def fill_native(array: Array, number: Any) -> Vector:
    """Return a native vector of an array's type, with the low bits of one value in every lane."""


@instruction
def widened(vector: Any) -> Vector:
    """Return the lanes of an int16 or int32 vector as int32."""


@instruction
def spread_bits(word: Any) -> Vector:
    """Return an int16 vector that is -1 in the lanes whose bit is set in a word, and else 0."""


@instruction
def lane_count(vector: Any) -> Any:
    """Return the number of lanes of a vector."""


@instruction
def store(array: Array, index: Any, vector: Any) -> None:
    """Write a vector from array[index] on."""


@instruction
def store_lanes(array: Array, index: Any, vector: Any, chosen: Any) -> None:
    """Write the lanes of a native vector that have a bit in `chosen`, side by side.

    What follows them is overwritten too, up to array[index + LANES].
    """


@instruction
def fill_block(word: Any) -> Vector:
    """Return an int64 vector with one value in every lane."""


@instruction
def fill_lanes(number: Any) -> Vector:
    """Return an int32 vector with the low half of one value in every lane."""


@instruction
def fill_like(array: Array, number: Any) -> Vector:
    """Return a vector of an array's type, with one value in every lane."""


@instruction
def shift_up(block: Any, below: Any) -> Vector:
    """Shift a block up by one bit; the top bit of `below` comes in."""


@instruction
def shift_down(block: Any, above: Any) -> Vector:
    """Shift a block down by one bit; the lowest bit of `above` comes in."""


@instruction
def any_bit(vector: Any) -> Any:
    """Return whether any bit of a vector is set."""


@instruction
def minimum(left: Any, right: Any) -> Vector:
    """Return the lesser of two vectors, lane by lane."""


@instruction
def maximum(left: Any, right: Any) -> Vector:
    """Return the greater of two vectors, lane by lane."""


@instruction
def largest_lane(vector: Any) -> Any:
    """Return the largest number in a vector."""


@instruction
def lane_sum(vector: Any) -> Any:
    """Return the sum of a vector's numbers."""


@instruction
def if_equal(left: Any, right: Any, then: Any, otherwise: Any) -> Vector:
    """Return `then` in the lanes where the first two vectors are equal, and else `otherwise`."""


@instruction
def look_up(table: Array, index: Any, text: Array, position: Any) -> Vector:
    """Return table[index + code % 8] of an int32 table, for the LANES codes from text[position]."""


@instruction
def look_up_bytes(table: Array, index: Any, numbers: Any) -> Vector:
    """Return table[index + number] of an int8 table, for an int8 vector of numbers below 16."""


@instruction
def add_clipped(left: Any, right: Any) -> Vector:
    """Add lane by lane. A sum that would overflow stays at the end of the range."""


@instruction
def load_codes(text: Array, position: Any) -> Vector:
    """Return the LANES bytes from text[position], as an int32 vector."""


@instruction
def lanes_reaching(vector: Any, least: Any) -> Any:
    """Return a word with a bit for each lane that is at least `least`."""


@instruction
def popcount(bits: Any) -> Any:
    """Return the number of set bits of a word, or of each lane of a vector."""


@instruction
def power_of_two(exponents: Any) -> Vector:
    """Return 2 to the power of each lane. A negative exponent gives 0."""


@instruction
def lowest_bit(word: Any) -> Any:
    """Return the index of the lowest set bit of a 64-bit word; 64 if there is none."""


@instruction
def leading_zeros(word: Any) -> Any:
    """Return the number of leading zeros of a 64-bit word, which is 64 if it is zero."""


@instruction
def shift_right(word: Any, places: Any) -> Any:
    """Return word >> places, bringing in zeros whatever the sign."""


@instruction
def load_word(array: Array, index: Any) -> Any:
    """Return the eight bytes from array[index] on, the first lowest."""


@instruction
def atomic_maximum(array: Array, index: Any, value: Any) -> None:
    """Raise array[index] to `value`, safely beside other threads."""


@instruction
def log_gamma(number: Any) -> Any:
    """Return C's lgamma of a number. `math.lgamma` would need numba at run time."""
