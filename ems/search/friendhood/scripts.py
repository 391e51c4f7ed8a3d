"""The ways to turn a k-mer into a compact motif with d edits, and the rules that skip repeats.

An edit script does not depend on the letters, so scripts are listed once and then applied at every
position. An edit is the number 3 * position + kind, and a script is a non-decreasing run of them.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline, kernel

INSERT, DELETE, REPLACE = range(3)
"""The kinds of edit. An insertion goes before the letter at its position."""
LEFTMOST = 1
"""The flag for a k-mer that starts the sequence."""
RIGHTMOST = 2
"""The flag for a k-mer that ends the sequence."""
_NEVER = 4
"""The flag for a script that the rules skip everywhere."""


class Scripts(NamedTuple):
    """The scripts for k-mers of length k are those from bounds[k] to bounds[k + 1]."""

    bounds: Array
    copies: Array
    """(scripts, d + 1, 3): the runs of unedited letters as (k-mer offset, motif offset, length)."""
    stars: Array
    """(scripts,): a mask with both bits set at each wildcard."""
    needs: Array
    """LEFTMOST and RIGHTMOST: the ends of the sequence that the k-mer must touch."""


@inline
def _is_script(edits: Array, k: int, l: int) -> bool:
    """Return whether the edits touch no letter twice and leave l letters."""
    length, touched = k, -1
    for edit in edits:
        position, kind = edit // 3, edit % 3
        if kind != INSERT:
            if position == touched:
                return False
            touched = position
        length += (kind == INSERT) - (kind == DELETE)
    return length == l


@inline
def _needs(edits: Array, k: int) -> int:
    """Return the ends that a k-mer must touch for a script to apply, or _NEVER.

    The rules are those of the paper's Table 2.
    """
    needs = leading_replacements = 0
    for index in range(len(edits)):
        position, kind = edits[index] // 3, edits[index] % 3
        previous = edits[index - 1] if index else -9
        if kind != DELETE and previous == 3 * (position - 1) + DELETE:
            return _NEVER  # rules 2 and 5
        if kind != INSERT and previous == 3 * position + INSERT:
            return _NEVER  # rules 4 and 6
        at_front = position == leading_replacements
        if kind == DELETE and at_front:
            needs |= RIGHTMOST  # rules 1 and 3
        if kind == INSERT and at_front:
            needs |= LEFTMOST  # rules 7 and 8
        if kind == INSERT and position == k:
            needs |= RIGHTMOST  # rule 9
        leading_replacements += kind == REPLACE and at_front
    return needs


@inline
def _record(edits: Array, k: int, l: int, scripts: Scripts, index: int) -> None:
    offset = position = stars = 0
    for run in range(len(edits) + 1):
        length = (edits[run] // 3 if run < len(edits) else k) - offset
        copy = scripts.copies[index, run]
        copy[0], copy[1], copy[2] = offset, position, length
        offset, position = offset + length, position + length
        if run < len(edits):
            offset += edits[run] % 3 != INSERT
            if edits[run] % 3 != DELETE:
                position += 1
                stars |= 3 << 2 * (l - position)
    scripts.stars[index] = stars


@kernel
def _list_scripts(edits: Array, k: int, l: int, rules: bool, scripts: Scripts, count: int) -> int:
    """Count like an odometer from `edits` = 0; record scripts from `count` on while they fit."""
    while True:
        if _is_script(edits, k, l):
            needs = _needs(edits, k) if rules else 0
            if needs != _NEVER:
                if count < len(scripts.needs):
                    scripts.needs[count] = needs
                    _record(edits, k, l, scripts, count)
                count += 1
        wheel = len(edits) - 1
        while wheel >= 0 and edits[wheel] == 3 * k + INSERT:
            wheel -= 1
        if wheel < 0:
            return count
        edits[wheel] += 1
        for later in range(wheel + 1, len(edits)):
            edits[later] = edits[wheel]


def list_scripts(l: int, d: int, rules: bool = True) -> Scripts:
    """Return the scripts with exactly d edits.

    They cover fewer edits too, since a wildcard also matches the letter that it replaced.
    """
    bounds = np.zeros(l + d + 2, np.int64)
    for _ in ("count them", "record them"):
        total = bounds[-1]
        scripts = Scripts(
            bounds,
            np.empty((total, d + 1, 3), np.uint8),
            np.empty(total, np.int64),
            np.empty(total, np.uint8),
        )
        for k in range(l - d, l + d + 1):
            bounds[k + 1] = _list_scripts(np.zeros(d, np.int64), k, l, rules, scripts, bounds[k])
    return scripts
