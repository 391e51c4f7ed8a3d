"""Sequences by motifs: how many sites each sequence has, and its best score."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ems.core.errors import EmsError
from ems.discovery.results import DiscoveredMotif
from ems.enrichment.statistics import SIGNIFICANT
from ems.report.frames import data_frame

if TYPE_CHECKING:
    from pandas import DataFrame


def site_columns(motifs: Iterable[DiscoveredMotif], ids: Sequence[str]) -> dict[str, list[float]]:
    """Return each motif's site count and best score for each id. With no site, the score is NaN."""
    columns: dict[str, list[float]] = {}
    for motif in motifs:
        scores: dict[str, list[float]] = {name: [] for name in ids}
        for site in motif.sites:
            scores[site.peak or site.sequence].append(round(site.score, 2))
        name = f"{motif.rank}-{motif.motif}"
        columns[f"{name}_sites"] = [len(each) for each in scores.values()]
        columns[f"{name}_score"] = [max(each, default=math.nan) for each in scores.values()]
    return columns


def site_matrix(motifs: Iterable[DiscoveredMotif], *, all_motifs: bool = False) -> "DataFrame":
    """Return the table of matrix.tsv. pandas must be installed.

    Args:
        motifs: What one call of `discover_motifs` returned, or some of that.
        all_motifs: Include the non-significant candidates.

    Returns:
        A row for each input sequence, peak or gene, with its `id`, and for each significant motif
        its number of sites and their best score in bits.

    >>> flanks = ["CCATG", "TTGAC", "AGCTA", "GTCCG", "CAAGT", "TCTGA"]
    >>> found = discover_motifs([f"{flank}GATTACAGGT{flank[::-1]}" for flank in flanks])
    >>> site_matrix(found).iloc[0, :2].to_dict()
    {'id': 'seq1', '1-GATTACAGGT_sites': 1}
    """
    found = list(motifs) if isinstance(motifs, Iterable) else [motifs]
    if not all(isinstance(each, DiscoveredMotif) and each._ids == found[0]._ids for each in found):
        raise EmsError("site_matrix takes the motifs of one call of discover_motifs")
    ids = found[0]._ids if found else ()
    shown = [motif for motif in found if all_motifs or motif.evalue < SIGNIFICANT]
    return data_frame({"id": list(ids), **site_columns(shown, ids)})
