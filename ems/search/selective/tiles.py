"""Bit-sliced approximate matching of a *tile* of 512 strings against one text.

Each string has one bit of every 512-bit vector, so a Boolean operation advances all of them at
once. Under edit distance, each cell of the dynamic programming table is computed from its
neighbours' differences, by `next_cell` of kernels/myers.py. Under Hamming distance, the matches of
each window are summed by carry-save adders.

Strings arrive as integers (packing.py). A string's *slack* at a position is the errors allowed
minus those of its best match that ends there. Six vectors hold the binary digits of 32 + slack:

    slack   -2      -1      0       1       2       3
    bits    011110  011111  100000  100001  100010  100011

So the vector of the highest digit is the bitset of the strings that match within the allowed
errors.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import PROTEIN, Array, Codes
from ems.kernels.jit import inline, kernel
from ems.kernels.myers import next_cell
from ems.kernels.simd import WIDE_WORDS, Vector, fill_like, load, store, wide_vectors
from ems.search.selective.packing import letter_bits

TILE = 64 * WIDE_WORDS
"""The number of strings in a tile, which is the number of bits in a vector."""
MOST_SLACK = 3
"""The maximum slack that the counter's two low digits can express, and so the largest budget."""
UNKNOWN = PROTEIN.size
"""The code of a letter that matches nothing, in any alphabet."""
_CODES = UNKNOWN + 1
_HALVES = tuple((1 << 64) // ((1 << width) + 1) for width in (32, 16, 8, 4, 2, 1))
"""Masks of the lower 32 of every 64 bits, the lower 16 of every 32, and so on."""

Counter = tuple[Vector, Vector, Vector, Vector, Vector, Vector]
"""A bit-sliced counter for each string: one vector for each binary digit, the lowest first."""
Change = tuple[Vector, Vector]
"""The bitsets of the strings whose errors rise, and fall, by one at a letter of the text."""


class Tile(NamedTuple):
    """The buffers for matching one tile. Each array element is a vector."""

    size: int
    letter_bits: int
    bits: Array
    """(64,), scratch: vector b has bit b of every string's integer."""
    equal: Array
    """(32, codes): for each offset in the strings and each code, the strings that have it there."""
    steps: Array
    """(32, 2), scratch: the vertical differences +1 and -1 in a column of the edit distances."""


class Query(NamedTuple):
    """What to match: the strings' length, the maximum errors, and whether indels are allowed."""

    length: int
    errors: int
    indels: bool


def make_tile(size: int) -> Tile:
    vectors = wide_vectors(64), wide_vectors(32, _CODES), wide_vectors(32, 2)
    return Tile(size, letter_bits(size), *vectors)


@inline
def get(vectors: Array, index: int) -> Vector:
    return load(vectors, index * WIDE_WORDS)


@inline
def put(vectors: Array, index: int, vector: Vector) -> None:
    store(vectors, index * WIDE_WORDS, vector)


@inline
def _transpose(bits: Array) -> None:
    """Transpose each lane's 64 x 64 bit matrix in place, by swapping ever smaller quadrants."""
    for step, halves in enumerate(_HALVES):
        width = 32 >> step
        for first in range(0, 64, 2 * width):
            for row in range(first, first + width):
                upper, lower = get(bits, row), get(bits, row + width)
                swapped = (upper >> width ^ lower) & halves
                put(bits, row, upper ^ swapped << width)
                put(bits, row + width, lower ^ swapped)


@inline
def fill_tile(tile: Tile, numbers: Array, length: int, backwards: bool) -> None:
    """Load the first 512 strings into a tile, reversed if `backwards`. The last one pads it."""
    for i in range(TILE):
        tile.bits[i & 63, i >> 6] = numbers[np.uint64(min(i, len(numbers) - 1))]
    _transpose(tile.bits)
    for offset in range(length):
        shift = tile.letter_bits * (offset if backwards else length - 1 - offset)
        for code in range(tile.size):
            equal = fill_like(tile.bits, -1)
            for bit in range(tile.letter_bits):
                equal &= get(tile.bits, shift + bit) ^ (code >> bit & 1) - 1
            put(tile.equal, offset * _CODES + code, equal)


@inline
def _counter(tile: Tile, value: int) -> Counter:
    return (
        fill_like(tile.bits, -(value & 1)),
        fill_like(tile.bits, -(value >> 1 & 1)),
        fill_like(tile.bits, -(value >> 2 & 1)),
        fill_like(tile.bits, -(value >> 3 & 1)),
        fill_like(tile.bits, -(value >> 4 & 1)),
        fill_like(tile.bits, -(value >> 5 & 1)),
    )


@inline
def _counted(counter: Counter, up: Vector, down: Vector) -> Counter:
    """Return the counter plus one for the strings in `up`, and minus one for those in `down`."""
    a, b, c, d, e, f = counter
    into_a = up | down
    into_b = into_a & (a ^ down)
    into_c = into_b & (b ^ down)
    into_d = into_c & (c ^ down)
    into_e = into_d & (d ^ down)
    return a ^ into_a, b ^ into_b, c ^ into_c, d ^ into_d, e ^ into_e, f ^ into_e & (e ^ down)


@inline
def _code_at(text: Codes, j: int) -> int:
    return int(text[np.uint64(j)]) if j < len(text) else UNKNOWN


@inline
def _next_columns(tile: Tile, length: int, text: Codes, j: int) -> tuple[Change, ...]:
    """Compute the table's columns for text[j : j + 4], and return the changes in the last row.

    The differences between the four columns stay in registers, and their cells can run in parallel.
    """
    codes = _code_at(text, j), _code_at(text, j + 1), _code_at(text, j + 2), _code_at(text, j + 3)
    up_a = down_a = up_b = down_b = up_c = down_c = up_d = down_d = fill_like(tile.bits, 0)
    for offset in range(length):
        rises, falls = get(tile.steps, 2 * offset), get(tile.steps, 2 * offset + 1)
        equal = tile.equal[np.uint64(offset)]
        rises, falls, up_a, down_a = next_cell(rises, falls, get(equal, codes[0]), up_a, down_a)
        rises, falls, up_b, down_b = next_cell(rises, falls, get(equal, codes[1]), up_b, down_b)
        rises, falls, up_c, down_c = next_cell(rises, falls, get(equal, codes[2]), up_c, down_c)
        rises, falls, up_d, down_d = next_cell(rises, falls, get(equal, codes[3]), up_d, down_d)
        put(tile.steps, 2 * offset, rises)
        put(tile.steps, 2 * offset + 1, falls)
    return (up_a, down_a), (up_b, down_b), (up_c, down_c), (up_d, down_d)


@inline
def _added(a: Vector, b: Vector, c: Vector) -> tuple[Vector, Vector]:
    """Return the sum and the carry of a bitwise full adder."""
    return a ^ b ^ c, a & b | c & (a ^ b)


@inline
def _equal(tile: Tile, window: Codes, place: int) -> Vector:
    return get(tile.equal, place * _CODES + _code_at(window, place))


@inline
def _count_matches(tile: Tile, window: Codes, start: int) -> Counter:
    """Return a counter of `start` plus each string's number of matches with a window.

    Four letters are added at a time, so that only their last carry has to ripple through the
    counter.
    """
    ones, twos, _, _, _, nothing = _counter(tile, start & 3)
    fours = _counter(tile, start >> 2)
    for offset in range(0, len(window), 4):
        ones, first = _added(ones, _equal(tile, window, offset), _equal(tile, window, offset + 1))
        ones, last = _added(
            ones, _equal(tile, window, offset + 2), _equal(tile, window, offset + 3)
        )
        twos, carry = _added(twos, first, last)
        fours = _counted(fours, carry, nothing)
    return ones, twos, fours[0], fours[1], fours[2], fours[3]


@inline
def _note_ends(counter: Counter, ends: Array, j: int, positions: int, levels: int) -> Vector:
    """Fill position j of the `ends` of `match_tile`, and return the strings that end there."""
    ones, twos, within = counter[0], counter[1], counter[5]
    if levels > 0:
        put(ends, j, within)
    if levels > 1:
        put(ends, positions + j, within & (ones | twos))
    if levels > 2:
        put(ends, 2 * positions + j, within & twos)
    if levels > 3:
        put(ends, 3 * positions + j, within & ones & twos)
    return within


@inline
def match_tile(tile: Tile, query: Query, text: Codes, ends: Array, levels: int) -> Vector:
    """Return the bitset of the tile's strings that the text holds within `query.errors`.

    For k below `levels`, ends[k * (len(text) + 1) + j] becomes the bitset of the strings that end
    before letter j with a slack of at least k. For k > 0, that is valid only for strings whose
    slack never exceeds MOST_SLACK, which is true of a prefix in its sieves.
    """
    start, positions = 32 + query.errors - query.length, len(text) + 1
    held = nothing = fill_like(tile.bits, 0)
    if not query.indels:
        for j in range(positions):
            counter = _counter(tile, 0)
            if j >= query.length:
                counter = _count_matches(tile, text[j - query.length : j], start)
            held |= _note_ends(counter, ends, j, positions, levels)
        return held
    for offset in range(query.length):
        put(tile.steps, 2 * offset, ~nothing)
        put(tile.steps, 2 * offset + 1, nothing)
    counter = _counter(tile, start)
    held = _note_ends(counter, ends, 0, positions, levels)
    for first in range(0, len(text), 4):
        changes = _next_columns(tile, query.length, text, first)
        for i in range(4):
            if first + i < len(text):
                counter = _counted(counter, changes[i][1], changes[i][0])
                held |= _note_ends(counter, ends, first + i + 1, positions, levels)
    return held


@kernel
def held_first(tile: Tile, query: Query, text: Codes, numbers: Array) -> int:
    """Move the strings that a text holds to the front of `numbers`, and return their number."""
    count = np.uint64(0)
    for first in range(0, len(numbers), TILE):
        part = numbers[first : first + TILE]
        fill_tile(tile, part, query.length, False)
        put(tile.bits, 0, match_tile(tile, query, text, tile.bits, 0))
        for i in range(len(part)):
            numbers[count], part[i] = part[i], numbers[count]
            count += tile.bits[0, i >> 6] >> np.uint64(i & 63) & np.uint64(1)
    return np.int64(count)  # type: ignore[return-value]
