"""For every suffix, the positions where it starts in one text with at most `budget` errors.

They are found by matching the reversed suffixes against the reversed text. A *start* at position j
with e errors pairs with row e * (len(text) + 1) + j of the `ends` of `match_tile`: the bitset of
the prefixes that end at j with e errors to spare. Those rows follow one empty row, and a start is
stored as the offset of its row's first word, ready to load.

For sifting, the starts are packed into a sequential *stream*. Each block of 256 suffixes is sorted
by number of starts, and cut into *quartets* of four. The loops over the starts then have
predictable lengths, and serve four suffixes at once. Here suffixes 5 and 9 of a block have one
start each, and 2 and 7 have two. Shorter lists are padded with offset 0, the empty row:

    rounds   suffixes   first starts         second starts
    2      | 5 9 2 7  | 9624 12352 8808 80 | 0 0 9632 14000
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import WIDE_WORDS, any_bit, lowest_bit, wide_vectors
from ems.kernels.threads import checkpoint
from ems.search.density import ball_size
from ems.search.selective.packing import packed_range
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
"""The number of suffixes that are sifted together."""
QUARTET = 4
"""The number of suffixes whose starts are interleaved in a stream."""
FEW_STARTS = 1.5
"""The mean number of starts for a suffix below which each group packs streams of its own. They
leave out the suffixes that have no start in more of its sieves than the quorum spares."""
_ROWS_PER_CALL = 1 << 18
_NOWHERE = 0
"""The offset of the empty row."""


class Starts(NamedTuple):
    """The starts in one text. Those of the suffix of rank s are rows[bounds[s] : bounds[s + 1]]."""

    bounds: Array
    rows: Array
    most: int
    """An upper bound on the number of starts of any one suffix."""


class _Sorter(NamedTuple):
    """Scratch for sorting one block. A *slot* is a suffix's index within the block."""

    firsts: Array
    """(BLOCK,): where each slot's starts begin in `Starts.rows`."""
    counts: Array
    """(BLOCK,): each slot's number of starts."""
    order: Array
    """(BLOCK,): the slots, from the fewest starts to the most."""
    ranks: Array
    """For each count, the index in `order` of its next slot. It is all zeros between blocks."""


class _Scratch(NamedTuple):
    tile: Tile
    ends: Array
    """The ends of the reversed suffixes in the reversed text, from `match_tile`."""
    counts: Array
    """(TILE,): each suffix's number of starts."""
    rows: Array
    """(TILE, positions): each suffix's starts."""


@inline
def _find_starts(scratch: _Scratch, query: Query, positions: int) -> None:
    """List the undominated starts of each suffix of a tile, from `scratch.ends`.

    A start is dominated by one with fewer errors at the same position. With indels, it is also
    dominated by such a start at an adjacent position, since ending there costs the prefix at most
    one more edit.
    """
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
                    scratch.rows[i, scratch.counts[i]] = (1 + row) * WIDE_WORDS
                    scratch.counts[i] += 1


@kernel
def _list_tiles(
    scratch: _Scratch, query: Query, backwards: Codes, suffixes: Array, done: int, found: Starts
) -> tuple[int, int]:
    """List starts from suffix `done` on, until about _ROWS_PER_CALL have been found.

    Return the new value of `done`, and the number of starts written to `found.rows`.
    """
    count = 0
    while count < _ROWS_PER_CALL and done < len(suffixes):
        part = suffixes[done : done + TILE]
        fill_tile(scratch.tile, part, query.length, True)
        match_tile(scratch.tile, query, backwards, scratch.ends, query.errors + 1)
        _find_starts(scratch, query, len(backwards) + 1)
        for i in range(len(part)):
            for row in scratch.rows[i, : scratch.counts[i]]:
                found.rows[count] = row
                count += 1
            found.bounds[done + 1] = found.bounds[done] + scratch.counts[i]
            done += 1
    return done, count


def list_starts(text: Codes, size: int, query: Query, kind: type) -> Starts:
    """Return the starts in a text of all suffixes of `query.length`, as integers of type `kind`."""
    positions, suffixes = len(text) + 1, packed_range(range(size**query.length), size)
    scratch = _Scratch(
        tile=make_tile(size),
        ends=wide_vectors((query.errors + 1) * positions),
        counts=np.empty(TILE, np.int64),
        rows=np.empty((TILE, positions), kind),
    )
    bounds = np.zeros(len(suffixes) + 1, np.uint32)
    found = Starts(bounds, np.empty(_ROWS_PER_CALL + TILE * positions, kind), positions)
    backwards, done, parts = text[::-1].copy(), 0, []
    while done < len(suffixes):
        checkpoint()
        done, count = _list_tiles(scratch, query, backwards, suffixes, done, found)
        parts.append(found.rows[:count].copy())
    return found._replace(rows=np.concatenate(parts), most=int(np.diff(bounds).max()))


