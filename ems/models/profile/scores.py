"""A profile's best alignment from each position of a text. Each SIMD lane follows one position.

row[j] is the best score of the columns from some column to the last, starting at text[j]. Columns
are added from the last to the first, in place:

    a run of n plain columns    row[j] = their n letter scores from text[j] + row[j + n]
    a stretch                   row[j] = the best, over where the stretch is entered, of that
                                         row plus the score of entering there

A profile with no stretch is one run, so it costs what a PWM does. Scores are integers, so they do
not depend on the order of addition.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import (
    LANES,
    Vector,
    fill_lanes,
    if_equal,
    load,
    load_codes,
    look_up,
    maximum,
    store,
)

POINTS_PER_BIT = 100
"""The scale of scores, which are log-odds rounded to whole *points*."""
NEVER = -(1 << 22)
"""The score of an impossible letter or path, which stands for minus infinity."""
MOST_COLUMNS = 128
PADDING = 2 * MOST_COLUMNS + 2 * LANES
"""The number of BREAKs after a text, so that whole vectors can be read past its end."""
_BLOCK = 2048


class Weights(NamedTuple):
    """A profile's log-odds scores, in points. Every array is int32, with one row per column."""

    size: int
    letters: Array
    """The letter scores, (columns, BREAK + 1), indexed by letter code."""
    in_context: Array
    """A bit mask for each column: -1 where `Text.context` is added, and 0 elsewhere."""
    optional: Array
    """At the last column of a stretch, its length; 0 elsewhere."""
    entering: Array
    """In a stretch: the score of skipping the stretch's columns before this one."""
    bypassing: Array
    """At the last column of a stretch: the score of skipping it all."""
    at_start: bool = False
    """Whether a site must begin its sequence."""
    at_end: bool = False


class Text(NamedTuple):
    codes: Codes
    """The letter codes, followed by PADDING BREAKs."""
    context: Array
    """The Markov correction at each position, as int32 points, or an empty array for none.

    It is the log ratio of the letter's order-0 probability to its probability in context.
    """


def padded(codes: Codes) -> Text:
    return Text(np.concatenate([codes, np.full(PADDING, BREAK, np.uint8)]), np.empty(0, np.int32))


@inline
def _letter_scores(weights: Weights, column: int, codes: Codes, position: int) -> Vector:
    row = column * (BREAK + 1)
    scores = look_up(weights.letters, row, codes, position)  # A BREAK % 8 is 7, which is NEVER.
    if weights.size > 4:
        eighths = load_codes(codes, position) >> 3
        for eighth in range(1, 4):
            others = look_up(weights.letters, row + 8 * eighth, codes, position)
            scores = if_equal(eighths, fill_lanes(eighth), others, scores)
    return scores


@inline
def _add_run(text: Text, at: int, weights: Weights, first: int, stop: int, row: Array) -> None:
    for j in range(0, len(row) - MOST_COLUMNS, LANES):
        total = load(row, j + stop - first)
        for column in range(first, stop):
            total += _letter_scores(weights, column, text.codes, at + j + column - first)
        if len(text.context):
            for column in range(first, stop):
                if weights.in_context[np.uint64(column)]:
                    total += load(text.context, at + j + column - first)
        store(row, j, total)


@kernel
def _score_starts(text: Text, weights: Weights, rows: Array, scores: Array) -> None:
    """Fill `scores` with the best score from each position. It has LANES spare elements.

    `rows` is scratch, (2, _BLOCK + 2 * MOST_COLUMNS).
    """
    columns = len(weights.letters)
    for at in range(0, len(scores) - LANES, _BLOCK):
        count = min(_BLOCK, len(scores) - LANES - at)
        reach = (count + columns + LANES - 1) // LANES * LANES
        row, best = rows[0, : reach + MOST_COLUMNS], rows[1]
        for j in range(0, len(row), LANES):
            last = fill_lanes(0)
            if weights.at_end:
                codes = load_codes(text.codes, at + j)
                last = if_equal(codes, fill_lanes(BREAK), last, fill_lanes(NEVER))
            store(row, j, last)
        stop = columns
        while stop:
            first = stop - max(1, weights.optional[stop - 1])
            if weights.optional[stop - 1]:
                for j in range(0, reach, LANES):
                    store(best, j, load(row, j) + weights.bypassing[stop - 1])
                for column in range(stop - 1, first - 1, -1):
                    _add_run(text, at, weights, column, column + 1, row)
                    for j in range(0, reach, LANES):
                        entered = load(row, j) + weights.entering[column]
                        store(best, j, maximum(load(best, j), entered))
                for j in range(0, reach, LANES):
                    store(row, j, load(best, j))
            else:
                while first and not weights.optional[first - 1]:
                    first -= 1
                _add_run(text, at, weights, first, stop, row)
            stop = first
        for j in range(0, count, LANES):
            store(scores, at + j, load(row, j))


