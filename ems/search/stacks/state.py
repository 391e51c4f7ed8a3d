"""The state of a depth-first walk over stacks, held in arrays so that the walk can pause.

Row k of an array describes the stack's first k windows, so backtracking only lowers the height.
"""

from typing import Any, NamedTuple

from ems.core.alphabet import Array
from ems.search.stacks.windows import Planes

TALLEST = 14
"""The maximum height of a stack. Few reach it by chance, and their neighbours are enumerated."""
TESTS = 3
"""The number of subsets of the stack to which the bound of consensus.py is applied."""
WHOLE = 0
"""The index of the test of the whole stack. Tests 1 and 2 leave out its first and second window."""


class Stack(NamedTuple):
    """The windows chosen so far, and their consensus at each height."""

    l: int
    needed: int
    """The number of columns in which a motif must match each window, l - d."""
    windows: Planes
    """(LANES,) for each plane: the stack's windows, the first at index 0."""
    slack: Array
    """(TALLEST + 1, TESTS): the slack, as consensus.py defines it, for each height and test."""
    tallies: Any
    """The top letters for each height and test, in the form of nucleotides.py or residues.py."""


class Candidates(NamedTuple):
    """For each height, the windows of the remaining texts that may still join the stack.

    A row lists its texts in the order in which they are to be tried, each as a range of `windows`.
    Here row 3 has narrowed (filtered) two texts into its own part, and inherits a third from row 2:

                    row 2's part                        row 3's part
        windows     | w w w . | w w w w w . | w w w w . | w w w . | w w . |
                    128       160           192         224       256
        firsts[3]   256 224 160
        stops[3]    258 227 165
    """

    windows: Planes
    """A buffer with room for every window in each row. Narrowed texts are aligned to LANES."""
    part_stops: Array
    """(TALLEST + 1,): the index in `windows` at which each row's part ends."""
    firsts: Array
    """(TALLEST + 1, texts + LANES) int32: the index of each listed text's first window."""
    stops: Array
    """The index after each listed text's last window, in the same shape."""
    texts: Array
    """(TALLEST + 1,): the number of texts that each row lists. All of them still have windows."""
    spare: Array
    """(TALLEST + 1,): the number of those texts that a motif may still miss."""
    turn: Array
    """(TALLEST + 1,): the rank of the text being branched on. Earlier ones count as missed."""
    keys: Array
    """(texts + LANES,) int32, scratch: each narrowed text's weight and number, as a sort key."""
    spans: Array
    """(texts, 2), scratch: where each narrowed text starts and stops in `windows`."""
    hits: Array
    """Scratch for `_screen` of narrowing.py, with a word for each window of the longest text."""
    caps: Array
    """(2 * LANES,): `_CAPS` of narrowing.py, in the type of the planes."""
