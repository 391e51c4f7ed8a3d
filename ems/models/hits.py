"""Sites as every model reports them, and the choice among those that overlap."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.kernels.jit import kernel

END, MATCH, MISMATCH, INSERTION, DELETION = range(5)
"""The alignment operations. An insertion is a letter of the sequence that the motif lacks."""


class Hits(NamedTuple):
    """Arrays with one entry per site. Positions are 0-based, half-open, on the forward strand."""

    starts: Array
    ends: Array
    reverse: Array
    edits: Array
    steps: Array
    """(sites, room): the alignment along the forward strand, padded with END."""
    scores: Array
    """Integer scores in the model's own units. Higher is better."""

    def take(self, which: Array) -> "Hits":
        return Hits(*(column[which] for column in self))


def no_hits(room: int) -> Hits:
    numbers = np.empty(0, np.int64)
    return Hits(
        numbers, numbers, np.empty(0, bool), numbers, np.empty((0, room), np.uint8), numbers
    )


def packed_steps(steps: Array) -> Array:
    """Return the steps with each row's ENDs moved behind its others."""
    return np.take_along_axis(steps, np.argsort(steps == END, axis=1, kind="stable"), axis=1)


def joined(parts: Iterable[Hits]) -> Hits:
    return Hits(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _choose_free(starts: Array, ends: Array, order: Array, text: Codes, chosen: Array) -> None:
    """Greedily choose the hits in `order` that contain no BREAK, and overwrite each with BREAKs."""
    for hit in order:
        chosen[hit] = True
        for j in range(starts[hit], ends[hit]):
            chosen[hit] &= text[j] != BREAK
        if chosen[hit]:
            for j in range(starts[hit], ends[hit]):
                text[j] = BREAK


def choose_free(hits: Hits, text: Codes) -> Array:
    """Return a mask of non-overlapping hits, chosen greedily by score and then leftmost first.

    The chosen hits are overwritten with BREAKs in `text`.
    """
    chosen = np.zeros(len(hits.starts), bool)
    _choose_free(hits.starts, hits.ends, np.lexsort((hits.starts, -hits.scores)), text, chosen)
    return chosen


def by_position(hits: Hits) -> Hits:
    return hits.take(np.lexsort((hits.reverse, hits.ends, hits.starts)))


def apart(hits: Hits, text: Codes) -> Hits:
    """Return the sites that are left when each displaces the worse hits that it overlaps."""
    hits = by_position(hits)
    if (hits.starts[1:] >= hits.ends[:-1]).all():
        return hits
    return hits.take(choose_free(hits, text.copy()))


def best_at_each(hits: Hits, edges: Array) -> Hits:
    """Return the best hit for each strand and value of `edges`. Ties go to the shortest."""
    order = np.lexsort((hits.ends - hits.starts, -hits.scores))
    first = np.unique((2 * edges + hits.reverse)[order], return_index=True)[1]
    return by_position(hits.take(order[first]))
