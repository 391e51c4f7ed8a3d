"""The sieve's inner loops. Each works on the live prefixes of one piece."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, Motifs
from ems.kernels.jit import inline, kernel
from ems.kernels.rows import extend_rows, mark_letters, row_words, start_rows, undominated
from ems.kernels.simd import WORDS, fill_block, load, lowest_bit, popcount, store
from ems.search.sieve.balls import Balls, add_ball, number_suffixes
from ems.search.sieve.suffixes import Layout, SuffixTable, add_from_table


class Tally(NamedTuple):
    """The state of every motif of a piece, as bitsets (prefixes, words) in whole SIMD blocks."""

    prefixes: Motifs
    """(prefixes, l - suffix length): the letter codes of each prefix."""
    seen: Array
    """(slots, prefixes, words): the strings found in each of the last few texts."""
    alive: Array
    """(prefixes, words): the strings that can still meet the quorum."""
    spare: Array
    """(prefixes, planes, words): bit-sliced counters of how many more texts each may miss."""
    survivors: Array
    """(prefixes,): the number of bits in `alive`."""


class Scratch(NamedTuple):
    rows: Array
    """The rows at each depth of the current prefix. The next prefix reuses their common part."""
    letters: Array
    """(size, words), flat: where the chunk has each letter."""
    positions: Array
    """(CHUNK_POSITIONS + 4,): where the prefix ends."""


class Chunk(NamedTuple):
    text: Codes
    slot: int
    """The index of the `seen` bitset that stands for this text."""
    layout: Layout
    d: int
    indel: int
    """A mask that is -1 (all bits set) under edit distance, and 0 under Hamming distance."""


@inline
def _move_to_prefix(
    prefixes: Motifs, live: Array, index: int, chunk: Chunk, scratch: Scratch
) -> None:
    depth, words = prefixes.shape[1], row_words(len(chunk.text))
    level, rows, shared = (chunk.d + 1) * words, scratch.rows, 0
    if index == 0:
        mark_letters(chunk.text, chunk.layout.size, scratch.letters, 0, words)
        l = depth + chunk.layout.letters
        start_rows(chunk.text, l, chunk.d, chunk.indel != 0, rows, 0, words)
    else:
        while prefixes[live[index], shared] == prefixes[live[index - 1], shared]:
            shared += 1
    indel = fill_block(chunk.indel)
    for t in range(shared, depth):
        letter = prefixes[live[index], t] * words
        extend_rows(
            rows, t * level, (t + 1) * level, scratch.letters, letter, words, chunk.d, indel
        )


@inline
def _list_ends(depth: int, e: int, chunk: Chunk, scratch: Scratch) -> int:
    """List the undominated ends of the prefix with exactly e errors, and return their number."""
    length, count = len(chunk.text), np.uint64(0)
    words = row_words(length)
    at = (depth * (chunk.d + 1) + e) * words
    for word in range((length >> 6) + 1):
        inside = ~(-2 << (length & 63)) if word == length >> 6 else -1
        cheaper = scratch.rows[np.uint64(at - words + word)] & inside if e else 0
        ends = undominated(scratch.rows[np.uint64(at + word)] & inside, cheaper, chunk.indel)
        stop = count + np.uint64(popcount(ends))
        while ends:
            # Four at a time, past the last if need be: branches on single bits mispredict.
            for _ in range(4):
                scratch.positions[count] = 64 * word + lowest_bit(ends)
                ends &= ends - 1
                count += np.uint64(1)
        count = stop
    return np.int64(count)  # type: ignore[return-value]


@kernel
def mark_from_table(
    tally: Tally, live: Array, chunk: Chunk, scratch: Scratch, table: SuffixTable
) -> None:
    """Add to `seen` the suffixes that complete each live prefix to an occurrence in the chunk."""
    for index in range(len(live)):
        _move_to_prefix(tally.prefixes, live, index, chunk, scratch)
        seen = tally.seen[chunk.slot, live[index]]
        for e in range(chunk.d + 1):
            count = _list_ends(tally.prefixes.shape[1], e, chunk, scratch)
            add_from_table(seen, table, chunk.d - e, scratch.positions[:count])


@kernel
def mark_from_balls(
    tally: Tally, live: Array, chunk: Chunk, scratch: Scratch, balls: Balls, centres: Array
) -> None:
    """Mark the motifs of a chunk of plain nucleotides by Hamming distance, with no table."""
    number_suffixes(chunk.text, chunk.layout.letters, centres)
    for index in range(len(live)):
        _move_to_prefix(tally.prefixes, live, index, chunk, scratch)
        seen = tally.seen[chunk.slot, live[index]]
        for e in range(chunk.d + 1):
            for j in scratch.positions[: _list_ends(tally.prefixes.shape[1], e, chunk, scratch)]:
                add_ball(seen, balls, centres[j], chunk.d - e)


@kernel
def close_texts(tally: Tally, live: Array, slots: int) -> None:
    """Charge a miss for each text where a motif was not seen, and kill those with none to spare."""
    count, planes, words = tally.spare.shape
    for p in live:
        for slot in range(slots):
            for word in range(0, words, WORDS):
                at = p * words + word
                borrow = ~load(tally.seen, slot * count * words + at)
                store(tally.seen, slot * count * words + at, fill_block(0))
                for plane in range(planes):
                    counter = (p * planes + plane) * words + word
                    digit = load(tally.spare, counter)
                    store(tally.spare, counter, digit ^ borrow)
                    borrow &= ~digit
                store(tally.alive, at, load(tally.alive, at) & ~borrow)
        survivors = 0
        for word in range(words):
            survivors += popcount(tally.alive[p, word])
        tally.survivors[p] = survivors


@kernel
def list_survivors(
    tally: Tally, live: Array, stems: Motifs, tips: Motifs, motifs: Motifs, spare: Array
) -> None:
    """Decode the surviving strings in order, and read their counters.

    live     (n,): the prefixes to list
    stems    (words, letters): the letters that choose a word
    tips     (bits, letters): those that choose a bit
    motifs   (survivors, l), and `spare` (survivors,), are filled
    """
    depth, stem_length, count = tally.prefixes.shape[1], stems.shape[1], 0
    for p in live:
        for word in range(len(stems)):
            bits = tally.alive[p, word]
            while bits:
                bit = lowest_bit(bits)
                bits &= bits - 1
                for t in range(depth):
                    motifs[count, t] = tally.prefixes[p, t]
                for t in range(stem_length):
                    motifs[count, np.uint64(depth + t)] = stems[word, t]
                for t in range(tips.shape[1]):
                    motifs[count, np.uint64(depth + stem_length + t)] = tips[bit, t]
                spare[count] = 0
                for plane in range(tally.spare.shape[1]):
                    spare[count] |= (tally.spare[p, plane, word] >> bit & 1) << plane
                count += 1
