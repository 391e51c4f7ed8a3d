"""The two node layouts of a motif trie, behind one set of accessors.

A trie is an int32 array with one row a node. A node's label is the set of letters, as bits, on the
edge from its parent; the labels of siblings are disjoint. Row 0 means "no node" and holds the
number of rows in use. Row 1 is the root, whose label is the whole alphabet.

    EMS2   (label, a child for each letter)
    EMS2M  (label, first child, next sibling)

So a row of EMS2 has 5 numbers for DNA and 21 for proteins, where EMS2M always has 3.
"""

from ems.core.alphabet import Array
from ems.kernels.jit import inline
from ems.kernels.simd import lowest_bit

SIBLING_LINKS = 3
"""The width of a row of EMS2M."""
ROOT = 1
LABEL, _FIRST_CHILD, _NEXT_SIBLING = range(3)
"""The columns of a row. The last two are those of EMS2M."""


@inline
def new_node(nodes: Array, label: int) -> int:
    """Return a node with no children, or 0 if the array is full."""
    node: int = nodes[0, 0]
    if node == len(nodes):
        return 0
    nodes[0, 0] += 1
    for field in range(nodes.shape[1]):
        nodes[node, field] = 0
    nodes[node, LABEL] = label
    return node


@inline
def child_for(nodes: Array, parent: int, letter: int) -> int:
    child: int = nodes[parent, _FIRST_CHILD if nodes.shape[1] == SIBLING_LINKS else 1 + letter]
    if nodes.shape[1] == SIBLING_LINKS:
        while child and not nodes[child, LABEL] >> letter & 1:
            child = nodes[child, _NEXT_SIBLING]
    return child


@inline
def taken_letters(nodes: Array, parent: int) -> int:
    """Return the letters for which a node has a child, as bits."""
    letters = 0
    if nodes.shape[1] == SIBLING_LINKS:
        child = nodes[parent, _FIRST_CHILD]
        while child:
            letters, child = letters | nodes[child, LABEL], nodes[child, _NEXT_SIBLING]
    else:
        for letter in range(nodes.shape[1] - 1):
            letters |= (nodes[parent, 1 + letter] != 0) << letter
    return letters


@inline
def attach(nodes: Array, parent: int, child: int) -> None:
    if nodes.shape[1] == SIBLING_LINKS:
        nodes[child, _NEXT_SIBLING] = nodes[parent, _FIRST_CHILD]
        nodes[parent, _FIRST_CHILD] = child
    else:
        letters = nodes[child, LABEL]
        while letters:
            nodes[parent, 1 + lowest_bit(letters)] = child
            letters &= letters - 1