@inline
def _sort_block(starts: Starts, block: Array, sorter: _Sorter) -> None:
    """Order the slots of a block by their numbers of starts, with a counting sort."""
    most = 0
    for slot in range(BLOCK):
        first = count = 0
        if slot < len(block):
            first = starts.bounds[np.uint64(block[slot])]
            count = np.int64(starts.bounds[np.uint64(block[slot] + 1)]) - first
        sorter.firsts[slot], sorter.counts[slot] = first, count
        sorter.ranks[np.uint64(count)] += 1
        most = max(most, count)
    fewer = 0
    for count in range(most + 1):
        sorter.ranks[count], fewer = fewer, fewer + sorter.ranks[count]
    for slot in range(BLOCK):
        own = np.uint64(sorter.counts[slot])
        sorter.order[np.uint64(sorter.ranks[own])] = slot
        sorter.ranks[own] += 1
    for count in range(most + 1):
        sorter.ranks[count] = 0


@kernel
def _pack(starts: Starts, suffixes: Array, sorter: _Sorter, stream: Array) -> int:
    """Write the stream, and return its length."""
    at = 0
    for first in range(0, len(suffixes), BLOCK):
        _sort_block(starts, suffixes[first : first + BLOCK], sorter)
        for rank in range(0, BLOCK, QUARTET):
            most = sorter.counts[np.uint64(sorter.order[rank + QUARTET - 1])]
            stream[np.uint64(at)] = most
            for member in range(QUARTET):
                slot = np.uint64(sorter.order[rank + member])
                stream[np.uint64(at + 1 + member)] = slot
                for i in range(most):
                    row = _NOWHERE
                    if i < sorter.counts[slot]:
                        row = starts.rows[np.uint64(sorter.firsts[slot] + i)]
                    stream[np.uint64(at + 1 + (i + 1) * QUARTET + member)] = row
            at += 1 + (most + 1) * QUARTET
    return at


def pack(starts: Starts, suffixes: Array) -> Array:
    """Return the stream of the suffixes with the given ranks, padded to whole blocks."""
    blocks = -(-len(suffixes) // BLOCK)
    # A block's counts only rise, so its padding is less than a quartet of the highest count.
    room = blocks * (2 * BLOCK + QUARTET * starts.most) + len(starts.rows)
    stream = np.empty(room, starts.rows.dtype)
    firsts, counts, order = np.empty((3, BLOCK), np.int64)
    sorter = _Sorter(firsts, counts, order, np.zeros(starts.most + 1, np.int64))
    return stream[: _pack(starts, suffixes, sorter, stream)]


class Streams:
    """The streams of some texts for one suffix length and budget, each built on first use."""

    def __init__(self, texts: list[Codes], size: int, suffixes: Query) -> None:
        self.texts, self.suffixes, self._size = texts, suffixes, size
        words = (1 + (suffixes.errors + 1) * (len(texts[-1]) + 1)) * WIDE_WORDS
        self._kind = np.uint16 if words <= 1 << 16 else np.uint32
        self._streams: dict[int, Array] = {}
        self._starts: dict[int, tuple[Starts, Array]] = {}

    @cached_property
    def _all(self) -> Array:
        return packed_range(range(self._size**self.suffixes.length), self._size)

    def _list(self, z: int) -> Starts:
        return list_starts(self.texts[z], self._size, self.suffixes, self._kind)

    def of(self, chosen: tuple[int, ...], sieves: int, spare: int) -> tuple[Array, list[Array]]:
        """Return the packed suffixes that may pass, and their stream for each `chosen` text.

        The first `sieves` of those texts are sieves for the whole group, and a string may miss
        `spare`.
        """
        if starts_per_suffix(len(self.texts[-1]), self._size, self.suffixes) > FEW_STARTS:
            for z in set(chosen) - set(self._streams):
                self._streams[z] = pack(self._list(z), np.arange(len(self._all))).copy()
            return self._all, [self._streams[z] for z in chosen]
        for z in set(chosen) - set(self._starts):
            starts = self._list(z)
            self._starts[z] = starts, (np.diff(starts.bounds) == 0).view(np.uint8)
        ranks = np.flatnonzero(sum(self._starts[z][1] for z in chosen[:sieves]) <= spare)
        return self._all[ranks], [pack(self._starts[z][0], ranks) for z in chosen]


def starts_per_suffix(letters: float, size: int, suffixes: Query) -> float:
    """Return the expected number of starts of one suffix in a random text of `letters` letters."""
    length, errors, indels = suffixes
    return letters * ball_size(length, errors, size, indels) / float(size**length)
