"""For each prefix, sieve its suffixes through the few texts that suit the prefix worst.

Such a text accepts few suffixes, so it is both the quickest to mark and the one that rejects most.
The texts lie side by side in one row of bits, each in whole SIMD blocks:

    row    | text 0 . . . . . pad | text 1 . . . pad | text 2 ...
    bounds 0                      12                 20               (in words)

What is left is a superset of the motifs, which the caller confirms against all texts.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.kernels.jit import inline, kernel
from ems.kernels.rows import extend_rows, undominated
from ems.kernels.simd import WORDS, any_bit, fill_block, lane_sum, load, lowest_bit, popcount, store
from ems.search.selective.edits import TIP_LETTERS, WINDOW_LETTERS, mark_near
from ems.search.sieve.balls import Balls, add_ball

_UNUSABLE = 1 << 60


class Panel(NamedTuple):
    """The texts to choose from."""

    d: int
    indel: int
    """-1, all bits set, under edit distance; 0 under Hamming distance."""
    bounds: Array
    letters: Array
    """(4, words), flat: where each letter is."""
    starts: Array
    """(words,): where a site may start."""
    inside: Array
    """(words,): the positions that belong to a text."""
    weights: Array
    """For each budget that has suffix sets, about how many suffixes one end accepts."""
    stem: int
    """A suffix's letters but for the last three."""
    windows: Array
    """(positions,): the letters that follow. An unknown one reads as A, which only lets more in."""
    tips: Array
    balls: Balls
    """For Hamming distance, in place of `tips`."""


class Sifter(NamedTuple):
    """One thread's buffers."""

    prefix: Array
    rows: Array
    """(prefix letters + 1, d + 1, words), flat"""
    loads: Array
    """(texts,): about how many suffixes each accepts."""
    seen: Array
    """A bitset of suffixes, all zero between texts."""
    alive: Array
    ends: Array
    """Scratch, for the ends of one text with one budget."""
    stack: Array


@inline
def _move_to(number: int, fresh: bool, panel: Panel, sifter: Sifter) -> None:
    """Compute the rows of a prefix, from where it parts with the one before."""
    depth, words, shared = len(sifter.prefix), len(panel.starts), 0
    level = (panel.d + 1) * words
    if fresh:
        for word in range(level):
            sifter.rows[word] = panel.starts[word % words]
    for t in range(depth):
        letter = number >> 2 * (depth - 1 - t) & 3
        shared += not fresh and shared == t and letter == sifter.prefix[t]
        if shared <= t:
            sifter.prefix[t], indel = letter, fill_block(panel.indel)
            old, at = t * level, letter * words
            extend_rows(sifter.rows, old, old + level, panel.letters, at, words, panel.d, indel)


@inline
def _row(panel: Panel, sifter: Sifter, budget: int) -> int:
    """Where the prefix's ends with at least so many edits left are."""
    return (len(sifter.prefix) * (panel.d + 1) + panel.d - budget) * len(panel.starts)


@inline
def _weigh_texts(panel: Panel, sifter: Sifter) -> None:
    budgets = len(panel.weights)
    for z in range(len(sifter.loads)):
        total, beyond = 0, fill_block(0)
        for budget in range(budgets):
            at, ends = _row(panel, sifter, budget), fill_block(0)
            for word in range(panel.bounds[z], panel.bounds[z + 1], WORDS):
                ends += popcount(load(sifter.rows, at + word) & load(panel.inside, word))
            total += lane_sum(ends) * panel.weights[budget]
        if budgets <= panel.d:
            at = _row(panel, sifter, budgets)
            for word in range(panel.bounds[z], panel.bounds[z + 1], WORDS):
                beyond |= load(sifter.rows, at + word) & load(panel.inside, word)
        sifter.loads[z] = _UNUSABLE if any_bit(beyond) else total


@inline
def _list_ends(z: int, budget: int, panel: Panel, sifter: Sifter) -> int:
    at, count = _row(panel, sifter, budget), np.uint64(0)
    for word in range(np.uint64(panel.bounds[z]), np.uint64(panel.bounds[z + 1])):
        inside, row = panel.inside[word], np.uint64(at) + word
        cheaper = sifter.rows[row - np.uint64(len(panel.starts))] if budget < panel.d else 0
        ends = undominated(sifter.rows[row] & inside, cheaper & inside, panel.indel)
        stop = count + np.uint64(popcount(ends))
        while ends:
            # Four at a time, past the last if need be: branches on single bits mispredict.
            for _ in range(4):
                sifter.ends[count] = 64 * np.int64(word) + lowest_bit(ends)
                ends &= ends - 1
                count += np.uint64(1)
        count = stop
    return np.int64(count)  # type: ignore[return-value]


@inline
def _mark(z: int, panel: Panel, sifter: Sifter) -> None:
    for budget in range(len(panel.weights)):
        ends = sifter.ends[: _list_ends(z, budget, panel, sifter)]
        for j in ends:
            window = panel.windows[j]
            if panel.indel:
                mark_near(sifter.seen, panel.tips, panel.stem, window, budget, sifter.stack)
            else:
                centre = window >> 2 * (WINDOW_LETTERS - TIP_LETTERS - panel.stem)
                add_ball(sifter.seen, panel.balls, centre, budget)


@inline
def _keep_seen(sifter: Sifter, first: bool) -> int:
    """Return how many suffixes are left."""
    counts, everything = fill_block(0), fill_block(-1 if first else 0)
    for word in range(0, len(sifter.seen), WORDS):
        alive = (load(sifter.alive, word) | everything) & load(sifter.seen, word)
        store(sifter.alive, word, alive)
        store(sifter.seen, word, fill_block(0))
        counts += popcount(alive)
    return int(lane_sum(counts))


@inline
def _spell(sifter: Sifter, everything: bool, motifs: Motifs, count: int) -> int:
    depth, l = len(sifter.prefix), motifs.shape[1]
    for block in range(0, len(sifter.alive), WORDS):
        if everything or any_bit(load(sifter.alive, block)):
            for word in range(block, block + WORDS):
                bits = -1 if everything else sifter.alive[word]
                while bits:
                    suffix, bits = word << 6 | lowest_bit(bits), bits & (bits - 1)
                    for t in range(depth):
                        motifs[count, t] = sifter.prefix[t]
                    for t in range(depth, l):
                        motifs[count, np.uint64(t)] = suffix >> 2 * (l - 1 - t) & 3
                    count += 1
    return count


@kernel
def sift(
    panel: Panel, sifter: Sifter, first: int, stop: int, enough: int, motifs: Motifs
) -> tuple[int, int, int, int]:
    """Sieve under the prefixes numbered first:stop, each until at most `enough` suffixes are left.

    It stops early when `motifs` might overflow. Return the next prefix, the candidates found, and
    for the planner the passes made and their loads.
    """
    count = passes = load_sum = 0
    for number in range(first, stop):
        if count + 64 * len(sifter.alive) > len(motifs):
            return number, count, passes, load_sum
        _move_to(number, number == first, panel, sifter)
        _weigh_texts(panel, sifter)
        left, before = enough + 1, passes
        while left > enough:
            z = 0
            for other in range(len(sifter.loads)):
                z = other if sifter.loads[other] < sifter.loads[z] else z
            if sifter.loads[z] == _UNUSABLE:
                break
            _mark(z, panel, sifter)
            left = _keep_seen(sifter, passes == before)
            passes, load_sum, sifter.loads[z] = passes + 1, load_sum + sifter.loads[z], _UNUSABLE
        if left:
            count = _spell(sifter, passes == before, motifs, count)
    return stop, count, passes, load_sum
