"""Compile or load the kernels of `ems friendhood` and `ems intersect`, by running a toy."""

from collections import deque
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ems.core.alphabet import DNA
from ems.search.friendhood.arrays import open_array, write_array
from ems.search.friendhood.intersection import Intersection
from ems.search.friendhood.radix import warm_up_sorter
from ems.search.friendhood.sequence import friendhood

_LENGTHS = (16, 17)
"""One motif length for each integer width: motifs of over 16 letters take 64 bits."""


def warm_up_arrays() -> None:
    warm_up_sorter()
    text = np.random.default_rng(0).integers(0, 4, 20, np.uint8)
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "array")
        for l in _LENGTHS:
            write_array(path, friendhood(text, l, 0), DNA, l, 0, packed=True)
            deque(Intersection([open_array(path)] * 2).blocks(), maxlen=0)
