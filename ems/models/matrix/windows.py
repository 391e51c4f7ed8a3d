"""Find the windows of a text whose *loss*, a PWM's top score minus theirs, is within a limit.

For nucleotides, a first pass takes 64 windows at once and two columns at a step, with losses scaled
to a byte. They are rounded down, so it never drops a site. The few survivors are scored exactly.

    text      G A T T A C        budget: 127
    pairs     GA  TT  AC         less coarse[0, GA], coarse[1, TT] and coarse[2, AC]
                                 a window survives if 0 or more is left
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array, Codes
from ems.core.sequences import BREAK
from ems.kernels.jit import kernel
from ems.kernels.simd import (
    LANES,
    add_clipped,
    fill_like,
    lanes_reaching,
    load,
    look_up_bytes,
    lowest_bit,
)
from ems.models.query import Target

_BUDGET = 127
"""The allowed loss on the first pass's scale, which is the largest int8."""
_WINDOWS_PER_VECTOR = 2 * LANES
_ROOM = 1 << 14
"""The maximum number of windows that one call of a kernel returns."""


class Losses(NamedTuple):
    exact: Array
    """The loss of each letter code in each column, as int64 (columns, BREAK + 1)."""
    coarse: Array
    """The negated, scaled dinucleotide losses, as int8 (column pairs, 16). Empty for proteins."""
    allowed: int


def _tables(losses: Array, allowed: Array) -> tuple[Array, Array]:
    """Return the tables of `Losses` for each of some (matrices, columns, letters) losses."""
    count, width, size = losses.shape
    exact = np.empty((count, width, BREAK + 1), np.int64)
    exact[..., :size], exact[..., size:] = losses, (too_much := allowed[:, None, None] + 1)
    if size != DNA.size:
        return exact, np.empty((count, 0, 16), np.int8)
    even = np.concatenate([losses, np.zeros((count, width % 2, size), np.int64)], axis=1)
    both = (even[:, 0::2, :, None] + even[:, 1::2, None, :]).reshape(count, -1, 16)
    coarse = np.minimum(_BUDGET + 1, both * (_BUDGET + 1) // too_much)
    return exact, np.ascontiguousarray(-coarse, np.int8)


def make_losses(losses: Array, allowed: int) -> Losses:
    """Return the tables for (columns, letters) losses. A window with an unknown letter fails."""
    exact, coarse = _tables(losses[None], np.array([allowed]))
    return Losses(exact[0], coarse[0], allowed)


@kernel
def _find(text: Codes, pairs: Array, losses: Losses, at: int, found: Array) -> tuple[int, int]:
    """Fill rows of `found` with a start and its loss. Return their number and where to resume."""
    count, stop = 0, len(text) - len(losses.exact) + 1
    while at < stop and count + _WINDOWS_PER_VECTOR <= len(found):
        left = fill_like(pairs, _BUDGET)
        for step in range(len(losses.coarse)):
            lost = look_up_bytes(losses.coarse, 16 * step, load(pairs, at + 2 * step))
            left = add_clipped(left, lost)
        survivors = lanes_reaching(left, 0)
        while survivors and at + lowest_bit(survivors) < stop:
            start, loss = at + lowest_bit(survivors), 0
            for column in range(len(losses.exact)):
                loss += losses.exact[column, text[start + column]]
            found[count, 0], found[count, 1] = start, loss
            count += loss <= losses.allowed
            survivors &= survivors - 1
        at += _WINDOWS_PER_VECTOR
    return count, at


def good_windows(target: Target, losses: Losses) -> tuple[Array, Array]:
    """Return the starts of the windows that lose at most `losses.allowed`, and their losses."""
    parts, at = [np.empty((0, 2), np.int64)], 0
    while at <= len(target.codes) - len(losses.exact):
        found = np.empty((_ROOM, 2), np.int64)
        count, at = _find(target.codes, target.pairs, losses, at, found)
        parts.append(found[:count])
    starts, lost = np.concatenate(parts).T.copy()
    return starts, lost


@kernel
def _find_in_turn(
    text: Codes, pairs: Array, exact: Array, coarse: Array, allowed: Array, at: int, found: Array
) -> tuple[int, int]:
    """Run `_find` for each matrix in turn. Positions for matrix k are offset by k * len(text)."""
    count = 0
    while at < len(exact) * len(text) and count + _WINDOWS_PER_VECTOR <= len(found):
        matrix = at // len(text)
        losses, first = Losses(exact[matrix], coarse[matrix], allowed[matrix]), matrix * len(text)
        more, stopped = _find(text, pairs, losses, at - first, found[count:])
        for row in range(count, count + more):
            found[row, 0] += first
        is_done = stopped > len(text) - exact.shape[1]
        count, at = count + more, first + (len(text) if is_done else stopped)
    return count, at


def good_windows_of_many(target: Target, losses: Array, allowed: Array) -> tuple[Array, Array]:
    """Return `good_windows` for many matrices of one width, concatenated.

    The starts of matrix k are offset by k times the length of the text.
    """
    parts, at, tables = [np.empty((0, 2), np.int64)], 0, _tables(losses, allowed)
    while at < len(losses) * len(target.codes):
        found = np.empty((_ROOM, 2), np.int64)
        count, at = _find_in_turn(target.codes, target.pairs, *tables, allowed, at, found)
        parts.append(found[:count])
    starts, lost = np.concatenate(parts).T.copy()
    return starts, lost
