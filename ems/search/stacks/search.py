"""Run the stack search: walks from the windows of each anchor, on threads.

A motif misses at most `spare` texts, so one of the first spare + 1 holds it. Those are the anchors.
Only their forward strands start a stack: of a motif and its reverse complement, one lies there.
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
_MOTIFS_PER_CALL = 1 << 14
_PIECES_PER_THREAD = 4
PATIENCE = 30_000
"""Counting a stack's strings costs a small part of this work."""


class _Piece(NamedTuple):
    anchor: int
    windows: range


def anchor_windows(problem: Problem, panel: Windows) -> list[range]:
    return [range(panel.bounds[z], panel.forward_stops[z]) for z in range(problem.spare + 1)]


def _pieces(anchors: list[range], shard: Shard, count: int) -> list[_Piece]:
    """Cut a shard's part of each anchor into pieces, about `count` in all."""
    parts = list(map(shard.part_of, anchors))
    step = 1 + sum(map(len, parts)) // count
    return [
        _Piece(anchor, part[piece])
        for anchor, part in enumerate(parts)
        for piece in slices(len(part), step)
    ]


def _is_final(problem: Problem, panel: Windows) -> bool:
    """Tell whether the walk sees every text as it is, so that its strings need no confirming."""
    if len(panel.forward_stops) < problem.text_count:
        return False
    unknown = problem.alphabet.size
    return not problem.alphabet.is_nucleic or not (problem.texts.codes == unknown).any()


def search(problem: Problem, panel: Windows, piece_count: int, run: Run) -> Iterator[Motifs]:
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
