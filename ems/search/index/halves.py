"""Search only under the prefixes that pass a stricter and far quicker search, the *scout*.

By the pigeonhole principle, a site has at most d // 2 edits in one of the motif's halves. So one
half meets that limit in at least half of the quorum (a search scheme: Kucherov, Salikhov and Tsur,
2016). The scout looks for strings whose first half does, and stops at the first under each *lead*,
a scanned prefix of the full search. Motifs whose second half meets the limit are found in the
reversed sequences.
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
    """Return the problem in each direction, each with a function that maps its motifs back.

    With both strands, one view suffices, since the reverse complement is the other direction.
    """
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
