"""Run the stack search on threads, with a depth-first walk from each window of each anchor.

A motif misses at most `spare` texts, so one of the first spare + 1 holds it. Those are the anchors.
Only their forward strands start a stack, since either a motif or its reverse complement lies there.
Many stacks may yield the same motif, so the results are collected in a set.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Motifs, canonical
from ems.core.problem import Problem
from ems.kernels.threads import Shard, borrowed, checkpoint, ordered_map, run_all, slices
from ems.search.confirm import confirm
from ems.search.merge import MotifSet
from ems.search.plan import Run
from ems.search.stacks.walk import HEIGHT, Walk, new_walk, resume_walk, start_walk
from ems.search.stacks.windows import Windows

_WORK_PER_CALL = 300_000_000
"""The work, in approximate CPU cycles, between checks for cancellation."""
_MOTIFS_PER_CALL = 1 << 14
_PIECES_PER_THREAD = 4
PATIENCE = 30_000
"""The work, in cycles, that a stack's subtree may take before enumeration is considered. Estimating
the cost of enumeration takes a small fraction of this."""


class _Piece(NamedTuple):
    anchor: int
    windows: range


def anchor_windows(problem: Problem, panel: Windows) -> list[range]:
    """Return, for each anchor, the indices in `panel` of its forward strand's windows."""
    return [range(panel.bounds[z], panel.forward_stops[z]) for z in range(problem.spare + 1)]


def _pieces(anchors: list[range], shard: Shard, count: int) -> list[_Piece]:
    """Cut a shard's part of each anchor's windows into pieces, about `count` in all."""
    parts = list(map(shard.part_of, anchors))
    step = 1 + sum(map(len, parts)) // count
    return [
        _Piece(anchor, part[piece])
        for anchor, part in enumerate(parts)
        for piece in slices(len(part), step)
    ]


def _is_final(problem: Problem, panel: Windows) -> bool:
    """Return whether the walk's strings are motifs without further verification.

    They are if the panel has every text, and no unknown nucleotide was stored as an A.
    """
    if len(panel.forward_stops) < problem.text_count:
        return False
    unknown = problem.alphabet.size
    return not problem.alphabet.is_nucleic or not (problem.texts.codes == unknown).any()


def search(problem: Problem, panel: Windows, piece_count: int, run: Run) -> Iterator[Motifs]:
    """Yield the motifs in order, dividing the work into about `piece_count` pieces or more."""
    piece_count = max(piece_count, _PIECES_PER_THREAD * run.threads)
    pieces = _pieces(anchor_windows(problem, panel), run.shard, piece_count)
    found = MotifSet(problem.l)
    idle: list[Walk] = []

    def solve(piece: _Piece) -> None:
        strings = np.empty((_MOTIFS_PER_CALL, problem.l), np.uint8)
        with borrowed(idle, lambda: new_walk(problem, panel)) as walk:
            start_walk(walk, *piece)
            while walk.cursor[HEIGHT] >= 0:
                checkpoint()
                if count := resume_walk(walk, _WORK_PER_CALL, PATIENCE, strings):
                    listed = strings[:count].copy()
                    found.add(canonical(listed) if problem.both_strands else listed)
        run.progress(1 / len(pieces))

    def confirmed(strings: Motifs) -> Motifs:
        return confirm(problem, strings, np.full(len(strings), problem.spare), 0)

    run_all(solve, pieces, run.threads)
    if _is_final(problem, panel):
        yield from found.drain()
        return
    for block in found.drain():
        parts = (block[part] for part in slices(len(block), _MOTIFS_PER_CALL))
        yield from ordered_map(confirmed, parts, run.threads)
