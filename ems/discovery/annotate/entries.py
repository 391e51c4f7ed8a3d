"""From what the search found to rows of the list, with their sites in the whole input."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ems.core.sequences import Sequences
from ems.discovery.annotate.repeats import repeat_kind
from ems.discovery.data.aligned import align_sites, consensus
from ems.discovery.data.sample import Sample
from ems.discovery.known.collection import Known
from ems.discovery.results import DiscoveredMotif, Entry
from ems.discovery.selection import Finding
from ems.enrichment.statistics import enrichment
from ems.io.regions import sequence_regions
from ems.models.catalogue import Discoverable
from ems.models.hits import Hits
from ems.models.profile.gaps import ungapped
from ems.models.profile.prosite import prosite
from ems.models.saved import MotifSet
from ems.sites.listing import Layout, Record, list_sites
from ems.sites.rows import site_objects


def _oriented(motif: Discoverable, whole: Sample) -> tuple[Discoverable, Hits]:
    """As three quarters of its sites read, or else whichever way comes first in the alphabet."""
    hits = whole.locate(motif)
    if whole.both_strands and len(hits.reverse):
        mirror, reverse = motif.mirrored(whole.alphabet), hits.reverse.mean()
        if reverse >= 0.75 or (reverse > 0.25 and mirror.name < motif.name):
            return mirror, whole.locate(mirror)
    return motif, hits


def _support(hits: Hits, sample: Sample) -> int:
    return len(np.unique(sample.units(hits.starts)))


def make_entries(
    findings: Iterable[Finding],
    sequences: Sequences,
    controls: Sample,
    how: MotifSet,
    known: Known,
) -> Iterator[Entry]:
    """`how` has the strand and the masking, to be saved with each motif."""
    whole = controls.with_sequences(sequences.codes)
    alphabet, scale = sequences.alphabet, len(whole) / len(controls)
    places = zip(sequences.names, whole.bounds.tolist(), sequence_regions(sequences), strict=False)
    records = [Record(*place, is_peak=bool(sequences.peaks)) for place in places]
    layout = Layout(whole.codes, alphabet, records)
    listed = (finding for finding in findings if not finding.says_nothing)
    for rank, finding in enumerate(listed, 1):
        motif, hits = _oriented(finding.motif, whole)
        aligned = align_sites(whole.codes, hits, len(motif.name), alphabet.size)
        profile, d, gaps = motif.summary(hits, aligned.counts, whole.background)
        frequencies, matrix = profile.frequencies[profile.usual], ungapped(profile)
        listing, matches = list_sites(motif, hits, layout), known.good_matches(matrix)
        support, in_controls = _support(hits, whole), _support(controls.locate(motif), controls)
        found = DiscoveredMotif(
            rank=rank,
            motif=motif.name,
            consensus=consensus(frequencies, alphabet),
            l=len(motif.name),
            d=d,
            support=support,
            control_support=round(in_controls * scale),
            enrichment=enrichment(support, in_controls, scale),
            evalue=math.exp(finding.evidence.log_evalue),
            sites=site_objects(listing),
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
            window=finding.window or None,
            _saved=how._replace(motifs=[motif]),
            _alphabet=alphabet,
        )
        yield Entry(found, finding.evidence.log_evalue, aligned, matrix, listing, matches)
