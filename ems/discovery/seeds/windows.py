"""Seeds from the input's own windows, for motifs too loose to show in counts of words."""

import math
from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Codes
from ems.discovery.data.sample import Sample
from ems.discovery.strings.screen import Screen

_NUCLEIC_LENGTHS, _PROTEIN_LENGTHS = (10, 18), (6, 12)
_MOST_PAIRS = 2e8
"""Of a window and a letter. Beyond this, windows are taken at even steps."""


def window_seeds(sample: Sample, count: int) -> Iterator[Codes]:
    """Of each length, the most promising windows that do not overlap."""
    size, codes = sample.alphabet.size, sample.codes
    screen = Screen(sample, indels=False)
    unknown = np.append(0, np.cumsum(codes >= size))
    for l in _NUCLEIC_LENGTHS if sample.alphabet.is_nucleic else _PROTEIN_LENGTHS:
        starts = np.flatnonzero(unknown[l:] == unknown[: max(0, len(unknown) - l)])
        starts = starts[:: 1 + int(len(starts) * sample.places(1).sum() / _MOST_PAIRS)]
        if not len(starts):
            continue
        words = codes[starts[:, None] + np.arange(l)]
        surprises = sample.surprise[starts + l] - sample.surprise[starts]
        scores = screen.promise(words, surprises)
        for _ in range(count):
            if scores[best := scores.argmax()] > -math.inf:
                yield words[best]
            scores[abs(starts - starts[best]) < l] = -math.inf