def score_starts(text: Text, weights: Weights, scores: Array | None = None) -> Array:
    """Return the best score from each position, followed by LANES meaningless elements."""
    if scores is None:
        scores = np.empty(len(text.codes) - PADDING + LANES, np.int32)
    _score_starts(text, weights, np.empty((2, _BLOCK + 2 * MOST_COLUMNS), np.int32), scores)
    if weights.at_start:
        scores[1 + np.flatnonzero(text.codes[:-PADDING] != BREAK)] = NEVER
    return scores


@inline
def _letter_score(text: Text, weights: Weights, column: int, position: int) -> int:
    score: int = weights.letters[column, text.codes[position]]
    if len(text.context):
        score += text.context[position] & weights.in_context[column]
    return score


@inline
def _choose_lengths(text: Text, weights: Weights, start: int, best: Array, taken: Array) -> None:
    """Fill the Viterbi tables for the alignments from `start`.

    best[i, s] is the best score of the first i columns with s of them skipped. Where a stretch ends
    before column i, taken[i, s] is how many of its columns that path has. Of equal paths, the one
    with more of the later stretch's columns wins. taken[0, 0] is the s of the best whole path.
    """
    most = best[0, 0] = 0
    for stop in range(1, len(weights.letters) + 1):
        length = weights.optional[stop - 1]
        # Within a stretch this is never read, so it need not be told from a plain column.
        for s in range(most + 1):
            letter = _letter_score(text, weights, stop - 1, start + stop - 1 - s)
            best[stop, s] = best[stop - 1, s] + letter
        if not length:
            continue
        for s in range(most + length + 1):
            best[stop, s] = NEVER * MOST_COLUMNS * 4
        for before in range(most + 1):
            for n in range(length + 1):
                s = before + length - n
                score = best[stop - length, before]
                score += weights.entering[stop - n] if n else weights.bypassing[stop - 1]
                for column in range(stop - n, stop):
                    score += _letter_score(text, weights, column, start + column - s)
                if score >= best[stop, s]:
                    best[stop, s], taken[stop, s] = score, n
        most += length
    taken[0, 0] = 0
    for s in range(most + 1):
        if weights.at_end and text.codes[start + len(weights.letters) - s] != BREAK:
            best[len(weights.letters), s] += NEVER
        if best[len(weights.letters), s] > best[len(weights.letters), taken[0, 0]]:
            taken[0, 0] = s


@kernel
def _align(text: Text, weights: Weights, starts: Array, tables: Array, places: Array) -> None:
    """Trace back the best alignment from each start into `places`.

    `tables` is scratch, (2, columns + 1, columns + 1).
    """
    best, taken = tables[0], tables[1]
    for site in range(len(starts)):
        _choose_lengths(text, weights, starts[site], best, taken)
        skipped, stop = taken[0, 0], len(weights.letters)
        while stop:
            length = max(1, weights.optional[stop - 1])
            present = taken[stop, skipped] if weights.optional[stop - 1] else 1
            for column in range(stop - length, stop):
                position = starts[site] + column - skipped
                places[site, column] = position if column >= stop - present else -1
            skipped, stop = skipped - (length - present), stop - length


def align(text: Text, weights: Weights, starts: Array) -> Array:
    """Return (sites, columns): each column's position in the best alignment, or -1 if skipped."""
    columns = len(weights.letters)
    if not weights.optional.any():
        return np.asarray(starts[:, None] + np.arange(columns))
    positions = np.empty((len(starts), columns), np.int64)
    _align(text, weights, starts, np.empty((2, columns + 1, columns + 1), np.int64), positions)
    return positions
