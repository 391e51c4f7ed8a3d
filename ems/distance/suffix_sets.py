"""Sorted sets of modified suffixes, and the two ways to spend a mismatch on one.

The set at level h holds suffixes with h mismatches spent. A member is a position and the offset
from which it is unmodified. Before that offset it reads like its level's reference string, so the
modifications themselves need no storing. Mismatches are spent left to right: a member is dropped
where the next would fall before its last.

A new set is put in order by sorting 64-bit keys, whose high half decides first:

                  high 32 bits                            low 32 bits
    skip_letter   the rank of what follows the mismatch   the position
    follow_path   the order of leaving the reference      the rank of the suffix from there

The order says where a member first differs from the reference, and in which direction. One that
leaves at offset i has order i if its letter is the smaller, and 2 * _MIDDLE - 1 - i if it is the
larger. With the reference CGT:

    member   A..   CA.   CGA   CGT       CT.               G..
    order    0     1     2     _MIDDLE   2 * _MIDDLE - 2   2 * _MIDDLE - 1

Members of one order share all before that offset, so the rank of the rest settles them, and it also
leads back to the position through the suffix array.
"""

from typing import NamedTuple

from ems.core.alphabet import Array
from ems.distance.index import Index, common_prefix
from ems.distance.pair import LAST_WALL
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import atomic_maximum

_LOW_HALF = (1 << 32) - 1
_MIDDLE = 1 << 30
"""The reference's own sort order, between the smaller and the larger members that leave it."""


class Members(NamedTuple):
    """A set of modified suffixes in lexicographic order. Each array is (capacity,)."""

    positions: Array
    unmodified: Array
    shared: Array
    """The length of the common prefix of each member and the one before it."""


class References(NamedTuple):
    """For each level, the member whose string its modifications follow."""

    positions: Array
    unmodified: Array


class Scratch(NamedTuple):
    keys: Array
    """(2, capacity), for merge sorting."""
    by_position: Array
    """(capacity,): the `unmodified` of each member being sorted, for which a key has no room."""
    references: References


@kernel
def _sort(keys: Array, count: int) -> int:
    """Merge the runs of keys[0] until one is left; return its row. Most sets come as few runs."""
    row = 0
    while True:
        source, target, start, merges = keys[row], keys[1 - row], 0, 0
        while start < count:
            middle = start + 1
            while middle < count and source[middle - 1] < source[middle]:
                middle += 1
            if middle - start == count:
                return row
            stop = min(count, middle + 1)
            while stop < count and source[stop - 1] < source[stop]:
                stop += 1
            i, j = start, middle
            while i < middle and j < stop:
                a, b = source[i], source[j]
                target[i + j - middle] = min(a, b)
                i, j = i + (a < b), j + (a >= b)
            for rest in range(i, middle):
                target[rest + stop - middle] = source[rest]
            for rest in range(j, stop):
                target[rest] = source[rest]
            start, merges = stop, merges + 1
        row = 1 - row
        if merges <= 1:
            return row


@inline
def raise_best(best: Array, position: int, length: int) -> None:
    if length > best[position]:
        atomic_maximum(best, position, length)


@kernel
def record_neighbours(members: Members, count: int, split: int, buffer: Array, best: Array) -> None:
    """Record each member's longest match: its LCP with the nearest member of the other genome."""
    to_x = to_y = 0
    for i in range(count):
        to_x, to_y = min(to_x, members.shared[i]), min(to_y, members.shared[i])
        in_x = members.positions[i] < split
        buffer[i] = to_y if in_x else to_x
        to_x, to_y = _MIDDLE if in_x else to_x, to_y if in_x else _MIDDLE
    to_x = to_y = 0
    for i in range(count - 1, -1, -1):
        in_x = members.positions[i] < split
        raise_best(best, members.positions[i], max(buffer[i], to_y if in_x else to_x))
        to_x, to_y = _MIDDLE if in_x else to_x, to_y if in_x else _MIDDLE
        to_x, to_y = min(to_x, members.shared[i]), min(to_y, members.shared[i])


