"""The pruning bound: test many windows at once for whether they could share a motif with a stack.

A *top* letter of a column is one of the most frequent there, and a consensus takes one from each
column. No string has more matches with a stack, summed over its k windows, than a consensus does. A
motif needs at least l - d matches with each window. The surplus is the stack's *slack*:

    slack = (sum over the columns of the top letter's count) - k (l - d)
          = k d - (total Hamming distance of the windows from the consensus)

A stack with negative slack has no common neighbour. For two windows, this says that their distance
is at most 2d. For more, it is necessary but not sufficient. With l = 5 and d = 2:

    stack           G A T T A
                    G C T A A
                    T A T C G
    top letters     G A T * A      * is A, C or T
    their counts    2 2 3 1 2      10 matches where 3 * (5 - 2) are needed: a slack of 1

A further window raises the top count in exactly the columns where it has a top letter. So the new
slack is the old one, plus the population count of those columns, minus (l - d). GACGT has two such
columns, which makes the slack 1 + 2 - 3 = 0, and it may join.

A window must pass three such tests: with the whole stack, and with the stack less its first or its
second window. Testing other subsets prunes too little more.

The number of planes is known when a kernel is compiled, so only one alphabet's code is in it.
"""

from typing import Any

import numpy as np

from ems.core.problem import Problem
from ems.kernels.jit import inline
from ems.kernels.simd import LANES, Vector
from ems.search.stacks import nucleotides, residues
from ems.search.stacks.nucleotides import nucleotide_slacks, nucleotide_tests
from ems.search.stacks.residues import residue_slacks, residue_tests
from ems.search.stacks.state import TALLEST, TESTS, Stack
from ems.search.stacks.windows import NUCLEOTIDE_PLANES, Planes

Tests = Any
"""The precomputed masks and slacks with which windows are tested against one stack."""


def empty_stack(problem: Problem, planes: Planes) -> Stack:
    """Return a stack of height 0, for windows with the alphabet and type of `planes`."""
    tallies: Any = residues.empty_tallies(problem.l, planes)
    if len(planes) == NUCLEOTIDE_PLANES:
        tallies = nucleotides.empty_tallies(problem.l)
    return Stack(
        l=problem.l,
        needed=problem.l - problem.d,
        windows=tuple(np.zeros(LANES, plane.dtype) for plane in planes),
        slack=np.zeros((TALLEST + 1, TESTS), np.int64),
        tallies=tallies,
    )


@inline
def add_window(stack: Stack, height: int, planes: Planes, at: int) -> Tests:
    """Put window `at` of `planes` on the stack at `height`, and return the new stack's tests."""
    for plane in range(len(planes)):
        stack.windows[plane][np.uint64(height - 1)] = planes[plane][np.uint64(at)]
    if len(planes) == NUCLEOTIDE_PLANES:
        return nucleotide_tests(stack, height, planes, at)
    return residue_tests(stack, height, planes, at)


@inline
def slacks_with(tests: Tests, planes: Planes, at: int) -> tuple[Vector, Vector, Vector]:
    """Return each test's slack if a window were pushed, for the vector of windows from `at`.

    The compiler leaves out the work for a test whose slack is not used.
    """
    if len(planes) == NUCLEOTIDE_PLANES:
        return nucleotide_slacks(tests, planes, at)
    return residue_slacks(tests, planes, at)
