"""For every suffix, the places where it starts in one text with few errors.

A start at letter j with e errors is the row e * (len(text) + 1) + j of `match_tile`'s ends, which
has the prefixes that leave so many over. It is kept as the place of that row's first word.

For sifting, starts are packed into a *stream*. Each block of 256 suffixes is sorted by their number
of starts, so that the processor can foresee the loops over them:

    0 2 | 5 | 9 |                              2 1 | 7 9624 12352 |
    no start, for two suffixes: 5 and 9        two starts, for one suffix: 7, at those two places
"""

from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import WIDE_WORDS, any_bit, lowest_bit, wide_vectors
from ems.search.density import ball_size
from ems.search.selective.tiles import (
    TILE,
    Query,
    Tile,
    fill_tile,
    get,
    make_tile,
    match_tile,
    put,
)

BLOCK = 256
FEW_STARTS = 1.5
"""With fewer for each suffix, it pays to leave out those that one of a group's texts lacks."""
_ROWS_PER_CALL = 1 << 18


class Starts(NamedTuple):
    """Those of suffix s are rows[bounds[s] : bounds[s + 1]]."""

    bounds: Array
    rows: Array
    most: int
    """No suffix has more."""


class _Scratch(NamedTuple):
    tile: Tile
    suffixes: Array
    """(TILE,)"""
    ends: Array
    """Of the reversed suffixes in the reversed text."""
    counts: Array
    """(TILE,)"""
    rows: Array
    """(TILE, positions): each suffix's starts."""


@inline
def _find_starts(scratch: _Scratch, query: Query, positions: int) -> None:
    """But for those beside a better one: a prefix loses at most one edit by ending there."""
    for i in range(TILE):
        scratch.counts[i] = 0
    for errors in range(query.errors + 1):
        level = (query.errors - errors) * positions
        for j in range(positions):
            starts, reach = get(scratch.ends, level + j), int(query.indels)
            row = (errors + 1) * positions - 1 - j
            for near in range(max(0, j - reach), min(positions, j + reach + 1) if errors else 0):
                starts &= ~get(scratch.ends, level + positions + near)
            put(scratch.tile.bits, 0, starts)
            for word in range(WIDE_WORDS if any_bit(starts) else 0):
                bits = np.int64(scratch.tile.bits[0, word])
                while bits:
                    i, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                    scratch.rows[i, scratch.counts[i]] = row * WIDE_WORDS
                    scratch.counts[i] += 1


@kernel
def _list_tiles(scratch: _Scratch, query: Query, backwards: Codes, found: Starts) -> int:
    """Go on from `scratch.suffixes` until about _ROWS_PER_CALL are found; return how many."""
    count = 0
    while count < _ROWS_PER_CALL and scratch.suffixes[0] < len(found.bounds) - 1:
        fill_tile(scratch.tile, scratch.suffixes, query.length, True)
        match_tile(scratch.tile, query, backwards, scratch.ends, query.errors + 1)
        _find_starts(scratch, query, len(backwards) + 1)
        for i, suffix in enumerate(scratch.suffixes):
            for row in scratch.rows[i, : scratch.counts[i]]:
                found.rows[count] = row
                count += 1
            found.bounds[suffix + 1] = found.bounds[suffix] + scratch.counts[i]
            scratch.suffixes[i] += TILE
    return count


def list_starts(text: Codes, suffixes: Query, kind: type) -> Starts:
    """There must be enough suffixes to fill a tile."""
    positions, parts = len(text) + 1, []
    scratch = _Scratch(
        tile=make_tile(),
        suffixes=np.arange(TILE),
        ends=wide_vectors((suffixes.errors + 1) * positions),
        counts=np.empty(TILE, np.int64),
        rows=np.empty((TILE, positions), kind),
    )
    bounds = np.zeros(4**suffixes.length + 1, np.uint32)
    found = Starts(bounds, np.empty(_ROWS_PER_CALL + TILE * positions, kind), positions)
    while count := _list_tiles(scratch, suffixes, text[::-1].copy(), found):
        parts.append(found.rows[:count].copy())
    return found._replace(rows=np.concatenate([found.rows[:0], *parts]))


@kernel
def _pack(starts: Starts, suffixes: Array, heads: Array, links: Array, stream: Array) -> int:
    """heads[c] is a slot with c starts, and links[slot] another. Return the numbers written."""
    at, one = np.uint64(0), np.uint64(1)
    for first in range(0, len(suffixes), BLOCK):
        block, most = suffixes[first : first + BLOCK], 0
        for slot in range(BLOCK):
            count = 0
            if slot < len(block):
                suffix = np.uint64(block[slot])
                count = np.int64(starts.bounds[suffix + one]) - starts.bounds[suffix]
            links[slot], heads[np.uint64(count)] = heads[np.uint64(count)], slot
            most = max(most, count)
        for count in range(most + 1):
            slot, heads[count], head, members = heads[count], BLOCK, at, 0
            at += np.uint64(2 * (slot < BLOCK))
            while slot < BLOCK:
                stream[at] = slot
                if count:
                    row = np.uint64(starts.bounds[np.uint64(block[np.uint64(slot)])])
                    for i in range(np.uint64(count)):
                        stream[at + one + i] = starts.rows[row + i]
                at, members, slot = at + np.uint64(1 + count), members + 1, links[np.uint64(slot)]
            stream[head], stream[head + one] = count, members
    return np.int64(at)  # type: ignore[return-value]


def pack(starts: Starts, suffixes: Array) -> Array:
    """The stream of some suffixes. The last block is filled up with ones that start nowhere."""
    stream = np.empty(3 * (len(suffixes) + BLOCK) + len(starts.rows), starts.rows.dtype)
    heads, links = np.full(starts.most + 1, BLOCK, np.uint16), np.empty(BLOCK, np.uint16)
    return stream[: _pack(starts, suffixes, heads, links, stream)]


class Streams:
    """The streams of some texts for one kind of suffix, made when they are first needed."""

    def __init__(self, texts: list[Codes], suffixes: Query) -> None:
        self.texts, self.suffixes = texts, suffixes
        words = (suffixes.errors + 1) * (len(texts[-1]) + 1) * WIDE_WORDS
        self._kind = np.uint16 if words <= 1 << 16 else np.uint32
        self._streams: dict[int, Array] = {}
        self._starts: dict[int, tuple[Starts, Array]] = {}

    @cached_property
    def _all(self) -> Array:
        return np.arange(4**self.suffixes.length)

    def _list(self, z: int) -> Starts:
        return list_starts(self.texts[z], self.suffixes, self._kind)

    def of(self, chosen: tuple[int, ...], sieves: int) -> tuple[Array, list[Array]]:
        """The suffixes that may pass the first so many of some texts, and each text's stream."""
        if starts_per_suffix(len(self.texts[-1]), self.suffixes) > FEW_STARTS:
            for z in set(chosen) - set(self._streams):
                self._streams[z] = pack(self._list(z), self._all).copy()
            return self._all, [self._streams[z] for z in chosen]
        for z in set(chosen) - set(self._starts):
            starts = self._list(z)
            self._starts[z] = starts, np.diff(starts.bounds) > 0
        everywhere = np.flatnonzero(
            reduce(np.logical_and, (self._starts[z][1] for z in chosen[:sieves]))
        )
        return everywhere, [pack(self._starts[z][0], everywhere) for z in chosen]


def starts_per_suffix(letters: float, suffixes: Query) -> float:
    length, errors, indels = suffixes
    return letters * ball_size(length, errors, 4, indels) / 4.0**length
