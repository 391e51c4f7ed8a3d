"""The rows of enriched.tsv."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ems.core.matrix import Matrix
from ems.discovery.data.aligned import consensus
from ems.discovery.data.contrast import Contrast
from ems.discovery.known.collection import Known
from ems.discovery.known.enrichment import find_enriched
from ems.models.profile.scores import UNITS_PER_BIT


@dataclass(frozen=True)
class EnrichedMotif:
    """A row of enriched.tsv: one known matrix."""

    name: str
    id: str
    group: str
    """The name of the best of the matrices that are like it."""
    case_share: float
    """Of the sequences, from 0 to 1, that have a site in the `window`."""
    control_share: float
    enrichment: float
    evalue: float
    status: str
    """`finding`, `alike` (to its group's leader), `explained` (by another group) or `chance`."""
    explained_by: str
    group_evalue: float
    """That of its group, from the sites that better groups have left."""
    family: str
    species: str
    consensus: str
    threshold: float
    """In bits."""
    window: int | None
    group_id: str
    """The same in every run with this collection, whichever matrix leads."""


class Row(NamedTuple):
    """With what its files need besides."""

    motif: EnrichedMotif
    matrix: Matrix
    leads: bool
    log_evalue: float
    log_group_evalue: float


def _distinct(names: dict[int, str], details: dict[int, object]) -> dict[int, str]:
    counts = Counter(names.values())
    return {n: name + f" ({details[n]})" * (counts[name] > 1) for n, name in names.items()}


def enriched_rows(contrast: Contrast, known: Known, threads: int) -> Iterator[Row]:
    """By group, best first, and so within each group."""
    if not (matrices := known.matrices):
        return
    tests, groups = find_enriched(contrast, matrices, threads)
    numbers = {n: n + 1 for n in range(len(matrices))}
    keys = _distinct({n: m.identifier or m.name for n, m in enumerate(matrices)}, {**numbers})
    names = _distinct({g.members[0]: matrices[g.members[0]].name for g in groups}, {**keys})
    for members, founder, left, explained_by in groups:
        for number in members:
            matrix, test, leads = matrices[number], tests[number], number == members[0]
            status = ("finding" if leads else "alike") if left.is_significant else "explained"
            motif = EnrichedMotif(
                name=matrix.name,
                id=matrix.identifier,
                group=names[members[0]],
                case_share=float(test.case_share),
                control_share=float(test.control_share),
                enrichment=float(test.enrichment),
                evalue=math.exp(test.evidence.log_evalue),
                status=status if test.evidence.is_significant else "chance",
                explained_by="" if explained_by is None else names[explained_by],
                group_evalue=math.exp(left.log_evalue),
                family=matrix.family,
                species=matrix.species,
                consensus=consensus(matrix.frequencies, contrast.cases.alphabet),
                threshold=test.threshold / UNITS_PER_BIT,
                window=contrast.views[test.evidence.view].window or None,
                group_id=keys[founder],
            )
            yield Row(motif, matrix, leads, test.evidence.log_evalue, left.log_evalue)
