"""Find which texts hold which of many given motifs. Each SIMD lane follows one motif."""

import numpy as np

from ems.core.alphabet import Array, Codes, Motifs
from ems.core.sequences import BREAK, Texts
from ems.kernels.jit import inline, kernel
from ems.kernels.myers import next_column
from ems.kernels.simd import LANES, Vector, any_bit, fill_lanes, load, minimum, popcount, store
from ems.kernels.threads import checkpoint, slices

SECONDS_PER_PAIR = {True: 1.4e-10, False: 0.6e-10}
"""The time to match one motif against one text letter, by whether there are indels."""

_PAIRS_PER_CALL = 200_000_000
_BLOCK = 1024
"""The number of letters between checks of whether every lane has its answer."""


@inline
def _least_edits(text: Codes, places: Array, l: int, d: int) -> Vector:
    """Return each lane's least edit distance from a substring, stopping once all are at most d.

    places[c, lane] has bit i set if letter i of that lane's motif is c.
    """
    rises, falls = fill_lanes(-1), fill_lanes(0)
    edits = least = fill_lanes(l)
    for first in range(0, len(text), _BLOCK):
        for letter in text[first : first + _BLOCK]:
            rises, falls, change = next_column(rises, falls, load(places, letter * LANES), l)
            edits += change
            least = minimum(least, edits)
        if not any_bit((fill_lanes(d) - least) >> 31):
            break
    return least


@inline
def _least_mismatches(text: Codes, places: Array, l: int, size: int) -> Vector:
    """Return each lane's least Hamming distance from a window, comparing by bit planes."""
    plane0 = plane1 = plane2 = plane3 = plane4 = fill_lanes(0)
    for code in range(size):
        where = load(places, code * LANES)
        plane0 |= where & -(code & 1)
        plane1 |= where & -(code >> 1 & 1)
        plane2 |= where & -(code >> 2 & 1)
        plane3 |= where & -(code >> 3 & 1)
        plane4 |= where & -(code >> 4 & 1)
    least = fill_lanes(l)
    window0 = window1 = window2 = window3 = window4 = unbroken = 0
    for code in text:
        window0 = window0 >> 1 | (code & 1) << (l - 1)
        window1 = window1 >> 1 | (code >> 1 & 1) << (l - 1)
        window2 = window2 >> 1 | (code >> 2 & 1) << (l - 1)
        differ = (plane0 ^ window0) | (plane1 ^ window1) | (plane2 ^ window2)
        if size > 4:
            window3 = window3 >> 1 | (code >> 3 & 1) << (l - 1)
            window4 = window4 >> 1 | (code >> 4 & 1) << (l - 1)
            differ |= (plane3 ^ window3) | (plane4 ^ window4)
        unbroken = 0 if code == BREAK else unbroken + 1
        if unbroken >= l:
            least = minimum(least, popcount(differ))
    return least


@kernel
def _match(
    motifs: Motifs, texts: Texts, size: int, d: int, indels: bool, places: Array, found: Array
) -> None:
    """Set found[z, i] to the least errors of motif i in text z.

    A value of at most d may be only an upper bound, since the scan can stop there.

    motifs   (count, l) letter codes
    places   (BREAK + 2, LANES) int32, scratch: a row for each code, and one to read lanes back from
    found    (texts, count) uint8
    """
    count, l = motifs.shape
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for code in range(size):
            store(places, code * LANES, fill_lanes(0))
        for lane in range(LANES):
            # Idle lanes repeat the last motif, so that they do not delay the early exit.
            for i in range(l):
                places[motifs[min(first + lane, count - 1), i], lane] |= 1 << i
        for z in range(len(texts.bounds) - 1):
            text = texts.codes[texts.bounds[z] : texts.bounds[z + 1]]
            if indels:
                least = _least_edits(text, places, l, d)
            else:
                least = _least_mismatches(text, places, l, size)
            store(places, (BREAK + 1) * LANES, least)
            for lane in range(lanes):
                found[z, first + lane] = places[BREAK + 1, lane]


def best_errors(motifs: Motifs, texts: Texts, size: int, indels: bool, enough: int = 0) -> Array:
    """Return the errors of each motif's best site in each text, with shape (texts, motifs).

    A scan may stop at a site with at most `enough` errors, even if a better one follows.
    """
    found = np.empty((len(texts.bounds) - 1, len(motifs)), np.uint8)
    places = np.zeros((BREAK + 2, LANES), np.int32)
    letters = int(texts.bounds[-1] - texts.bounds[0]) + 1
    for part in slices(len(motifs), LANES * (1 + _PAIRS_PER_CALL // (LANES * letters))):
        checkpoint()
        block = np.empty((len(found), part.stop - part.start), np.uint8)
        _match(np.ascontiguousarray(motifs[part]), texts, size, enough, indels, places, block)
        found[:, part] = block
    return found


def presence(motifs: Motifs, texts: Texts, size: int, d: int, indels: bool) -> Array:
    """Return whether each text holds each motif within d errors, with shape (texts, motifs)."""
    return best_errors(motifs, texts, size, indels, d) <= d
