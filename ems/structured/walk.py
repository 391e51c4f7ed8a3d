"""The depth-first walk over structured motifs, from the first letter to the last.

A step either adds a letter to the current box or crosses a gap to the next. Motifs with a common
start share their steps, and so do the sub-templates of a length range.

Crossing a gap is EXMOTIF's positional join. It makes a *frame*: the sorted list of positions where
the next box may start. Letters then only select from that list, so within a frame a position list
is a bitset over its entries, one for each number of mismatches. When few bits are left, they are
gathered into a smaller frame.

Frames and bitsets live in one pool of 64-bit words, used as a stack. After a gap and two letters:

          level 3 crossed the gap, and owns the frame        level 4  level 5
    ... | entries       | lasts | planes              | rows | rows   | rows   | free
        ^ entries       ^ lasts ^ planes              ^ rows ^ top of 3        ^ top of 5

    entries   (count, 2): a position, and the number of ways to reach it
    lasts     (words,): set at the last entry of each sequence
    planes    (letters of the box, size + 1, words): the entries with each letter at each offset
    rows      (mismatches + 1, words): the entries that match the box so far, within e mismatches

With entries at AC, AG and TC, the planes of offset 0 are A: 110 and T: 001. Choosing A gives the
rows 110 and, with a mismatch allowed, 111. Choosing C next (plane 101) gives 100 and 111.
"""

from typing import Any, NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import lowest_bit, popcount, shift_right
from ems.structured.corpus import Corpus

LEVEL = np.dtype(
    [
        (field, np.int64)
        for field in (
            "box",
            "length",  # of the box so far
            "support",
            "next_choice",
            "members",  # the bits of the last row
            "rows",
            "top",
            "frame",  # the level that owns the frame; only that level has the fields below
            "entries",
            "count",
            "lasts",
            "planes",
            "base_length",  # of the box when the frame was made
            "gathered",  # the offsets whose planes are filled
        )
    ]
)
DEAD, ALIVE, POOL_FULL = range(3)
"""The outcomes of a step: pruned, still viable, or to be repeated with a larger pool."""

_SHRINK_RATIO = 12
"""A frame is compacted when its entries exceed this multiple of members * (mismatches + 1)."""
_MIN_ENTRIES_TO_SHRINK = 512
"""A frame with no more entries than this is never compacted."""


class Rules(NamedTuple):
    size: int
    quorum: int
    by_sequence: bool
    shortest: Array
    """(boxes,): each box's minimum length. `longest` and `mismatches` have the same shape."""
    longest: Array
    mismatches: Array
    gaps: Array
    """(boxes - 1, 2): each gap's minimum and maximum length."""
    needed: Array
    """For each box, the pruning bound: the support below which no motif can meet the quorum."""
    viable: Array
    """(boxes, positions): where each box may start."""


class Walk(NamedTuple):
    levels: Array
    """(depth + 1,): a LEVEL record for each node of the current path."""
    pool: Array
    path: Array
    """The choice at each level: a letter, or `size` for the gap."""
    work: Array
    """(1,): a count of operations, for pauses and estimates."""


@inline
def _words(count: int) -> int:
    return (count + 63) >> 6


@inline
def _open_frame(walk: Walk, corpus: Corpus, rules: Rules, level: int, count: int) -> bool:
    """Lay out the rest of a frame whose entries are in place, with all of them as members."""
    node, pool, words = walk.levels[level], walk.pool, _words(count)
    longest, mismatches = rules.longest[node.box], rules.mismatches[node.box]
    node.frame, node.count, node.members = level, count, count
    node.base_length, node.gathered = node.length, 0
    node.lasts = node.entries + 2 * count
    node.planes = node.lasts + words
    node.rows = node.planes + (longest - node.length) * (rules.size + 1) * words
    node.top = node.rows + (mismatches + 1) * words
    if node.top > len(pool):
        return False
    later_owner = -1
    for word in range(words - 1, -1, -1):
        lasts, bits = 0, min(64, count - 64 * word)
        for bit in range(bits - 1, -1, -1):
            position = pool[node.entries + 2 * (64 * word + bit)]
            owner = corpus.stretch[position] >> corpus.strand_bits
            lasts |= (owner != later_owner) << bit
            later_owner = owner
        pool[node.lasts + word] = lasts
        for e in range(mismatches + 1):
            pool[node.rows + e * words + word] = shift_right(-1, 64 - bits)
    walk.work[0] += 6 * count
    return True


