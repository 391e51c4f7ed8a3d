"""Count, for every k-mer that could extend a prefix, the texts that hold the extended prefix.

Near the length at which chance matches die out, nearly all extensions fall short of the quorum.
Counting them costs far less than listing their occurrences. Unknown letters count as A, which only
raises counts.

A k-mer is encoded with its first letter lowest. `viable` has a flag for every k-mer with k up to
`reach`, and those of length k start at index 4 ** k:

    index   4 .. 7      16 .. 31      64 ..
    k-mer   A C G T     AA CA .. TT   AAA ..
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline, kernel
from ems.search.index.places import AHEAD, EDITS, TEXT, WHERE, Shape


class Lookahead(NamedTuple):
    depth: int
    """The length of the prefixes that look ahead."""
    reach: int
    """The length of the k-mers that are counted."""
    tallies: Array
    """(4 ** reach, 2), int32: each k-mer's number of texts, and 1 + the last text counted."""
    viable: Array
    """(2 * 4 ** reach,): whether each k-mer starts an extension that may meet the quorum."""
    stack: Array
    """(room, 4), scratch: the letters chosen, their bits, the text ahead and the edits left."""


def make_lookahead(depth: int, reach: int, d: int) -> Lookahead:
    tallies, viable = np.zeros((4**reach, 2), np.int32), np.zeros(2 * 4**reach, bool)
    return Lookahead(depth, reach, tallies, viable, np.empty((7 * reach * d + 1, 4), np.int64))


@inline
def _count(tallies: Array, word: int, stamp: int) -> None:
    at = np.uint64(word & (len(tallies) - 1))
    tallies[at, 0] += tallies[at, 1] != stamp
    tallies[at, 1] = stamp


@inline
def _count_last_edit(
    view: Lookahead, shape: Shape, stamp: int, chosen: int, first: int, ahead: int
) -> None:
    """Count the k-mers that continue `chosen` with the text `ahead`, with at most one edit.

    Each follows the text up to the edit, and the text shifted by that edit from there on.
    """
    straight = chosen | ahead << first
    _count(view.tallies, straight, stamp)
    for bits in range(first, 2 * view.reach, 2):
        for change in range(1, 4):
            _count(view.tallies, straight ^ change << bits, stamp)
    for bits in range(first, 2 * view.reach - 2 if shape.indel else 0, 2):
        before, rest = straight & ((1 << bits) - 1), straight >> bits
        for change in range(1, 4):
            _count(view.tallies, before | ((rest & 3) ^ change | rest << 2) << bits, stamp)
        _count(view.tallies, before | rest >> 2 << bits, stamp)


@inline
def _push(stack: Array, top: int, chosen: int, bits: int, ahead: int, left: int) -> int:
    stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3] = chosen, bits, ahead, left
    return top + 1


@inline
def _count_edited(view: Lookahead, shape: Shape, ahead: int, left: int, stamp: int) -> None:
    stack = view.stack
    top = _push(stack, 0, 0, 0, ahead, left)
    while top:
        top -= 1
        chosen, first, ahead, left = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
        if left == 1 or first == 2 * view.reach:
            _count_last_edit(view, shape, stamp, chosen, first, ahead)
            continue
        for bits in range(first, 2 * view.reach, 2):
            for change in range(1, 4):
                other = chosen | ((ahead & 3) ^ change) << bits
                top = _push(stack, top, other, bits + 2, ahead >> 2, left - 1)
                if shape.indel:
                    top = _push(stack, top, other, bits + 2, ahead, left - 1)
            if shape.indel:
                top = _push(stack, top, chosen, bits, ahead >> 2, left - 1)
            chosen, ahead = chosen | (ahead & 3) << bits, ahead >> 2
        _count(view.tallies, chosen, stamp)


@kernel
def look_ahead(view: Lookahead, shape: Shape, places: Array) -> None:
    """Fill `view.viable` for the prefix whose occurrences are `places`."""
    for i in range(len(places)):
        where, stamp = places[i, WHERE], (places[i, WHERE] >> TEXT) + 1
        if where & EDITS:
            _count_edited(view, shape, places[i, AHEAD], where & EDITS, stamp)
        else:
            _count(view.tallies, places[i, AHEAD], stamp)
    words, viable = len(view.tallies), view.viable
    for word in range(words):
        viable[np.uint64(words + word)] = view.tallies[word, 0] >= shape.quorum
        view.tallies[word, 0] = view.tallies[word, 1] = 0
    while words > 4:
        longer, words = viable[words:], words >> 2
        shorter, c, g, t = viable[words:], longer[words:], longer[2 * words :], longer[3 * words :]
        for word in range(words):
            shorter[word] = longer[word] | c[word] | g[word] | t[word]


@inline
def viable_letters(view: Lookahead, prefix: Array, length: int) -> int:
    """Return, as bits, the letters after prefix[:length] that may still meet the quorum."""
    if not view.depth <= length < view.depth + view.reach:
        return -1
    word, letters, bits = 0, 0, 2 * (length - view.depth)
    for i in range(length - 1, view.depth - 1, -1):
        word = word << 2 | prefix[i]
    for letter in range(4):
        letters |= view.viable[(4 + letter) << bits | word] << letter
    return letters
