"""The search, step by step. docs/algorithms.md tells the same in words."""

from dataclasses import replace

from ems.discovery.allowed import Allowed
from ems.discovery.candidates import from_seeds
from ems.discovery.data.contrast import Contrast
from ems.discovery.seeds.exact import exact_motifs
from ems.discovery.seeds.words import word_seeds
from ems.discovery.selection import Finding, Selection
from ems.kernels.threads import Progress


def find_motifs(
    contrast: Contrast, allowed: Allowed, most: int, threads: int, progress: Progress
) -> list[Finding]:
    """Seed, fit, test and select, again and again until nothing new is significant. Best first."""
    # A copy, so that the large tables that it caches are freed once its first motif is erased.
    selection, left = Selection(replace(contrast), allowed, most), 1.0
    searchable = contrast.cases.is_small or allowed.asks_for_sizes
    exact = list(exact_motifs(contrast.cases, allowed, threads)) if searchable else []
    while selection.significant < most:
        seeds = word_seeds(selection.contrast, max(allowed.edits), threads)
        candidates = from_seeds(selection.setting, seeds, exact, threads)
        gained = selection.take_from(candidates)
        progress(left := left / 2)
        if not gained:
            break
    return sorted(selection.findings, key=lambda finding: -finding.evidence.log_e)[:most]
