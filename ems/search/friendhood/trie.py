"""Motif tries with subset-labelled edges: insertion, intersection and listing.

The kernels walk depth first with an explicit path, one row a depth. One that runs out of nodes
says so and leaves the trie sound, to be called again when the array has grown.
"""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import lowest_bit
from ems.search.friendhood.generator import Digits
from ems.search.friendhood.nodes import LABEL, ROOT, attach, child_for, new_node, taken_letters

_NODE, _LETTERS_LEFT, _SOURCE, _OTHER = range(4)
"""The columns of a path."""
# Listing and insertion use two of the columns under other names.
_NEXT_LETTER = _LETTERS_LEFT
_DEPTH = _SOURCE
_LISTED_AT_ONCE = 1 << 18


@kernel
def _copy(nodes: Array, source: int, label: int, path: Array) -> int:
    """Return a detached copy of a subtrie, or 0 if the array is full."""
    top, depth = new_node(nodes, label), 0
    path[0, _NODE], path[0, _LETTERS_LEFT], path[0, _SOURCE] = (
        top,
        taken_letters(nodes, source),
        source,
    )
    while top and depth >= 0:
        letters = path[depth, _LETTERS_LEFT]
        if not letters:
            depth -= 1
            continue
        child = child_for(nodes, path[depth, _SOURCE], lowest_bit(letters))
        path[depth, _LETTERS_LEFT] &= ~nodes[child, LABEL]
        twin = new_node(nodes, nodes[child, LABEL])
        if not twin:
            return 0
        attach(nodes, path[depth, _NODE], twin)
        depth += 1
        path[depth, _NODE], path[depth, _SOURCE] = twin, child
        path[depth, _LETTERS_LEFT] = taken_letters(nodes, child)
    return top


@inline
def _child_within(nodes: Array, parent: int, letters: int, spare_path: Array) -> int:
    """Return the child for the first of `letters`, or 0 if the array is full.

    The child is created or split off if need be, so that its label has no letter outside `letters`.
    """
    child = child_for(nodes, parent, lowest_bit(letters))
    if child and not nodes[child, LABEL] & ~letters:
        return child
    if child:
        fresh = _copy(nodes, child, nodes[child, LABEL] & letters, spare_path)
        if fresh:
            nodes[child, LABEL] &= ~letters
    else:
        if letters & letters - 1:
            letters &= ~taken_letters(nodes, parent)
        fresh = new_node(nodes, letters)
    if fresh:
        attach(nodes, parent, fresh)
    return fresh


@inline
def _letters_at(items: Digits, index: int, shift: int) -> int:
    """Return the letters that a compact motif allows at one position, as a bitset."""
    if items[0][index, 1] >> shift & 1:
        return -1
    code = 0
    for digit in range(len(items)):
        code |= (items[digit][index, 0] >> shift & 3) << 2 * digit
    return 1 << code


@kernel
def _insert(nodes: Array, items: Digits, l: int, path: Array, spare_path: Array) -> int:
    """Insert compact motifs, and return how many fitted. `path` stacks the pending branches."""
    for index in range(len(items[0])):
        node, depth, waiting, letters = ROOT, 0, 0, 0
        while depth < l or waiting:
            if depth == l:
                waiting -= 1
                node, depth = path[waiting, _NODE], path[waiting, _DEPTH]
                letters = path[waiting, _LETTERS_LEFT]
            else:
                letters = _letters_at(items, index, 2 * (l - 1 - depth)) & nodes[ROOT, LABEL]
            child = _child_within(nodes, node, letters, spare_path)
            if not child:
                return index
            rest = letters & ~nodes[child, LABEL]
            if rest:
                path[waiting, _NODE], path[waiting, _DEPTH] = node, depth
                path[waiting, _LETTERS_LEFT] = rest
                waiting += 1
            node, depth = child, depth + 1
    return len(items[0])


@kernel
def _intersect(left: Array, right: Array, l: int, out: Array, path: Array) -> bool:
    """Intersect two tries into an empty one (the paper's Algorithm 1). Return whether it fitted."""
    depth = 0
    path[0, _NODE] = path[0, _SOURCE] = path[0, _OTHER] = ROOT
    path[0, _LETTERS_LEFT] = taken_letters(left, ROOT)
    while True:
        node, letters = path[depth, _NODE], path[depth, _LETTERS_LEFT]
        if depth < l and letters:
            ours = child_for(left, path[depth, _SOURCE], lowest_bit(letters))
            theirs = child_for(right, path[depth, _OTHER], lowest_bit(letters))
            label = left[ours, LABEL] & right[theirs, LABEL] if theirs else 0
            path[depth, _LETTERS_LEFT] &= ~label & (letters - 1)
            if label:
                depth += 1
                path[depth, _NODE] = new_node(out, label)
                path[depth, _LETTERS_LEFT] = taken_letters(left, ours)
                path[depth, _SOURCE], path[depth, _OTHER] = ours, theirs
                if not path[depth, _NODE]:
                    return False
        elif depth == 0:
            return True
        else:
            if depth == l or out[0, 0] > node + 1:
                attach(out, path[depth - 1, _NODE], node)
            else:
                out[0, 0] = node  # Nothing lies below it, so give it back.
            depth -= 1


@kernel
def _list(nodes: Array, path: Array, depth: int, motifs: Motifs) -> tuple[int, int]:
    """Resume a walk at `depth`; return the new depth and the number of motifs written."""
    count, l = 0, motifs.shape[1]
    while depth >= 0 and count < len(motifs):
        letter = path[depth, _NEXT_LETTER]
        if not nodes[ROOT, LABEL] >> letter:
            depth -= 1
            continue
        path[depth, _NEXT_LETTER] += 1
        child = child_for(nodes, path[depth, _NODE], letter)
        if child and depth == l - 1:
            for t in range(l):
                motifs[count, t] = path[t, _NEXT_LETTER] - 1
            count += 1
        elif child:
            depth += 1
            path[depth, _NODE], path[depth, _NEXT_LETTER] = child, 0
    return depth, count


class Trie:
    def __init__(self, l: int, size: int, row_width: int, capacity: int = 1024) -> None:
        self._l, self._size = l, size
        self._nodes = np.zeros((capacity, row_width), np.int32)
        self.clear()

    def clear(self) -> None:
        self._nodes[ROOT] = 0
        self._nodes[ROOT, LABEL] = (1 << self._size) - 1
        self._nodes[0, 0] = ROOT + 1

    def _path(self) -> Array:
        return np.zeros((self._l + 1, 4), np.int64)

    def _grow(self) -> None:
        capacity = len(self._nodes) * 5 // 4
        if capacity >= 2**31:
            raise MemoryError
        self._nodes.resize((capacity, self._nodes.shape[1]), refcheck=False)

    def insert(self, items: Digits) -> None:
        paths = self._path(), self._path()
        while (done := _insert(self._nodes, items, self._l, *paths)) < len(items[0]):
            items = tuple(digit[done:] for digit in items)
            self._grow()

    def intersection(self, other: "Trie") -> "Trie":
        capacity = int(self._nodes[0, 0]) + self._l + 4
        common = Trie(self._l, self._size, self._nodes.shape[1], capacity)
        while not _intersect(self._nodes, other._nodes, self._l, common._nodes, self._path()):
            common._grow()
            common.clear()
        return common

    def motifs(self) -> Iterator[Motifs]:
        path, depth = self._path(), 0
        path[0, _NODE] = ROOT
        while depth >= 0:
            block = np.empty((_LISTED_AT_ONCE, self._l), np.uint8)
            depth, count = _list(self._nodes, path, depth, block)
            yield block[:count]