@inline
def _gather(walk: Walk, corpus: Corpus, size: int, frame: Any, offset: int) -> int:
    """Return the pool index of a frame's bitsets for `offset`, and fill them on first use.

    There is one bitset for each letter, and then one for any letter.
    """
    pool, words = walk.pool, _words(frame.count)
    planes: int = frame.planes + offset * (size + 1) * words
    if offset < frame.gathered:
        return planes
    frame.gathered += 1
    last = len(corpus.codes) - 1
    for word in range(words):
        bit0 = bit1 = bit2 = bit3 = bit4 = 0
        for bit in range(min(64, frame.count - 64 * word)):
            code = corpus.codes[min(last, pool[frame.entries + 2 * (64 * word + bit)] + offset)]
            bit0 |= (code & 1) << bit
            bit1 |= (code >> 1 & 1) << bit
            bit2 |= (code >> 2 & 1) << bit
            bit3 |= (code >> 3 & 1) << bit
            bit4 |= (code >> 4 & 1) << bit
        for letter in range(size):
            low = (bit0 ^ -(letter & 1)) | (bit1 ^ -(letter >> 1 & 1)) | (bit2 ^ -(letter >> 2 & 1))
            high = (bit3 ^ -(letter >> 3 & 1)) | (bit4 ^ -(letter >> 4))
            pool[planes + letter * words + word] = ~(low | high)
        pool[planes + size * words + word] = ~(bit0 & bit1 & bit2 & bit3 & bit4)  # not a BREAK
    walk.work[0] += 4 * frame.count
    return planes


@inline
def _count_sequences(pool: Array, row: int, lasts: int, words: int) -> int:
    """Return the number of sequences that have a member in the bitset at `row`.

    Adding ones below each sequence's last bit carries any member of it up into that bit.
    """
    support = carry = 0
    for word in range(words):
        members, inner = pool[row + word], ~pool[lasts + word]
        total = (members & inner) + inner + carry
        carry = shift_right(inner & (members | ~total), 63)
        support += popcount((total | members) & ~inner)
    return support


@inline
def _count_ways(pool: Array, row: int, entries: int, words: int) -> int:
    ways = 0
    for word in range(words):
        members = pool[row + word]
        while members:
            ways += pool[entries + 2 * (64 * word + lowest_bit(members)) + 1]
            members &= members - 1
    return ways


@inline
def _add_letter(walk: Walk, corpus: Corpus, rules: Rules, level: int, letter: int) -> int:
    parent, node, pool = walk.levels[level], walk.levels[level + 1], walk.pool
    frame, mismatches = walk.levels[parent.frame], rules.mismatches[parent.box]
    words = _words(frame.count)
    node.box, node.length, node.frame = parent.box, parent.length + 1, parent.frame
    node.rows, node.top = parent.top, parent.top + (mismatches + 1) * words
    if node.top > len(pool):
        return POOL_FULL
    planes = _gather(walk, corpus, rules.size, frame, parent.length - frame.base_length)
    equal, inside = pool[planes + letter * words :], pool[planes + rules.size * words :]
    members = 0
    for e in range(mismatches + 1):
        old, new = pool[parent.rows + e * words :], pool[node.rows + e * words :]
        cheaper, payable = pool[parent.rows + max(0, e - 1) * words :], -1 if e else 0
        members = 0
        for word in range(words):
            new[word] = (old[word] & equal[word]) | (cheaper[word] & inside[word] & payable)
            members += popcount(new[word])
    node.members, row = members, node.rows + mismatches * words
    walk.work[0] += 40 + (2 + mismatches) * words
    if not rules.by_sequence:
        node.support = _count_ways(pool, row, frame.entries, words)
        walk.work[0] += 2 * members
    elif members >= rules.quorum:
        node.support = _count_sequences(pool, row, frame.lasts, words)
    else:
        return DEAD
    return ALIVE if node.support >= rules.needed[node.box] else DEAD


@inline
def _list_members(walk: Walk, rules: Rules, level: int, at: int) -> None:
    """Write at `at` the entries of a level's members, with the position after their last letter."""
    node, pool = walk.levels[level], walk.pool
    frame = walk.levels[node.frame]
    words = _words(frame.count)
    for word in range(words):
        members = pool[node.rows + rules.mismatches[node.box] * words + word]
        while members:
            entry = frame.entries + 2 * (64 * word + lowest_bit(members))
            pool[at], pool[at + 1] = (
                pool[entry] + node.length - frame.base_length,
                pool[entry + 1],
            )
            members &= members - 1
            at += 2


@inline
def _shrink_frame(walk: Walk, corpus: Corpus, rules: Rules, level: int) -> bool:
    """Give a level a frame of its members alone."""
    node, pool, mismatches = walk.levels[level], walk.pool, rules.mismatches[walk.levels[level].box]
    old_rows, old_words = node.rows, _words(walk.levels[node.frame].count)
    node.entries = node.top
    if node.entries + 2 * node.members > len(pool):
        return False
    _list_members(walk, rules, level, node.entries)
    if not _open_frame(walk, corpus, rules, level, node.members):
        return False
    for e in range(mismatches):
        index, row = 0, node.rows + e * _words(node.count)
        for word in range(old_words):
            members = pool[old_rows + mismatches * old_words + word]
            while members:
                dearer = ~pool[old_rows + e * old_words + word] >> lowest_bit(members) & 1
                pool[row + (index >> 6)] ^= dearer << (index & 63)
                members &= members - 1
                index += 1
    return True


