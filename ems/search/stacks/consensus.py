"""Test many windows at once for whether they could share a motif with a stack.

No string matches a stack in more letters than its consensus does, which takes a *top* letter, one
of the most frequent, from each column. A motif matches each of its sites in l - d letters or more.
What the consensus has beyond that is the stack's *slack*, and a stack with negative slack has no
motif. With l = 5 and d = 2:

    stack           G A T T A
                    G C T A A
                    T A T C G
    top letters     G A T * A      * is A, C or T
    their counts    2 2 3 1 2      10 matches where 3 * (5 - 2) are needed: a slack of 1

A further window adds a match in each column where it has a top letter, so one population count
tests it. GACGT has two, which makes the slack 1 + 2 - 3 = 0, and it may join.

A window must pass three such tests: with the whole stack, and with the stack less its first or its
second window. Other parts of the stack rule out too little more.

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
"""What an alphabet needs at hand to test windows against one stack."""


def empty_stack(problem: Problem, planes: Planes) -> Stack:
    """Make a stack for windows like those of `planes`."""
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
    """Make one window of `planes` the stack's last, at `height`, and return the new tests."""
    for plane in range(len(planes)):
        stack.windows[plane][np.uint64(height - 1)] = planes[plane][np.uint64(at)]
    if len(planes) == NUCLEOTIDE_PLANES:
        return nucleotide_tests(stack, height, planes, at)
    return residue_tests(stack, height, planes, at)


@inline
def slacks_with(tests: Tests, planes: Planes, at: int) -> tuple[Vector, Vector, Vector]:
    """Return the slack of each test with each window of a native vector, which starts at `at`.

    The compiler leaves out the work for a test whose slack is not used.
    """
    if len(planes) == NUCLEOTIDE_PLANES:
        return nucleotide_slacks(tests, planes, at)
    return residue_slacks(tests, planes, at)
