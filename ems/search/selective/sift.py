"""Join tiles of prefixes with all suffixes, and keep the pairs that enough sieves hold.

A text holds prefix + suffix if the prefix ends at one of the suffix's starts, with enough errors to
spare. For one suffix and one text, those prefixes are a union of bitsets:

                     512 prefixes
    ends[start 1]    . . 1 . . . . 1 . .
    ends[start 2]    . . . . 1 . . 1 . .
    their union      . . 1 . 1 . . 1 . .     and a candidate is in the union of every text

With a quorum, a candidate may be missing from `spare` unions. Each string then has a bit-sliced
counter of the misses that it has left, and is rejected when the counter underflows.

The starts cover only `budget` errors, so a text may reject only prefixes for which it is a sieve.
The others are *exempt* from it: they are added to each of its unions.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import Vector, any_bit, fill_like, if_equal, lanes_reaching, load, lowest_bit
from ems.search.selective.starts import BLOCK, QUARTET
from ems.search.selective.tiles import TILE, Query, Tile, fill_tile, get, match_tile, put

MOST_TEXTS = 20
"""The maximum number of texts that a group is sifted through, sieves and extras together."""
BLOCK_STRINGS = BLOCK * TILE
"""The number of strings that one step decides: a tile of prefixes by a block of suffixes."""


class Sieves(NamedTuple):
    """The texts for one group. Tuples are padded to MOST_TEXTS, so one kernel serves all."""

    shared: int
    """The number of leading texts that are sieves for every prefix. The rest are extras."""
    used: int
    """The number of texts before the padding."""
    spare: int
    """The number of texts that a motif may miss."""
    texts: tuple[Codes, ...]
    streams: tuple[Array, ...]
    suffix_numbers: Array
    """The packed suffixes that the streams cover, in order."""
    prefixes: Query
    """The query for the prefixes, with d errors."""
    too_good: Query
    """The same with d - budget - 1 errors. A prefix that matches it is exempt from that text."""
    suffixes: Query
    """The query for the suffixes, with `budget` errors."""


class Sifter(NamedTuple):
    """One thread's buffers."""

    tile: Tile
    ends: Array
    """(texts, rows) vectors: an empty row, then the `ends` of `match_tile` for the current tile."""
    exempt: Array
    """(MOST_TEXTS,) vectors: for each text, the prefixes that pass it whatever the suffix."""
    cursors: Array
    """(MOST_TEXTS,): the read offset in each stream."""
    alive: Array
    """(BLOCK,) vectors: for each suffix, the prefixes with which it can still meet the quorum."""
    counters: Array
    """(BLOCK, digits) vectors: the number of misses that each of those strings has left."""
    hits: Array
    """(BLOCK,), scratch: the suffixes that have a surviving prefix."""
    candidates: Array
    """The packed survivors that await verification."""


@inline
def _start_block(sifter: Sifter, spare: int) -> None:
    digits = sifter.counters.shape[1]
    for suffix in range(BLOCK):
        put(sifter.alive, suffix, fill_like(sifter.alive, -1))
        for digit in range(digits):
            put(
                sifter.counters,
                suffix * digits + digit,
                fill_like(sifter.alive, -(spare >> digit & 1)),
            )


@inline
def _charge(sifter: Sifter, suffix: int, missed: Vector, digits: int) -> None:
    """Decrement the counters of a suffix's `missed` prefixes, and reject those that underflow."""
    for plane in range(digits):
        at = suffix * digits + plane
        digit = get(sifter.counters, at)
        put(sifter.counters, at, digit ^ missed)
        missed &= ~digit
    put(sifter.alive, suffix, get(sifter.alive, suffix) & ~missed)


@inline
def _sieve_block(
    sifter: Sifter, stream: Array, at: int, ends: Array, exempt: Vector, digits: int
) -> int:
    """Sift one block of suffixes through one text, from stream[at]. Return where the block ends."""
    for _ in range(BLOCK // QUARTET):
        count, suffixes = stream[np.uint64(at)], stream[np.uint64(at + 1) :]
        a = b = c = d = exempt
        at += 1 + QUARTET
        for _ in range(count):
            a |= load(ends, stream[np.uint64(at)])
            b |= load(ends, stream[np.uint64(at + 1)])
            c |= load(ends, stream[np.uint64(at + 2)])
            d |= load(ends, stream[np.uint64(at + 3)])
            at += QUARTET
        for member, union in enumerate((a, b, c, d)):
            _charge(sifter, suffixes[member], ~union, digits)
    return at


@inline
def _list_alive(sifter: Sifter, prefixes: Array, shift: int, suffixes: Array, count: int) -> int:
    """Append a block's survivors to the `count` candidates, and return the new count."""
    hits, nothing = np.uint64(0), fill_like(sifter.alive, 0)
    for suffix in range(min(BLOCK, len(suffixes))):
        sifter.hits[hits] = suffix
        hits += np.uint64(any_bit(get(sifter.alive, suffix)))
    for suffix in sifter.hits[:hits]:
        words = lanes_reaching(if_equal(get(sifter.alive, suffix), nothing, ~nothing, nothing), 0)
        while words:
            word, words = lowest_bit(words), words & (words - 1)
            bits = np.int64(sifter.alive[np.uint64(suffix), np.uint64(word)])
            while bits:
                i, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                if i < len(prefixes):
                    number = prefixes[np.uint64(i)] << shift | suffixes[suffix]
                    sifter.candidates[np.uint64(count)] = number
                    count += 1
    return count


@kernel
def _start_tile(sifter: Sifter, sieves: Sieves, prefixes: Array) -> None:
    """Match a tile of prefixes against each text, to fill `ends` and `exempt`."""
    fill_tile(sifter.tile, prefixes, sieves.prefixes.length, False)
    for t in range(sieves.used):
        text, ends, exempt = sieves.texts[t], sifter.ends[t][1:], fill_like(sifter.alive, 0)
        match_tile(sifter.tile, sieves.prefixes, text, ends, sieves.suffixes.errors + 1)
        if t >= sieves.shared:
            exempt = match_tile(sifter.tile, sieves.too_good, text, ends, 0)
        put(sifter.exempt, t, exempt)
        sifter.cursors[t] = 0


@kernel
def sift(
    sifter: Sifter, sieves: Sieves, prefixes: Array, step: int, stop: int, count: int
) -> tuple[int, int]:
    """Run from `step` to `stop`, appending survivors to the `count` candidates.

    A step joins one tile of prefixes with one block of suffixes. Pause early if the candidates
    could overflow. Return the next step and the new count.
    """
    shift, blocks = (
        sifter.tile.letter_bits * sieves.suffixes.length,
        -(-len(sieves.suffix_numbers) // BLOCK),
    )
    while step < stop and count + BLOCK_STRINGS <= len(sifter.candidates):
        tile, block = divmod(step, blocks)
        part = prefixes[tile * TILE : (tile + 1) * TILE]
        if not block:
            _start_tile(sifter, sieves, part)
        _start_block(sifter, sieves.spare)
        at, digits = sifter.cursors, sifter.counters.shape[1]
        for t in range(sieves.used):
            stream, ends, exempt = sieves.streams[t], sifter.ends[t], get(sifter.exempt, t)
            if digits:
                at[t] = _sieve_block(sifter, stream, at[t], ends, exempt, digits)
            else:  # The same, but compiled without the counters.
                at[t] = _sieve_block(sifter, stream, at[t], ends, exempt, 0)
        suffixes = sieves.suffix_numbers[block * BLOCK :]
        step, count = step + 1, _list_alive(sifter, part, shift, suffixes, count)
    return step, count