@kernel
def skip_letter(
    index: Index,
    old: Members,
    spans: tuple[int, int, int, int],
    depth: int,
    new: Members,
    scratch: Scratch,
) -> int:
    """Spend the mismatch at `depth`, for two spans of members that agree up to there."""
    count, keys = 0, scratch.keys[0]
    for first, stop in (spans[:2], spans[2:]):
        for i in range(first, stop):
            position = old.positions[i]
            if old.unmodified[i] <= depth and index.text[position + depth] > LAST_WALL:
                keys[count] = index.ranks[position + depth + 1] << 32 | position
                count += 1
    keys = scratch.keys[_sort(scratch.keys, count)]
    previous = 0
    for i in range(count):
        position = keys[i] & _LOW_HALF
        new.positions[i], new.unmodified[i] = position, depth + 1
        rest = common_prefix(index, previous + depth + 1, position + depth + 1) if i else 0
        new.shared[i], previous = depth + 1 + rest, position
    return count


@inline
def _reference_at(references: References, level: int, offset: int) -> tuple[int, int]:
    """Return the suffix that a level's reference copies at `offset`, and where that copy ends."""
    stop = _MIDDLE
    while offset < references.unmodified[level]:
        stop, level = min(stop, references.unmodified[level]), level - 1
    return references.positions[level], stop


@inline
def _departure(index: Index, references: References, level: int, position: int, offset: int) -> int:
    """Return the sort order of a suffix that agrees with the reference before `offset`."""
    while True:
        source, stop = _reference_at(references, level, offset)
        offset = min(stop, offset + common_prefix(index, position + offset, source + offset))
        if offset < stop:
            downwards = index.text[position + offset] < index.text[source + offset]
            return offset if downwards else 2 * _MIDDLE - 1 - offset


@inline
def _offset_of(order: int) -> int:
    return order if order <= _MIDDLE else 2 * _MIDDLE - 1 - order


@kernel
def follow_path(
    index: Index,
    old: Members,
    span: tuple[int, int],
    modify_x: bool,
    level: int,
    new: Members,
    scratch: Scratch,
) -> int:
    """Take the paper's step: where a member of one side leaves the heavy path, put it back on.

    The heavy path is that of the span's middle member. The other side's members stay as they are.
    """
    (first, stop), count = span, 0
    middle, references = (first + stop) // 2, scratch.references
    references.positions[level] = old.positions[middle]
    references.unmodified[level] = old.unmodified[middle]
    for i, direction, end in ((middle, -1, first - 1), (middle + 1, 1, stop)):
        depth = _MIDDLE
        while i != end:
            if i != middle:
                depth = min(depth, old.shared[i + (direction < 0)])
            position, unmodified, order = old.positions[i], old.unmodified[i], -1
            if unmodified > depth:
                pass
            elif (position < index.split) != modify_x:
                order = depth if direction < 0 else 2 * _MIDDLE - 1 - depth
            elif i != middle:
                source, _ = _reference_at(references, level, depth)
                if min(index.text[position + depth], index.text[source + depth]) > LAST_WALL:
                    unmodified = depth + 1
                    order = _departure(index, references, level, position, unmodified)
            if order >= 0:
                offset = 0 if i == middle else _offset_of(order)
                scratch.keys[0, count] = order << 32 | index.ranks[position + offset]
                scratch.by_position[position] = unmodified
                count += 1
            i += direction

    keys = scratch.keys[_sort(scratch.keys, count)]
    for i in range(count):
        order, before = keys[i] >> 32, keys[i - 1] >> 32 if i else 0
        offset = _offset_of(order)
        position = index.suffixes[keys[i] & _LOW_HALF] - (0 if order == _MIDDLE else offset)
        new.positions[i], new.unmodified[i] = position, scratch.by_position[position]
        new.shared[i] = min(offset, _offset_of(before))
        if i and order == before:
            new.shared[i] += common_prefix(index, new.positions[i - 1] + offset, position + offset)
    return count
