"""Turn the search's findings into rows of motifs.tsv, with their sites in the whole input."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.aligned import align_sites, consensus
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.intervals import Interval
from ems.discovery.data.matches import Matches
from ems.discovery.data.sample import Sample
from ems.discovery.data.views import WHOLE
from ems.discovery.evidence.effect import Effects, InCluster
from ems.discovery.evidence.evalue import NO_EVIDENCE, Evidence
from ems.discovery.evidence.position import find_positional_enrichment
from ems.discovery.evidence.repeats import repeat_kind
from ems.discovery.fitting.space import MotifSpace
from ems.discovery.inputs.prepare import Prepared
from ems.discovery.inputs.read import Input
from ems.discovery.known.collection import Known
from ems.discovery.known.enrichment import known_evidence
from ems.discovery.results import DiscoveredMotif, Entry, Positions
from ems.discovery.search.forms import Setting
from ems.discovery.search.selection import Finding
from ems.io.regions import sequence_regions
from ems.models.catalogue import Discoverable
from ems.models.hits import Hits
from ems.models.profile.gaps import ungapped
from ems.models.profile.prosite import prosite
from ems.models.saved import MotifSet
from ems.sites.listing import Layout, Record, list_sites
from ems.sites.rows import site_objects

_STRAND_BIAS = 0.75
"""The fraction of sites on one strand from which the motif is shown in that orientation."""


def _evidence(finding: Finding, contrast: Contrast, space: MotifSpace) -> Evidence:
    """Return a row's evidence for another response, at the row's own threshold."""
    setting = Setting(contrast.in_view(finding.evidence.view), space)
    return finding.form.tested(setting, finding.threshold).evidence


def across_clusters(
    finding: Finding, matches: Matches, effects: list[Effects], space: MotifSpace
) -> Iterator[InCluster]:
    """Yield a new motif's effect and E-values in every cluster, all at the threshold of its row."""
    for side, each in enumerate(effects):
        effect = each.of(matches, finding.evidence.view, finding.threshold)
        more = fewer = NO_EVIDENCE
        if side == finding.side:
            more = finding.evidence
        elif effect.bears_out(1):
            more = _evidence(finding, each.contrast, space)
        elif effect.bears_out(-1):
            fewer = _evidence(finding, each.contrast.opposite(), space)
        yield InCluster(each.contrast.response.cluster, effect, more.log_evalue, fewer.log_evalue)


def _oriented(finding: Finding, whole: Sample) -> tuple[Discoverable, Hits]:
    """Return a motif and its sites, oriented to the majority strand, or else alphabetically."""
    motif = finding.motif
    if finding.offset is not None:
        hits = replace(whole, both_strands=False).locate(motif, overlapping=True)
        offsets = hits.starts - whole.bounds[whole.units(hits.starts)]
        return motif, hits.take(offsets == finding.offset)
    hits = whole.locate(motif)
    if whole.both_strands and len(hits.reverse):
        mirror, reverse = motif.mirrored(whole.alphabet), hits.reverse.mean()
        if reverse >= _STRAND_BIAS or (reverse > 1 - _STRAND_BIAS and mirror.name < motif.name):
            return mirror, whole.locate(mirror)
    return motif, hits


class _Counts(NamedTuple):
    cases: int
    support: int
    control_support: float
    enrichment: float
    effect: float


def _counts(
    finding: Finding, matches: Matches, holders: Array, read: Input, effects: Effects
) -> _Counts:
    """Count the sequences with a row's sites, and the same among equally many controls."""
    pool, response, view = effects.contrast.pool, effects.contrast.response, finding.evidence.view
    is_case = read.members.get(response.cluster, np.ones(len(read.sequences), bool))
    cases, support = int(is_case.sum()), int(is_case[np.unique(holders)].sum())
    view = view if pool.interval(view) else WHOLE
    effect = effects.of(matches, view, finding.threshold)
    is_ranked = effects.contrast.design.is_ranked
    fraction = (
        effect.control_share if is_ranked else effect.control_fraction_beside(support / cases)
    )
    enrichment = effects.ratio(support, cases * fraction, view)
    size = effect.size if is_ranked else math.log2(enrichment)
    return _Counts(cases, support, cases * fraction, enrichment, size)


def _enriched_interval(finding: Finding, matches: Matches, effects: Effects) -> Interval | None:
    """Return the interval in which the midpoints of a motif's sites are enriched, if any."""
    contrast = effects.contrast
    if finding.offset is not None:
        middle = finding.offset + len(finding.motif.name) // 2
        return Interval(middle, middle + 1)
    if contrast.pool.origins is None:
        return None
    positional = find_positional_enrichment(matches, contrast, finding.threshold)
    return positional.fitted if positional else contrast.pool.interval(finding.evidence.view)


