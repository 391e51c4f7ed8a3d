"""The rows of enriched.tsv."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ems.core.matrix import Matrix
from ems.discovery.evidence.effect import Effects, InCluster
from ems.discovery.evidence.evalue import LARGEST_EVALUE
from ems.discovery.inputs.prepare import Prepared
from ems.discovery.known.collection import Known
from ems.discovery.known.enrichment import Group, Tested, best_side, find_enriched, known_matches
from ems.models.profile.scores import POINTS_PER_BIT


@dataclass(frozen=True)
class EnrichedMotif:
    """A row of enriched.tsv: one known matrix."""

    name: str
    id: str
    group: str
    """The name of its group of similar matrices: the best one, preferably of the user's species."""
    case_share: float
    """The fraction of the sequences, from 0 to 1, that have a site in the `window`."""
    control_share: float
    enrichment: float
    evalue: float
    status: str
    """One of `finding`, `alike`, `explained` and `chance`.

    `alike` means similar to its group's leader, and `explained` means explained by another group.
    """
    explained_by: str
    group_evalue: float
    """The E-value of its group, after adjusting for the better groups."""
    family: str
    species: str
    consensus: str
    threshold: float
    """The minimum log-odds score of a site, in bits."""
    window: int | None
    """The width of the tested window around the summit, in bp, or None if there is no window."""
    group_id: str
    """An ID of its group that is the same in every run with this collection."""
    effect: float = 0
    """The log2 of `enrichment` or, for a score, the shift in rank with a site, in percentiles."""
    depleted_evalue: float = LARGEST_EVALUE
    """The E-value for depletion in the cases, or for association with low scores."""
    cluster: str = ""
    """The cluster that the row describes, which is the one with the smallest `evalue`."""


class Row(NamedTuple):
    """A row of enriched.tsv, with what the report and the other files need besides."""

    motif: EnrichedMotif
    matrix: Matrix
    leads: bool
    log_evalue: float
    log_group_evalue: float
    log_depleted_evalue: float
    clusters: list[InCluster]
    presence: tuple[float, ...]
    """For a finding, the fraction of sequences with a site in each bin of a score's ranking."""


def _distinct(names: dict[int, str], details: dict[int, object]) -> dict[int, str]:
    counts = Counter(names.values())
    return {n: f"{name} ({details[n]})" if counts[name] > 1 else name for n, name in names.items()}


def _status(test: Tested, group: Group, leads: bool) -> str:
    if not test.evidence.is_significant:
        return "chance"
    if not group.evidence.is_significant:
        return "explained"
    return "finding" if leads else "alike"


def _presence(matrix: Matrix, test: Tested, effects: Effects) -> tuple[float, ...]:
    if not effects.contrast.design.is_ranked:
        return ()
    matches = known_matches(matrix, effects.contrast.pool, effects.contrast.cases.background)
    return effects.along_ranking(matches, test.view, test.threshold)


def _in_clusters(tests: list[Tested], effects: list[Effects]) -> list[InCluster]:
    names = [each.contrast.response.cluster for each in effects]
    return [
        InCluster(name, test.effect, test.evidence.log_evalue, test.depleted.log_evalue)
        for name, test in zip(names, tests, strict=True)
        if name
    ]


def _namesake(group: Group, tests: list[list[Tested]], known: Known) -> int:
    """Return the best member of the user's species, or else the best of all.

    A significant group is never named after a matrix that is not significant itself.
    """

    def is_significant(number: int) -> bool:
        return any(test.evidence.is_significant for test in tests[number])

    best = group.members[0]
    natives = (number for number in group.members if known.is_native(known.matrices[number]))
    return next((n for n in natives if is_significant(n) or not is_significant(best)), best)


def _led_by(leader: int, members: list[int]) -> list[int]:
    return [leader, *(number for number in members if number != leader)]


def enriched_rows(prepared: Prepared, known: Known, threads: int) -> Iterator[Row]:
    """Yield a row for each matrix: by group, best first, and within each its namesake first."""
    if not (matrices := known.matrices):
        return
    effects, pool = prepared.effects, prepared.effects[0].contrast.pool
    tests, groups = find_enriched(prepared, known.library, threads)
    leaders = {group.members[0]: _namesake(group, tests, known) for group in groups}
    groups = [
        group._replace(
            members=_led_by(leaders[group.members[0]], group.members),
            explained_by=None if group.explained_by is None else leaders[group.explained_by],
        )
        for group in groups
    ]
    numbers = {n: n + 1 for n in range(len(matrices))}
    keys = _distinct({n: m.identifier or m.name for n, m in enumerate(matrices)}, {**numbers})
    names = _distinct({g.members[0]: matrices[g.members[0]].name for g in groups}, {**keys})
    for group in groups:
        for number in group.members:
            side, leads = best_side(tests[number]), number == group.members[0]
            matrix, test = matrices[number], tests[number][side]
            motif = EnrichedMotif(
                name=matrix.name,
                id=matrix.identifier,
                group=names[group.members[0]],
                case_share=test.effect.case_share,
                control_share=test.effect.control_share,
                enrichment=test.effect.enrichment,
                evalue=test.evidence.evalue,
                status=_status(test, group, leads),
                explained_by="" if group.explained_by is None else names[group.explained_by],
                group_evalue=group.evidence.evalue,
                family=matrix.family,
                species=matrix.species,
                consensus=known.library.consensuses[number],
                threshold=test.threshold / POINTS_PER_BIT,
                window=pool.views[test.view].window or None,
                group_id=keys[group.founder],
                effect=test.effect.size,
                depleted_evalue=test.depleted.evalue,
                cluster=effects[side].contrast.response.cluster,
            )
            yield Row(
                motif,
                matrix,
                leads,
                log_evalue=test.evidence.log_evalue,
                log_group_evalue=group.evidence.log_evalue,
                log_depleted_evalue=test.depleted.log_evalue,
                clusters=_in_clusters(tests[number], effects),
                presence=_presence(matrix, test, effects[side])
                if motif.status == "finding"
                else (),
            )
