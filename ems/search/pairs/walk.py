"""The depth-first walk over motif prefixes under one window of the anchor."""

from typing import NamedTuple

from ems.core.alphabet import Array, Motifs
from ems.core.sequences import Texts
from ems.kernels.jit import inline, kernel
from ems.kernels.rows import extend_rows, mark_letters, row_words, start_rows, undominated
from ems.kernels.simd import WORDS, any_bit, fill_block, load, lowest_bit, popcount, shift_right
from ems.search.pairs.tables import Shape, entry_index, fill_table

DEPTH, WORK, FOUND = range(3)
"""The indices into `Walk.cursor`."""


class Guides(NamedTuple):
    """The sequences that prune the walk. Guide g has bit vectors of words[g] words.

    Guides differ in length, so each array is flat, with one stretch a guide. With words = [4, 8]:

        letters   | guide 0: (size, 4)           | guide 1: (size, 8)           |
        rows      | guide 0: (l + 1, d + 1, 4)   | guide 1: (l + 1, d + 1, 8)   |
        tables    | guide 0: (entries, d + 1, 4) | guide 1: (entries, d + 1, 8) |
    """

    words: Array
    offsets: Array
    """The total words of all earlier guides. Scaled, it locates a guide in each flat array."""
    letters: Array
    rows: Array
    """For each guide, the rows of each depth of the current prefix."""
    tables: Array
    filled: Array
    """Whether a guide's table is that of the current window. Tables are filled on first use."""


class Candidates(NamedTuple):
    """Scratch: the anchor's states at the depth being tried, as lists of up to 64."""

    entries: Array
    """Each state's entry in a guide's table."""
    bits: Array
    """Each state's bit in `Walk.states`, as 64 * edits + diagonal."""
    misses: Array
    """For each state, the number of guides that have no common completion (partner) with it."""


class Walk(NamedTuple):
    """All the state of a walk, so that it can pause. Depth t describes prefix[:t]."""

    window: Array
    """(l + starts + 2d,): the anchor's letters."""
    equal: Array
    """(l, size): the diagonals on which the anchor has a letter at a depth."""
    states: Array
    """(l + 1, d + 1): the diagonals where the anchor may stand, by edits used."""
    order: Array
    """(l + 1, guides): the guides still in play, the likeliest to prune first."""
    in_play: Array
    """(l + 1,): the number of guides in each row of `order`."""
    spare: Array
    """(l + 1,): how many more guides may drop out."""
    prefix: Array
    next_letter: Array
    """(l,): the letter to try next at each depth."""
    candidates: Candidates
    cursor: Array
    """(3,): DEPTH, WORK and FOUND."""


@inline
def _rows_at(guides: Guides, shape: Shape, g: int, t: int) -> int:
    return int((guides.offsets[g] * (shape.l + 1) + t * guides.words[g]) * (shape.d + 1))


@kernel
def start_guides(guides: Guides, shape: Shape, texts: Texts) -> None:
    for g in range(len(guides.words)):
        text = texts.codes[texts.bounds[g] : texts.bounds[g + 1]]
        words, at = row_words(len(text)), _rows_at(guides, shape, g, 0)
        mark_letters(text, shape.size, guides.letters, guides.offsets[g] * shape.size, words)
        start_rows(text, shape.l, shape.d, shape.indel != 0, guides.rows, at, words)


@inline
def _extend_anchor(walk: Walk, shape: Shape, t: int, letter: int) -> int:
    """Write the anchor's undominated states at depth t + 1, list them, and return their number."""
    old = new = count = 0
    for e in range(shape.d + 1):
        cheaper_old, cheaper_new = old, new
        old = walk.states[t, e] | old | ((old << 1) & shape.indel if t else 0)
        sideways = shift_right(cheaper_old, 1) | (cheaper_new << 1)
        new = (old & walk.equal[t, letter]) | cheaper_old | (sideways & shape.indel)
        diagonals = undominated(new, cheaper_new, shape.indel)
        walk.states[t + 1, e] = diagonals
        while diagonals:
            k = lowest_bit(diagonals)
            diagonals &= diagonals - 1
            walk.candidates.entries[count] = entry_index(shape, t + 1, k, shape.d - e)
            walk.candidates.bits[count] = 64 * e + k
            walk.candidates.misses[count] = 0
            count += 1
    return count


@inline
def _has_partner(guides: Guides, rows: int, entry: int, level: int) -> bool:
    common = fill_block(0)
    for word in range(0, level, WORDS):
        common |= load(guides.rows, rows + word) & load(guides.tables, entry + word)
    return bool(any_bit(common))


