"""Search only under the prefixes that a stricter, far quicker search has scouted.

A site has at most d // 2 edits in one of the motif's halves. So one half is that good in at least
half of the quorum (a search scheme: Kucherov, Salikhov and Tsur, 2016). The scout looks for strings
whose first half is, and stops at one under each *lead*, a prefix of the full search. The motifs
whose second half is the good one are found from the other end.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ems.core.alphabet import Motifs, canonical
from ems.core.problem import Problem
from ems.kernels.threads import run_all
from ems.search.index.search import IndexSearch, Settings
from ems.search.merge import MotifSet
from ems.search.plan import Run


def _views(problem: Problem) -> list[tuple[Problem, Callable[[Motifs], Motifs]]]:
    """The problem from each end, and the way back. Two strands hold both ends already."""
    if problem.both_strands:
        return [(problem, canonical)]
    backwards = replace(problem.sequences, codes=[codes[::-1] for codes in problem.sequences.codes])
    return [(problem, np.asarray), (replace(problem, sequences=backwards), np.fliplr)]


def search_by_halves(
    problem: Problem, scouting: Settings, settings: Settings, run: Run
) -> Iterator[Motifs]:
    found, views = MotifSet(problem.l), _views(problem)

    def search(view: Problem, restore: Callable[[Motifs], Motifs]) -> None:
        full = IndexSearch(view, settings)
        scout = full.scout(scouting)

        def solve(piece: tuple[range, float]) -> None:
            for strings in scout.under(scout.prefixes(piece[0])):
                for motifs in full.under(strings[:, : settings.scanned]):
                    found.add(np.ascontiguousarray(restore(motifs)))
            run.progress(piece[1] / len(views))

        run_all(solve, scout.pieces(run.shard), run.threads)

    for each in views:
        search(*each)
    yield from found.drain()
