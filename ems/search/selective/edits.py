"""Mark the suffixes within some edits of the text that follows a position, with no table of them.

A suffix is a stem, which chooses a word of the bitset, and a tip of three letters, which chooses a
bit. A *window* is 16 letters of text in 32 bits, the first highest. With a stem of five letters:

    window                 A C G T A | C G T A ...
    no edit                A C G T A | C G T
    third letter changed   A C x T A | C G T       `straight`, with other bits at that letter
    x put before it        A C x G T | A C G       from there on, `late`
    it is skipped          A C T A C | G T A       from there on, `early`

Edits within the tip come from a small table of all contexts.
"""

from functools import cache

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline

TIP_LETTERS, MOST_EDITS = 3, 4
WINDOW_LETTERS = 16


@cache
def make_tips() -> Array:
    """tips[r, context] has a bit for each tip within r edits of the start of a context.

    A context has 3 + r letters. With three edits or more, any tip will do.
    """
    tips = np.full((MOST_EDITS + 1, 4 ** (TIP_LETTERS + 2)), -1, np.int64)
    for r in range(TIP_LETTERS):
        length = TIP_LETTERS + r
        contexts, words = np.arange(4**length)[:, None], np.arange(64)
        row = [np.full((4**length, 64), j) for j in range(length + 1)]
        for i in range(TIP_LETTERS):
            letter, above, row = words >> 2 * (2 - i) & 3, row, [row[0] + 1]
            for j in range(length):
                differs = letter != contexts >> 2 * (length - 1 - j) & 3
                row.append(np.minimum(above[j] + differs, np.minimum(above[j + 1], row[j]) + 1))
        near = np.min(row, axis=0) <= r
        tips[r, : 4**length] = np.packbits(near, axis=1, bitorder="little").view(np.int64)[:, 0]
    return tips


@inline
def _letters(window: int, skipped: int, count: int) -> int:
    """So many letters of a window, as a number."""
    return window >> 2 * (WINDOW_LETTERS - skipped - count) & ((1 << 2 * count) - 1)


@inline
def _mark_copy(seen: Array, tips: Array, head: int, rest: int, window: int, edits: int) -> int:
    """The stem is `head` and then `rest` letters of the window, and the tip has all the edits."""
    word = head << 2 * rest | _letters(window, 0, rest)
    seen[np.uint64(word)] |= tips[
        edits, np.uint64(_letters(window, rest, min(5, TIP_LETTERS + edits)))
    ]
    return word


@inline
def _mark_one_edit(seen: Array, tips: Array, head: int, rest: int, window: int) -> None:
    straight = _mark_copy(seen, tips, head, rest, window, 1)
    if not rest:
        return
    late, early = _letters(window, 0, rest - 1), _letters(window, 1, rest)
    late_tip, early_tip = 1 << _letters(window, rest - 1, 3), 1 << _letters(window, rest + 1, 3)
    straight_tip = 1 << _letters(window, rest, 3)
    for shift in range(0, 2 * rest, 2):
        after = (1 << shift) - 1
        put = straight & ~after | late & after
        for change in range(1, 4):
            seen[np.uint64(straight ^ change << shift)] |= straight_tip
            seen[np.uint64(put ^ change << shift)] |= late_tip
        after = after << 2 | 3
        seen[np.uint64(straight & ~after | early & after)] |= early_tip


@inline
def _push(stack: Array, top: int, head: int, rest: int, window: int, edits: int) -> int:
    stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3] = head, rest, window, edits
    return top + 1


@inline
def mark_near(seen: Array, tips: Array, stem: int, window: int, edits: int, stack: Array) -> None:
    """`stack` is scratch, (7 * stem * edits + 1, 4). It holds stems with their first edits made."""
    if not edits:
        seen[np.uint64(_letters(window, 0, stem))] |= 1 << _letters(window, stem, TIP_LETTERS)
        return
    top = _push(stack, 0, 0, stem, window, edits)
    while top:
        top -= 1
        head, rest, window, edits = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
        if edits == 1:
            _mark_one_edit(seen, tips, head, rest, window)
            continue
        _mark_copy(seen, tips, head, rest, window, edits)
        for left in range(rest, 0, -1):
            copied = head << 2 | _letters(window, 0, 1)
            for change in range(1, 4):
                top = _push(stack, top, copied ^ change, left - 1, window << 2, edits - 1)
                top = _push(stack, top, copied ^ change, left - 1, window, edits - 1)
            top = _push(stack, top, head, left, window << 2, edits - 1)
            head, window = copied, window << 2
