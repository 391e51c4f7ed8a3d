"""Enumerate the common neighbours of a stack, and keep those that meet the quorum.

A common neighbour is within distance d of every window of the stack. They are built column by
column, depth first, and a prefix is pruned by two bounds:

- A letter's *lag* is the top count of its column minus its own count. The lags of a common
  neighbour sum to at most the stack's slack. Each column's letters are tried in order of lag, so
  the first that exceeds the remaining slack ends the column.
- The prefix may have at most d mismatches with each window. One SIMD lane counts for each window.

A complete string is then compared with the candidate windows of the remaining texts.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import (
    LANES,
    fill_like,
    if_equal,
    lane_count,
    lanes_reaching,
    load,
    popcount,
    store,
)
from ems.search.stacks.state import TALLEST, Candidates, Stack
from ems.search.stacks.windows import Planes, differing_columns, letter_at

_CODES = 32
"""The number of letter codes that five planes can hold."""

RANKING_WORK = 4
"""The approximate CPU cycles to rank one letter of the alphabet in one column."""
STRING_WORK = 100
"""The approximate CPU cycles to enumerate one neighbour and look for its other sites."""


class Listing(NamedTuple):
    """The state of the enumeration, held in arrays so that it can pause."""

    stack_letters: Array
    """(l, LANES) int16: the codes in each column of the stack, one lane for each window."""
    letters: Array
    """(l, size): each column's letters, in order of increasing lag."""
    lags: Array
    """(l, size + 1): the lags of `letters`, then a sentinel that exceeds any slack."""
    next_choice: Array
    """(l,): the rank in `letters` to try next in each column. The prefix has the rank before."""
    slack: Array
    """(l + 1,): the stack's slack minus the lags of the prefix before each column."""
    matches: Array
    """(l + 1, LANES) int16: the matches between the prefix before each column and each window."""
    string: Planes
    """(1,) for each plane: the current prefix."""
    counts: Array
    """(_CODES,), scratch: the letter counts of one column."""
    ways: Array
    """(TALLEST * l + 1,) floats, scratch: the dynamic programming table of `listing_work`."""


def new_listing(stack: Stack, size: int) -> Listing:
    l = stack.l
    return Listing(
        stack_letters=np.zeros((l, LANES), np.int16),
        letters=np.zeros((l, size), np.int64),
        lags=np.full((l, size + 1), TALLEST * l + 1),
        next_choice=np.zeros(l, np.int64),
        slack=np.zeros(l + 1, np.int64),
        matches=np.zeros((l + 1, LANES), np.int16),
        string=tuple(np.zeros(1, plane.dtype) for plane in stack.windows),
        counts=np.zeros(_CODES, np.int64),
        ways=np.zeros(TALLEST * l + 1),
    )


@kernel
def start_listing(stack: Stack, height: int, listing: Listing) -> None:
    """Rank the letters of each column by lag, and reset the enumeration to the empty prefix."""
    size, counts, slack = listing.letters.shape[1], listing.counts, -height * stack.needed
    for column in range(stack.l):
        top = 0
        for window in range(height):
            letter = letter_at(stack.windows, window, column)
            listing.stack_letters[column, window] = letter
            counts[letter] += letter < size
            top = max(top, counts[letter])
        slack += top
        letters, lags, ranked = listing.letters[column], listing.lags[column], 0
        for letter in range(size):
            slot, lag, counts[letter] = ranked, top - counts[letter], 0
            while slot and lags[slot - 1] > lag:
                letters[slot], lags[slot] = letters[slot - 1], lags[slot - 1]
                slot -= 1
            letters[slot], lags[slot], ranked = letter, lag, ranked + 1
    listing.next_choice[0], listing.slack[0] = 0, slack


@kernel
def listing_work(stack: Stack, height: int, listing: Listing) -> float:
    """Start an enumeration, and return its worst-case work in cycles.

    The strings whose lags sum to at most the slack are counted by dynamic programming over the
    columns: ways[s] is the number of prefixes whose lags sum to s.
    """
    start_listing(stack, height, listing)
    slack, ways, strings = listing.slack[0], listing.ways, 0.0
    for total in range(slack + 1):
        ways[total] = 0 if total else 1
    for lags in listing.lags:
        strings = 0.0
        for total in range(slack, -1, -1):
            prefixes, choice = 0.0, 0
            while lags[choice] <= total:
                prefixes += ways[total - lags[choice]]
                choice += 1
            ways[total] = prefixes
            strings += prefixes
    return float(RANKING_WORK * listing.letters.size + STRING_WORK * strings)


@inline
def _has_site(stack: Stack, windows: Planes, first: int, stop: int, string: Planes) -> bool:
    while first < stop:
        mismatches = popcount(differing_columns(windows, first, string, 0))
        sites = ~lanes_reaching(mismatches, stack.l - stack.needed + 1)
        if sites & (1 << min(lane_count(mismatches), stop - first)) - 1:
            return True
        first += lane_count(mismatches)
    return False


@inline
def _has_enough_sites(stack: Stack, candidates: Candidates, height: int, string: Planes) -> bool:
    """Return whether a string misses no more of the remaining texts than the quorum spares."""
    firsts, stops = candidates.firsts[height], candidates.stops[height]
    spare, texts = candidates.spare[height], candidates.texts[height]
    for text in range(texts):
        if spare < 0 or texts - text <= spare:
            break
        spare -= not _has_site(stack, candidates.windows, firsts[text], stops[text], string)
    return bool(spare >= 0)


@kernel
def resume_listing(
    stack: Stack,
    candidates: Candidates,
    height: int,
    listing: Listing,
    column: int,
    steps: int,
    motifs: Motifs,
) -> tuple[int, int, int]:
    """Continue the enumeration for `steps` steps, or until `motifs` is full.

    Return the column to resume from (negative at the end), the number of strings written, and the
    number of steps left.
    """
    whole_stack, found, string = (1 << height) - 1, 0, listing.string
    while column >= 0 and steps > 0 and found < len(motifs):
        steps -= 1
        choice = listing.next_choice[column]
        slack = listing.slack[column] - listing.lags[column, choice]
        if slack < 0:
            column -= 1
            continue
        listing.next_choice[column] = choice + 1
        letter, matches = listing.letters[column, choice], load(listing.matches, column * LANES)
        own = fill_like(listing.matches, letter)
        matches = if_equal(load(listing.stack_letters, column * LANES), own, matches + 1, matches)
        if ~lanes_reaching(matches, stack.needed - (stack.l - 1 - column)) & whole_stack:
            continue
        for plane in range(len(string)):
            string[plane][0] = (
                string[plane][0] & (1 << column) - 1 | (letter >> plane & 1) << column
            )
        if column + 1 < stack.l:
            column += 1
            listing.next_choice[column], listing.slack[column] = 0, slack
            store(listing.matches, column * LANES, matches)
        elif _has_enough_sites(stack, candidates, height, string):
            for i in range(stack.l):
                motifs[found, i] = listing.letters[i, listing.next_choice[i] - 1]
            found += 1
    return column, found, steps