def _covered_positions(
    middles: Interval | None, width: int, read: Input
) -> tuple[int | None, int | None]:
    """Return the first and last position, as reported, of sites with midpoints in `middles`."""
    if middles is None or read.origins is None:
        return None, None
    first = max(middles.start - width // 2, -int(read.origins.max()))
    furthest = int((read.sequences.lengths - read.origins).max())
    stop = min(middles.stop - 1 - width // 2 + width, furthest)
    return (first, stop - 1) if read.origin_name else (first + 1, stop)


def _layout(read: Input, whole: Sample) -> Layout:
    sequences = read.sequences
    places = zip(read.ids, whole.bounds.tolist(), sequence_regions(sequences), strict=False)
    records = [Record(*place, is_peak=bool(sequences.peaks)) for place in places]
    return Layout(whole.codes, sequences.alphabet, records)


def make_entries(
    findings: Iterable[Finding],
    read: Input,
    prepared: Prepared,
    space: MotifSpace,
    known: Known,
) -> Iterator[Entry]:
    """Yield an entry for each finding, except non-significant ones with no conserved position.

    All of a row's statistics count one set of sites: those that reach its threshold, and lie in the
    interval that it was tested in, if any.
    """
    sequences, alphabet, effects = read.sequences, read.sequences.alphabet, prepared.effects
    pool, ids = effects[0].contrast.pool, tuple(dict.fromkeys(read.ids))
    whole = effects[0].contrast.cases.with_sequences(prepared.sequences)
    layout = _layout(read, whole)
    listed = (finding for finding in findings if not finding.is_uninformative)
    for rank, finding in enumerate(listed, 1):
        own, view = effects[finding.side], finding.evidence.view
        motif, hits = _oriented(finding, whole)
        holders = whole.units(middles := (hits.starts + hits.ends) // 2)
        everywhere = Positions(
            holders, hits.starts - whole.bounds[holders], hits.ends - whole.bounds[holders]
        )
        if interval := pool.interval(view):
            inside = interval.holds(middles - (whole.bounds[:-1] + read.origins)[holders])
            hits, holders = hits.take(inside), holders[inside]
        in_pool = finding.form.matches(pool)
        counts = _counts(finding, in_pool, holders, read, own)
        enriched_at = _enriched_interval(finding, in_pool, own)
        first, last = _covered_positions(enriched_at, len(motif.name), read)
        aligned = align_sites(whole.codes, hits, len(motif.name), alphabet.size)
        profile, d, gaps = motif.summary(hits, aligned.counts, whole.background)
        frequencies, matrix = profile.frequencies[profile.usual], ungapped(profile)
        listing = list_sites(motif, hits, layout)
        evidence_of = partial(known_evidence, prepared.searched[finding.side].contrast, known.count)
        matches = known.good_matches(matrix, evidence_of)
        found = DiscoveredMotif(
            rank=rank,
            motif=motif.name,
            consensus=consensus(frequencies, alphabet),
            l=len(motif.name),
            d=d,
            support=counts.support,
            control_support=round(counts.control_support),
            enrichment=counts.enrichment,
            evalue=finding.evidence.evalue,
            sites=site_objects(listing, read.genes),
            model=motif.kind,
            metric="edit" if motif.indels else "hamming",
            repeat=repeat_kind(hits, len(motif.name), whole) or "no",
            gaps=gaps,
            frequencies=frequencies,
            known_as=matches[0].matrix.name if matches else "",
            known_id=matches[0].matrix.identifier if matches else "",
            known_evalue=matches[0].evalue if matches else None,
            pattern=prosite(profile, alphabet),
            known_family=matches[0].matrix.family if matches else "",
            known_species=matches[0].matrix.species if matches else "",
            window=None if interval else pool.views[view].window or None,
            effect=counts.effect,
            cluster=own.contrast.response.cluster,
            position_from=first,
            position_to=last,
            _saved=MotifSet(
                [motif], read.strand, read.mask_lowercase, evalues=(finding.evidence.evalue,)
            ),
            _alphabet=alphabet,
            _ids=ids,
        )
        clusters = [*across_clusters(finding, in_pool, effects, space)] if found.cluster else []
        presence: tuple[float, ...] = ()
        if read.scores is not None:
            presence = own.along_ranking(in_pool, view, finding.threshold)
        counted = interval if finding.offset is None else enriched_at
        is_narrower = pool.cut_of(view) != WHOLE and not interval and read.scores is None
        yield Entry(
            motif=found,
            evidence=finding.evidence,
            aligned=aligned,
            matrix=matrix,
            listing=listing,
            matches=matches,
            cases=counts.cases,
            control_fraction=counts.control_support / counts.cases,
            clusters=clusters,
            presence=presence,
            counted_in=_covered_positions(counted, len(motif.name), read),
            is_fixed=finding.offset is not None,
            tail=round(pool.views[view].tail * len(sequences)),
            everywhere=everywhere,
            tested_enrichment=finding.effect.enrichment if is_narrower else None,
        )
