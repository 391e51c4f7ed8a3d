"""All the state of a walk over stacks, so that it can pause. Row k is of the first k windows."""

from typing import Any, NamedTuple

from ems.core.alphabet import Array
from ems.search.stacks.windows import Planes

TALLEST = 14
"""Few stacks get so tall by chance. The strings near one that does are listed."""
TESTS = 3
WHOLE = 0
"""The test of the whole stack. Test t otherwise leaves out window t, counted from 1."""


class Stack(NamedTuple):
    l: int
    needed: int
    """The letters in which a motif must match each window."""
    windows: Planes
    """(LANES,)"""
    slack: Array
    """(TALLEST + 1, TESTS)"""
    tallies: Any
    """The top letters of each row and test, in the form of nucleotides.py or residues.py."""


class Candidates(NamedTuple):
    """The windows that may still join the stack, text by text.

    A row lists its texts in the order in which they are to be tried. Here row 3 has narrowed two
    texts, and shares a third with row 2:

                    row 2's part                        row 3's part
        windows     | w w w . | w w w w w . | w w w w . | w w w . | w w . |
                    128       160           192         224       256
        firsts[3]   256 224 160
        stops[3]    258 227 165
    """

    windows: Planes
    """Room for every window in each row. Each narrowed text starts at a multiple of LANES."""
    part_stops: Array
    """(TALLEST + 1,): where each row's part ends."""
    firsts: Array
    """(TALLEST + 1, texts + LANES) int32."""
    stops: Array
    texts: Array
    """(TALLEST + 1,): how many still have windows."""
    spare: Array
    """(TALLEST + 1,): how many of those a motif may miss."""
    turn: Array
    """(TALLEST + 1,): which of its texts is being tried. Those before are missed."""
    keys: Array
    """(texts + LANES,) int32, scratch: each narrowed text's weight and number."""
    spans: Array
    """(texts, 2), scratch: where each narrowed text starts and stops in `windows`."""
    hits: Array
    """Scratch, with a word for each window of the longest text."""
    caps: Array
    """(2 * LANES,), of the planes' type: the constant limits on slack of narrowing.py."""
