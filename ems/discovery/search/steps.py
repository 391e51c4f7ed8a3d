"""The main loop of de novo discovery. docs/algorithms.md describes its steps."""

from ems.discovery.data.sample import Sample
from ems.discovery.fitting.space import MotifSpace
from ems.discovery.inputs.prepare import Prepared
from ems.discovery.search.candidates import Exact, from_placed_seeds, from_seeds
from ems.discovery.search.columns import column_candidates
from ems.discovery.search.long_seeds import exact_motifs
from ems.discovery.search.placed_seeds import placed_seeds
from ems.discovery.search.selection import Finding, Selection
from ems.discovery.search.word_seeds import word_seeds
from ems.kernels.threads import Progress


def _exact(cases: Sample, space: MotifSpace, threads: int) -> Exact:
    if cases.is_small or space.asks_for_sizes:
        return list(exact_motifs(cases, space, threads))
    return []


def find_motifs(
    prepared: Prepared, space: MotifSpace, most: int, threads: int, progress: Progress
) -> list[Finding]:
    """Return the motifs, best first.

    Each round seeds, fits, tests and selects, until nothing new is significant.
    """
    selection, left = Selection(prepared.searched, space, most), 1.0
    exact = [_exact(contrast.cases, space, threads) for contrast in selection.contrasts]
    while not selection.is_full:
        candidates = []
        for side, contrast in enumerate(selection.contrasts):
            if contrast.response.cluster in selection.full_lists:
                continue
            seeds = word_seeds(contrast, max(space.edits), threads)
            fitted = from_seeds(selection.setting(side), seeds, exact[side], threads)
            # A fit in an interval also learns the local composition, and fixed-offset motifs would
            # split a motif into its columns. So these come last.
            if not any(candidate.evidence.is_significant for candidate in fitted):
                fitted += from_placed_seeds(selection.setting(side), placed_seeds(contrast))
                fitted += column_candidates(selection.setting(side))
            candidates += [(candidate, side) for candidate in fitted]
        gained = selection.take_from(candidates)
        left /= 2  # The number of rounds is not known in advance.
        progress(left)
        if not gained:
            break
    if prepared.searched is not prepared.effects:
        # The whole pool gets the same views, under the same numbers.
        for interval in prepared.searched[0].contrast.pool.intervals:
            prepared.effects[0].contrast.pool.view_of(interval)
        findings, selection = selection.findings, Selection(prepared.effects, space, most)
        selection.confirm(findings, candidates)
    return selection.ranked()