@kernel
def _descend(walk: Walk, guides: Guides, shape: Shape, t: int, letter: int) -> bool:
    """Fill depth t + 1 for one more letter; return whether a motif may lie below.

    An anchor state is dropped once more guides lack a partner for it than the quorum spares.
    A guide with no partner for any state leaves play for the whole subtree.
    """
    count = _extend_anchor(walk, shape, t, letter)
    entries, bits, misses = walk.candidates
    spare, kept = walk.spare[t], 0
    table_entries = entry_index(shape, shape.l + 1, 0, 0)
    walk.cursor[WORK] += 4 * WORDS
    for rank in range(walk.in_play[t]):
        if not count:
            break
        g = walk.order[t, rank]
        words, level = guides.words[g], guides.words[g] * (shape.d + 1)
        table = guides.offsets[g] * (shape.d + 1) * table_entries
        letters, rows = guides.offsets[g] * shape.size, _rows_at(guides, shape, g, t + 1)
        if not guides.filled[g]:
            guides.filled[g] = True
            fill_table(guides.tables[table:], shape, walk.window, guides.letters, letters, words)
        letters += letter * words
        indel = fill_block(shape.indel)
        extend_rows(guides.rows, rows - level, rows, guides.letters, letters, words, shape.d, indel)
        walk.cursor[WORK] += (3 + count) * level + 8 * WORDS

        partnered = False
        for state in range(count - 1, -1, -1):
            if _has_partner(guides, rows, table + entries[state] * level, level):
                partnered = True
                continue
            misses[state] += 1
            if misses[state] > walk.spare[t]:
                e, k = bits[state] >> 6, bits[state] & 63
                walk.states[t + 1, e] &= ~(1 << k)
                count -= 1
                entries[state], bits[state], misses[state] = (
                    entries[count],
                    bits[count],
                    misses[count],
                )
        if not count:
            # The guide that ended this branch will probably end its siblings too.
            walk.order[t, rank] = walk.order[t, rank >> 2]
            walk.order[t, rank >> 2] = g
        elif partnered:
            walk.order[t + 1, kept] = g
            kept += 1
        else:
            spare -= 1
    walk.in_play[t + 1], walk.spare[t + 1] = kept, spare
    return count > 0


@kernel
def start_walk(walk: Walk, guides: Guides, shape: Shape, starts: int, spare: int) -> None:
    """Start at the root, with the first `starts` positions of the window as starts."""
    for t in range(shape.l):
        for letter in range(shape.size):
            walk.equal[t, letter] = 0
        for k in range(shape.starts + 2 * shape.d):
            if walk.window[t + k] < shape.size:
                walk.equal[t, walk.window[t + k]] |= 1 << k
    for e in range(shape.d + 1):
        walk.states[0, e] = 0 if e else ((1 << starts) - 1) << shape.d
    for g in range(len(guides.words)):
        walk.order[0, g], guides.filled[g] = g, False
    walk.in_play[0], walk.spare[0] = len(guides.words), spare
    walk.cursor[DEPTH] = walk.next_letter[0] = 0


@kernel
def resume_walk(
    walk: Walk, guides: Guides, shape: Shape, work: int, motifs: Motifs, spare: Array
) -> None:
    """Walk until done (the depth is then negative), `motifs` is full or `work` is spent.

    motifs   (room, l): gets the leaves reached
    spare    (room,): gets how many more texts each may miss
    """
    t, found = walk.cursor[DEPTH], 0
    walk.cursor[WORK] = 0
    while t >= 0 and found < len(motifs) and walk.cursor[WORK] < work:
        letter = walk.next_letter[t]
        if letter == shape.size:
            t -= 1
            continue
        walk.next_letter[t], walk.prefix[t] = letter + 1, letter
        if not _descend(walk, guides, shape, t, letter):
            continue
        if t + 1 < shape.l:
            t += 1
            walk.next_letter[t] = 0
        else:
            for i in range(shape.l):
                motifs[found, i] = walk.prefix[i]
            spare[found] = walk.spare[shape.l]
            found += 1
    walk.cursor[DEPTH], walk.cursor[FOUND] = t, found


@kernel
def probe(walk: Walk, guides: Guides, shape: Shape, draws: Array) -> tuple[float, float]:
    """Estimate the whole walk's work and leaves from one random path (Knuth, 1975).

    draws[t] in [0, 1) picks among the children that survive at depth t.
    """
    nodes, work = 1.0, 0.0
    for t in range(shape.l):
        walk.cursor[WORK] = children = 0
        for letter in range(shape.size):
            children |= _descend(walk, guides, shape, t, letter) << letter
        work += nodes * walk.cursor[WORK]
        nodes *= popcount(children)
        if not children:
            break
        for _ in range(int(draws[t] * popcount(children))):
            children &= children - 1
        walk.prefix[t] = lowest_bit(children)
        _descend(walk, guides, shape, t, lowest_bit(children))
    return work, nodes
