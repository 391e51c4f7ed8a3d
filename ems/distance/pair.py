"""Two genomes concatenated into one text, which both engines read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Codes

LAST_WALL = 2
"""The largest code of a wall: a separator that ends any match. Code 0 ends the text."""
_UNKNOWN = 3
"""The code of an unknown letter in X. In Y it is one higher."""
_FIRST_LETTER = 5
"""The code of the alphabet's first letter."""
_SLACK = 64
"""The number of padding bytes after the text."""


class Pair(NamedTuple):
    """X's contigs, then Y's, each followed by a wall, then a 0.

    X and Y have different codes for walls and for unknown letters, so neither ever matches.
    """

    text: Codes
    """The codes, padded after the 0 so that whole machine words can be read."""
    split: int
    """The position at which Y starts."""
    length: int


def make_pair(x: Sequence[Codes], y: Sequence[Codes], size: int) -> Pair:
    parts = []
    for side, contigs in enumerate((x, y)):
        table = np.append(np.arange(size) + _FIRST_LETTER, _UNKNOWN + side).astype(np.uint8)
        for contig in contigs:
            parts += [table[contig], np.full(1, 1 + side, np.uint8)]
    text = np.concatenate([*parts, np.zeros(1 + _SLACK, np.uint8)])
    return Pair(text, sum(len(contig) + 1 for contig in x), len(text) - _SLACK)
