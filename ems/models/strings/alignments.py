"""Find where a string's alignments within d edits end, and the best alignment for each end.

A string is given as `Alphabet.letter_sets`: for each position, a bitset of the codes it accepts.
"""

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.kernels.jit import inline, kernel
from ems.kernels.myers import next_word
from ems.models.hits import DELETION, INSERTION, MATCH, Hits

_EDIT = 1024
"""The cost of an edit. An indel costs one more, so that ties go to substitutions."""
_INDEL = _EDIT + 1
_IMPOSSIBLE = 1 << 40
_WORD = 64


def _match_masks(sets: Array) -> Array:
    """Return Myers's Peq table, (BREAK + 1, words): for each code, the positions that accept it."""
    accepts = np.zeros((BREAK + 1, -(-len(sets) // _WORD) * _WORD), np.uint8)
    accepts[:, : len(sets)] = sets >> np.arange(BREAK + 1)[:, None] & 1
    return np.packbits(accepts, axis=1, bitorder="little").view("<i8")


@kernel
def _edit_ends(
    text: Codes, places: Array, l: int, d: int, every: bool, upper: Array, ends: Array
) -> int:
    """Write the ends with edit distance at most d, by Myers's algorithm, and return their number.

    Unless `every` is set, only ends where the distance is not rising, and falls no further at the
    next letter, are listed.

    upper    (words - 1, 2), scratch: the vertical deltas of all machine words but the last
    ends     (len(text) + 1,)
    """
    rises, falls, edits, count, waiting = -1, 0, l, 0, False
    for j in range(len(text)):
        change = 0
        for word in range(len(upper)):
            fresh = j == 0 or text[j - 1] == BREAK
            old = (-1, 0) if fresh else (upper[word, 0], upper[word, 1])
            upper[word, 0], upper[word, 1], change = next_word(
                old[0], old[1], places[text[j], word], _WORD, change
            )
        equal = places[text[j], len(upper)]
        rises, falls, change = next_word(rises, falls, equal, l - _WORD * len(upper), change)
        edits += change
        if text[j] == BREAK:
            rises, falls, edits = -1, 0, l
        elif edits <= d and (every or change <= 0):
            count -= waiting and change < 0
            ends[count] = j + 1
            count += 1
        waiting = edits <= d and change <= 0 and not every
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


def alignment_ends(text: Codes, sets: Array, d: int, indels: bool, every: bool) -> Array:
    ends = np.empty(len(text) + 1, np.int64)
    if not indels:
        return ends[: _hamming_ends(text, sets, d, ends)].copy()
    masks = _match_masks(sets)
    upper = np.empty((masks.shape[1] - 1, 2), np.int64)
    return ends[: _edit_ends(text, masks, len(sets), d, every, upper, ends)].copy()


@inline
def _fill_costs(window: Codes, sets: Array, band: int, costs: Array) -> None:
    """Fill the banded dynamic programming table of a string against the end of a window.

    costs[i, j - i + band + 1] aligns the last i string letters with the last j window letters. Only
    a band around the diagonal can be within d, so each row is shifted to keep just that. A match
    then goes straight down, and the outermost columns stay impossible. With a band of 1:

                 j = i-1  i  i+1
        row i - 1    X    .  M  D    X       M: match or substitution
        row i        X    I  ?  .    X       D: deletion, I: insertion
    """
    l, width = len(sets), len(window)
    for i in range(l + 1):
        for k in range(1, 2 * band + 2):
            j = i + k - band - 1
            if j < 0 or j > width:
                costs[i, k] = _IMPOSSIBLE
            elif i == 0 or j == 0:
                costs[i, k] = (i + j) * _INDEL
            else:
                differs = ~sets[l - i] >> window[width - j] & 1
                gapped = min(costs[i - 1, k + 1], costs[i, k - 1]) + _INDEL
                costs[i, k] = min(costs[i - 1, k] + differs * _EDIT, gapped)


@kernel
def _align(text: Codes, sets: Array, band: int, costs: Array, hits: Hits) -> None:
    """Trace back each hit from its end. `costs` is (l + 1, 2 * band + 3), all _IMPOSSIBLE."""
    l = len(sets)
    for hit in range(len(hits.ends)):
        end = first = hits.ends[hit]
        while first > max(0, end - l - band) and text[first - 1] != BREAK:
            first -= 1
        _fill_costs(text[first:end], sets, band, costs)
        k = 1
        for other in range(2, 2 * band + 2):
            k = other if costs[l, other] < costs[l, k] else k
        i, j = l, l + k - band - 1
        hits.starts[hit], hits.edits[hit] = end - j, costs[l, k] // _EDIT
        hits.scores[hit] = -costs[l, k]
        step = 0
        while i or j:
            k = j - i + band + 1
            differs = ~sets[l - i] >> text[end - j] & 1 if i and j else 0
            if i and j and costs[i, k] == costs[i - 1, k] + differs * _EDIT:
                hits.steps[hit, step], i, j = MATCH + differs, i - 1, j - 1
            elif i and costs[i, k] == costs[i - 1, k + 1] + _INDEL:
                hits.steps[hit, step], i = DELETION, i - 1
            else:
                hits.steps[hit, step], j = INSERTION, j - 1
            step += 1


def aligned(text: Codes, sets: Array, d: int, indels: bool, ends: Array, reverse: bool) -> Hits:
    """Return the best alignment that ends at each of `ends`."""
    starts, edits, scores = np.empty((3, len(ends)), np.int64)
    steps = np.zeros((len(ends), len(sets) + d + 1), np.uint8)
    hits = Hits(starts, ends, np.full(len(ends), reverse), edits, steps, scores)
    band = d if indels else 0
    _align(text, sets, band, np.full((len(sets) + 1, 2 * band + 3), _IMPOSSIBLE), hits)
    return hits
