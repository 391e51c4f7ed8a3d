"""Join tiles of prefixes with all suffixes, through a few texts.

For one text, the prefixes that a suffix completes are those that end at one of its starts:

                     512 prefixes
    ends[start 1]    . . 1 . . . . 1 . .
    ends[start 2]    . . . . 1 . . 1 . .
    their union      . . 1 . 1 . . 1 . .     and a candidate is in the union of every text

With a quorum, a candidate may be missing from a few unions. Each string then has a counter of the
misses that it has left, with one vector for each binary digit. It dies when the counter underflows.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import Vector, any_bit, fill_like, if_equal, lanes_reaching, load, lowest_bit
from ems.search.selective.starts import BLOCK, QUARTET
from ems.search.selective.tiles import TILE, Query, Tile, fill_tile, get, match_tile, put

MOST_TEXTS = 20
BLOCK_STRINGS = BLOCK * TILE


class Sieves(NamedTuple):
    """The texts of a group of prefixes. The tuples are padded, so that one kernel serves."""

    shared: int
    """So many are sieves for all its prefixes. The others let those pass for which they are not."""
    used: int
    spare: int
    """The texts that a motif may miss."""
    texts: tuple[Codes, ...]
    streams: tuple[Array, ...]
    suffix_numbers: Array
    """Those that the streams are of."""
    prefixes: Query
    too_good: Query
    """A text is no sieve for a prefix that it holds so well."""
    suffixes: Query


class Sifter(NamedTuple):
    """One thread's buffers."""

    tile: Tile
    ends: Array
    """(MOST_TEXTS, rows) vectors. The first row stays empty."""
    exempt: Array
    """(MOST_TEXTS,) vectors: the prefixes that pass each text whatever the suffix."""
    cursors: Array
    """(MOST_TEXTS,): how far each stream has been read."""
    alive: Array
    """(BLOCK,) vectors: for each suffix, the prefixes that every text so far has let through."""
    counters: Array
    """(BLOCK, digits) vectors: the misses that those strings have left."""
    hits: Array
    """(BLOCK,), scratch"""
    candidates: Array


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
    """Take one from the counters of the strings of a suffix that a text has missed."""
    for place in range(digits):
        at = suffix * digits + place
        digit = get(sifter.counters, at)
        put(sifter.counters, at, digit ^ missed)
        missed &= ~digit
    put(sifter.alive, suffix, get(sifter.alive, suffix) & ~missed)


@inline
def _sieve_block(
    sifter: Sifter, stream: Array, at: int, ends: Array, exempt: Vector, digits: int
) -> int:
    """Take the next block of a stream through its text. Return where the block ends."""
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
    """Add to the `count` candidates, and pause before they could overflow. Return step and count.

    A step is one tile of prefixes with one block of suffixes.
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
