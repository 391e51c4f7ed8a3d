"""The report: each motif's logo, indels, spacers and sites."""

import re
from typing import Any

import numpy as np

from ems.core.alphabet import Alphabet
from ems.discovery.output.cluster_map import cluster_map
from ems.discovery.output.known_page import page_values
from ems.discovery.results import Discovery, Entry
from ems.enrichment.statistics import SIGNIFICANT, scientific
from ems.models.matrix.likeness import Match
from ems.report.charts import indel_chart, place_chart, ranking_chart, spacer_chart
from ems.report.logo import logo
from ems.report.page import render
from ems.sites.rows import Site

_SHOWN_SITES = 100


def _aligned(site: Site) -> list[tuple[str, str, str]]:
    """For each motif position: the letters inserted before it, its letter, and its step."""
    columns, letters, inserted = [], iter(site.matched_text), ""
    for step in "".join(s * int(n) for n, s in re.findall(r"(\d+)(\D)", site.cigar)):
        if step == "I":
            inserted += next(letters).lower()
        else:
            columns.append((inserted, "-" if step == "D" else next(letters), step))
            inserted = ""
    return columns


def _comparison(entry: Entry, alphabet: Alphabet) -> list[tuple[Match | None, bytes]]:
    """The motif's logo and then its matches', each padded so that their columns line up."""
    rows = [(None, 0, entry.matrix), *((m, m.offset, m.frequencies) for m in entry.matches)]
    first = min(offset for _, offset, _ in rows)
    stop = max(offset + len(frequencies) for _, offset, frequencies in rows)
    return [
        (
            match,
            logo(frequencies, alphabet, margins=(offset - first, stop - offset - len(frequencies))),
        )
        for match, offset, frequencies in rows
        if entry.matches
    ]


def _section(entry: Entry, lengths: dict[str, int], alphabet: Alphabet) -> dict[str, Any]:
    motif, sites = entry.motif, entry.motif.sites
    # The share of a site's spare room that lies before it, which chance would spread evenly.
    listing = entry.listing
    room = np.array([lengths[record.name] for record in listing.records]) - listing.ends
    places = (listing.starts + 0.5) / (room + listing.starts + 1)
    shown = sorted(sites, key=lambda site: -site.score)[:: max(1, -(-len(sites) // _SHOWN_SITES))]
    alignments = [(site, _aligned(site)) for site in shown]
    charts = {}
    if entry.presence:
        charts["Sites along the ranking"] = ranking_chart(entry.presence, motif.effect > 0)
    charts |= {
        f"Lengths of the spacer after letter {gap.start}": spacer_chart(gap.lengths)
        for gap in motif.gaps
        if gap.kind == "spacer" and len(gap.lengths) > 1
    }
    if motif.model == "string" and motif.metric == "edit" and motif.d:
        rates = (counts / max(1, len(sites)) for counts in entry.aligned[1:])
        charts["Insertions and deletions by position"] = indel_chart(motif.motif, *rates)
    charts["Sites along the sequences"] = place_chart(places)
    free = [letter == alphabet.unknown for letter in motif.consensus]
    return {
        "motif": motif,
        "cases": entry.cases,
        "spelling": motif.consensus if alphabet.is_nucleic else motif.pattern or motif.consensus,
        "evalue": scientific(entry.log_evalue),
        "significant": motif.evalue < SIGNIFICANT,
        "logo": motif.logo().encode(),
        "comparison": _comparison(entry, alphabet),
        "free": free,
        "charts": charts,
        "central": np.count_nonzero(abs(places - 0.5) < 0.1) / max(1, len(sites)),
        "alignments": alignments,
        "widths": [max((len(a[i][0]) for _, a in alignments), default=0) for i in range(motif.l)],
    }


def report_page(discovery: Discovery) -> str:
    sequences = discovery.enrichment.input.sequences
    lengths = dict(zip(sequences.names, sequences.lengths.tolist(), strict=True))
    mapped = [
        (f"{motif.rank}. {motif.known_as or motif.consensus}", entry.clusters)
        for entry in discovery.entries
        if (motif := entry.motif).evalue < SIGNIFICANT
    ]
    return render(
        "discovery.html",
        sections=[_section(entry, lengths, sequences.alphabet) for entry in discovery.entries],
        total=len(sequences),
        map=cluster_map(mapped, discovery.enrichment.input),
        **page_values(discovery.enrichment),
    )
