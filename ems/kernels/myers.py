"""Myers' (1999) bit-vector recurrence for edit distance, on one word or on SIMD lanes.

D[i][j] is the least number of edits between the first i letters of the motif and a piece of the
text that ends before letter j. Neighbouring cells differ by at most one, so a column is held as
its steps, with bit i for the step from row i to row i + 1:

                column j              column j + 1
    row i       D[i][j] ------------- D[i][j+1]
                   |   \\                 |
       rises: +1   |     level: the      |   the new rises and falls
       falls: -1   |     two are equal   |
                   |                 \\   |
    row i + 1   D[i+1][j] ----------- D[i+1][j+1]
                        grows: +1, shrinks: -1

Row 0 is all zeros, since a site may start anywhere. The first column is rises = -1, falls = 0.
"""

from typing import Any

from ems.kernels.jit import inline

Bits = Any
"""An integer, or a SIMD vector with one motif in each lane."""


@inline
def next_word(rises: Bits, falls: Bits, equal: Bits, l: int, above: int) -> tuple[Bits, Bits, Bits]:
    """Do as `next_column` does for l rows of a longer motif, given the change in the row above."""
    equal |= above >> 1 & 1
    level = (((equal & rises) + rises) ^ rises) | equal | falls
    grows, shrinks = falls | ~(level | rises), rises & level
    change = ((grows >> (l - 1)) & 1) - ((shrinks >> (l - 1)) & 1)
    grows, shrinks = grows << 1 | (above + 1) >> 1, shrinks << 1 | (above >> 1 & 1)
    return shrinks | ~(level | grows), grows & level, change


@inline
def next_column(rises: Bits, falls: Bits, equal: Bits, l: int) -> tuple[Bits, Bits, Bits]:
    """Return the steps of the next column, and the change (-1, 0 or 1) in its last row, D[l].

    Bit i of `equal` is set if letter i of the motif accepts the text's letter.
    """
    return next_word(rises, falls, equal, l, 0)


@inline
def next_cell(
    rises: Bits, falls: Bits, equal: Bits, grows: Bits, shrinks: Bits
) -> tuple[Bits, Bits, Bits, Bits]:
    """Compute the one cell of the drawing above, bit-sliced: each bit is a separate problem.

    Take the steps on its left and above it, and return those on its right and below it.
    """
    level = equal | falls | shrinks
    return shrinks | ~(level | grows), grows & level, falls | ~(level | rises), rises & level
