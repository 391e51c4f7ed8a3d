"""A string with an edit budget, and its sites in a text.

One occurrence can be aligned in many overlapping ways. Alignments are taken best first, on either
strand, and each that overlaps one already taken is dropped.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ems.core import limits
from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.problem import check_size
from ems.core.sequences import BREAK
from ems.kernels.jit import inline, kernel
from ems.kernels.myers import next_column
from ems.models.hits import DELETION, INSERTION, MATCH, Hits, choose_free, joined

_EDIT = 64
"""The cost of an edit. An indel costs one more, so that ties go to substitutions."""


@kernel
def _edit_ends(text: Codes, places: Array, l: int, d: int, ends: Array) -> int:
    """List where the distance is within d and no longer falling, and return how many.

    places   (BREAK + 1,): for each code, the motif letters that accept it, as bits
    ends     (len(text) + 1,)
    """
    rises, falls, edits, count, waiting = -1, 0, l, 0, False
    for j in range(len(text)):
        rises, falls, change = next_column(rises, falls, places[text[j]], l)
        edits += change
        if text[j] == BREAK:
            rises, falls, edits = -1, 0, l
        elif edits <= d and change <= 0:
            count -= waiting and change < 0
            ends[count] = j + 1
            count += 1
        waiting = edits <= d and change <= 0
    return count


@kernel
def _hamming_ends(text: Codes, sets: Array, d: int, ends: Array) -> int:
    count = unbroken = 0
    for j in range(len(text)):
        unbroken = 0 if text[j] == BREAK else unbroken + 1
        if unbroken >= len(sets):
            window, matches = text[j + 1 - len(sets) :], 0
            for i in range(len(sets)):
                matches += sets[i] >> window[i] & 1
            ends[count] = j + 1
            count += len(sets) - matches <= d
    return count


@inline
def _fill_costs(window: Codes, sets: Array, indel_cost: int, costs: Array) -> None:
    """costs[i, j] aligns the last i motif letters with the last j window letters."""
    l, width = len(sets), len(window)
    for j in range(width + 1):
        costs[0, j] = j * indel_cost
    for i in range(1, l + 1):
        costs[i, 0] = i * indel_cost
        for j in range(1, width + 1):
            differs = ~sets[l - i] >> window[width - j] & 1
            gapped = min(costs[i - 1, j], costs[i, j - 1]) + indel_cost
            costs[i, j] = min(costs[i - 1, j - 1] + differs * _EDIT, gapped)


@kernel
def _align(text: Codes, sets: Array, d: int, indels: bool, costs: Array, hits: Hits) -> None:
    """Fill in each hit from its end.

    sets    (l,): the codes that each motif letter accepts, as bits
    costs   (l + 1, l + d + 1), scratch
    """
    l, indel_cost = len(sets), _EDIT + 1 if indels else 64 * _EDIT
    for hit in range(len(hits.ends)):
        end = first = hits.ends[hit]
        while first > max(0, end - l - d) and text[first - 1] != BREAK:
            first -= 1
        _fill_costs(text[first:end], sets, indel_cost, costs)
        i, j = l, 0
        for length in range(1, end - first + 1):
            j = length if costs[l, length] < costs[l, j] else j
        hits.starts[hit], hits.edits[hit] = end - j, costs[l, j] // _EDIT
        hits.scores[hit] = -costs[l, j]
        step = 0
        while i or j:
            differs = ~sets[l - i] >> text[end - j] & 1 if i and j else 0
            if i and j and costs[i, j] == costs[i - 1, j - 1] + differs * _EDIT:
                hits.steps[hit, step], i, j = MATCH + differs, i - 1, j - 1
            elif i and costs[i, j] == costs[i - 1, j] + indel_cost:
                hits.steps[hit, step], i = DELETION, i - 1
            else:
                hits.steps[hit, step], j = INSERTION, j - 1
            step += 1


def _reverse_complement(sets: Array) -> Array:
    return np.array([int(f"{accepted:04b}"[::-1], 2) for accepted in sets[::-1]], np.int64)


def _candidates(text: Codes, sets: Array, d: int, indels: bool, reverse: bool) -> Hits:
    l, ends = len(sets), np.empty(len(text) + 1, np.int64)
    if indels:
        places = ((sets >> np.arange(BREAK + 1)[:, None] & 1) << np.arange(l)).sum(axis=1)
        count = _edit_ends(text, places, l, d, ends)
    else:
        count = _hamming_ends(text, sets, d, ends)
    starts, edits, scores = np.empty((3, count), np.int64)
    steps = np.zeros((count, l + d + 1), np.uint8)
    hits = Hits(starts, ends[:count].copy(), np.full(count, reverse), edits, steps, scores)
    _align(text, sets, d, indels, np.empty((l + 1, l + d + 1), np.int64), hits)
    return hits


def locate(text: Codes, sets: Array, d: int, indels: bool, both_strands: bool) -> Hits:
    """The sites of a motif, given as `Alphabet.letter_sets`, by position. None crosses a BREAK."""
    strands = [sets, _reverse_complement(sets)] if both_strands else [sets]
    free, rounds = text.copy(), []
    while True:
        hits = joined(_candidates(free, each, d, indels, bool(i)) for i, each in enumerate(strands))
        order = np.lexsort((hits.starts, -hits.scores))
        chosen = np.zeros(len(order), bool)
        choose_free(hits.starts, hits.ends, order, free, chosen)
        rounds.append(hits.take(chosen))
        # A copy that touches a better one may still fit beside it with another alignment.
        if chosen.all() or not indels:
            hits = joined(rounds)
            return hits.take(np.argsort(hits.starts))


@dataclass(frozen=True)
class StringMotif:
    """A string, which may have IUPAC codes, and the edits that a site may have."""

    name: str
    d: int
    indels: bool = True

    kind = "string"

    def __post_init__(self) -> None:
        check_size(len(self.name), self.d, limits.SCANNED_LENGTH)

    def locate(self, text: Codes, alphabet: Alphabet, both_strands: bool) -> Hits:
        return locate(text, alphabet.letter_sets(self.name), self.d, self.indels, both_strands)

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        """From a bound on the chance of so few edits, in text whose letters are equally common."""
        l, size = len(self.name), alphabet.size
        # Against a match: a substitution is size - 1 times as likely, a deletion size times, and
        # an insertion as likely.
        odds = 2.0 * size if self.indels else size - 1.0
        ways = np.cumsum([math.comb(l, edits) * odds**edits for edits in range(self.d + 1)])
        chances = np.minimum(1, ways * float(size) ** -l)[hits.edits]
        return np.log2(1 / chances), chances

    def without_indels(self) -> "StringMotif":
        return replace(self, indels=False)

    def stored(self) -> dict[str, Any]:
        return asdict(self)
