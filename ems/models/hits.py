"""Sites as every model reports them, and the choice among those that overlap."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.kernels.jit import kernel

END, MATCH, MISMATCH, INSERTION, DELETION = range(5)
"""Alignment steps. An insertion is a text letter that the motif lacks."""


class Hits(NamedTuple):
    """One entry a site. Positions are 0-based and half-open, on the forward strand."""

    starts: Array
    ends: Array
    reverse: Array
    edits: Array
    steps: Array
    """(sites, room): the alignment along the forward strand, padded with END."""
    scores: Array
    """Whole numbers in the model's own units; the higher, the better the site."""

    def take(self, which: Array) -> "Hits":
        return Hits(*(column[which] for column in self))


def joined(parts: Iterable[Hits]) -> Hits:
    return Hits(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def choose_free(starts: Array, ends: Array, order: Array, text: Codes, chosen: Array) -> None:
    """Take the hits that are still free, in order, and turn their letters into BREAKs."""
    for hit in order:
        chosen[hit] = True
        for j in range(starts[hit], ends[hit]):
            chosen[hit] &= text[j] != BREAK
        if chosen[hit]:
            for j in range(starts[hit], ends[hit]):
                text[j] = BREAK