@inline
def _cross_gap(walk: Walk, corpus: Corpus, rules: Rules, level: int) -> int:
    """Make the positional join: a frame of the next box's starts within the gap of a box end."""
    parent, node, pool = walk.levels[level], walk.levels[level + 1], walk.pool
    (least, most), viable = rules.gaps[parent.box], rules.viable[parent.box + 1]
    ends, stop = parent.top, parent.top + 2 * parent.members
    if stop + 2 * min(len(viable), parent.members * (most - least + 1)) + 2 > len(pool):
        return POOL_FULL
    _list_members(walk, rules, level, ends)
    node.box, node.length, node.entries = parent.box + 1, 0, stop
    # The ends from `oldest` to just before `coming` reach the start at hand, in `ways` ways.
    count = start = ways = 0
    oldest = coming = ends
    for end in range(ends, stop, 2):
        stretch = corpus.stretch[pool[end]]
        if corpus.stretch[pool[oldest]] != stretch:
            oldest, coming, ways = end, end, 0
        start = max(start, pool[end] + least) if oldest != end else pool[end] + least
        while start <= min(pool[end] + most, corpus.stretch_ends[stretch]):
            while coming < stop and pool[coming] + least <= start:
                ways, coming = ways + pool[coming + 1], coming + 2
            while pool[oldest] + most < start:
                ways, oldest = ways - pool[oldest + 1], oldest + 2
            pool[stop + 2 * count], pool[stop + 2 * count + 1] = start, ways
            count += viable[start]
            start += 1
    walk.work[0] += 40 + 8 * (count + parent.members)
    if count < (rules.quorum if rules.by_sequence else 1):
        return DEAD
    return ALIVE if _open_frame(walk, corpus, rules, level + 1, count) else POOL_FULL


@kernel
def start(walk: Walk, corpus: Corpus, rules: Rules) -> bool:
    """Make level 0, whose frame is every viable start of the first box."""
    count = 0
    for position in range(len(corpus.codes)):
        if rules.viable[0, position]:
            if 2 * count + 2 > len(walk.pool):
                return False
            walk.pool[2 * count], walk.pool[2 * count + 1] = position, 1
            count += 1
    return _open_frame(walk, corpus, rules, 0, count)


@kernel
def step(walk: Walk, corpus: Corpus, rules: Rules, level: int, choice: int) -> int:
    """Make the next level by a choice, if the template allows it and the support lasts."""
    box, length = walk.levels[level].box, walk.levels[level].length
    shortest, longest = rules.shortest[box], rules.longest[box]
    walk.path[level], walk.levels[level + 1].next_choice = choice, 0
    if choice == rules.size:
        allowed = length >= shortest and box + 1 < len(rules.shortest)
        return _cross_gap(walk, corpus, rules, level) if allowed else DEAD
    outcome = _add_letter(walk, corpus, rules, level, choice) if length < longest else DEAD
    if outcome == ALIVE and length + 2 < longest:
        node = walk.levels[level + 1]
        count = walk.levels[node.frame].count
        sparse = count > max(
            _MIN_ENTRIES_TO_SHRINK, _SHRINK_RATIO * node.members * (1 + rules.mismatches[box])
        )
        if sparse and not _shrink_frame(walk, corpus, rules, level + 1):
            return POOL_FULL
    return outcome


@kernel
def is_motif(walk: Walk, rules: Rules, level: int) -> bool:
    node = walk.levels[level]
    return bool(node.box == len(rules.shortest) - 1 and node.length >= rules.shortest[-1])


@kernel
def resume(
    walk: Walk, corpus: Corpus, rules: Rules, floor: int, level: int, paths: Array, supports: Array
) -> tuple[int, int, bool]:
    """Continue the walk below level `floor`, for a bounded amount of work.

    Return the level reached, the number of motifs found, and whether the pool is full.
    Letters come before the gap, as they do before `[`, so motifs come out sorted.

    paths      (room, depth): gets each motif's choices, plus one
    supports   (room,)
    """
    found = walk.work[0] = 0
    while level >= floor and found < len(supports) and walk.work[0] < 200_000_000:
        choice = walk.levels[level].next_choice
        if choice > rules.size:
            level -= 1
            continue
        outcome = step(walk, corpus, rules, level, choice)
        if outcome == POOL_FULL:
            return level, found, True
        walk.levels[level].next_choice += 1
        if outcome == ALIVE:
            level += 1
            if is_motif(walk, rules, level):
                for i in range(level):
                    paths[found, i] = walk.path[i] + 1
                supports[found] = walk.levels[level].support
                found += 1
    return level, found, False
