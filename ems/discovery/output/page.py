"""The report: each motif's logo, indels, spacers and sites."""

import math
import re
from typing import Any

import numpy as np

from ems.core.alphabet import Alphabet, Array
from ems.discovery.inputs.read import Input
from ems.discovery.output.known_page import cluster_map, cluster_picture, known_figures, page_values
from ems.discovery.results import Discovery, Entry, Spacing
from ems.enrichment.statistics import SIGNIFICANT, scientific
from ems.models.matrix.likeness import Match
from ems.report.charts import (
    gap_chart,
    indel_chart,
    place_chart,
    position_chart,
    ranking_chart,
    spacer_chart,
)
from ems.report.logo import logo
from ems.report.page import render
from ems.sites.rows import Site

_SHOWN_SITES = 100
_CENTRAL = 0.2
"""The middle share of a sequence, in which a site counts as central."""


def _aligned(site: Site) -> list[tuple[str, str, str]]:
    """Return, for each motif position, the letters inserted before it, its letter and its step."""
    columns, letters, inserted = [], iter(site.matched_text), ""
    for step in "".join(s * int(n) for n, s in re.findall(r"(\d+)(\D)", site.cigar)):
        if step == "I":
            inserted += next(letters).lower()
        else:
            columns.append((inserted, "-" if step == "D" else next(letters), step))
            inserted = ""
    return columns


def _comparison(entry: Entry, alphabet: Alphabet) -> list[tuple[Match | None, bytes]]:
    """Return the motif's logo and then its matches', each padded so that the columns line up."""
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


def _position_chart(entry: Entry, numbers: dict[str, int], read: Input, origins: Array) -> bytes:
    listing, first_letter = entry.listing, 0 if read.origin_name else 1
    own = origins[np.array([numbers[record.name] for record in listing.records], np.int64)]
    middles = (listing.starts + listing.ends) // 2 - own + first_letter
    first, last = -int(origins.max()), int((read.sequences.lengths - origins).max()) - 1
    start, stop = entry.motif.position_from, entry.motif.position_to
    gathered = None if start is None or stop is None else (start, stop)
    return position_chart(
        middles, (first + first_letter, last + first_letter), gathered, read.origin_name
    )


def _section(entry: Entry, numbers: dict[str, int], lengths: Array, read: Input) -> dict[str, Any]:
    motif, sites, alphabet = entry.motif, entry.motif.sites, read.sequences.alphabet
    # The share of a site's spare room that lies before it, which chance would spread evenly.
    listing = entry.listing
    room = np.array([lengths[numbers[record.name]] for record in listing.records]) - listing.ends
    places = (listing.starts + 1 / 2) / (room + listing.starts + 1)
    shown = sorted(sites, key=lambda site: -site.score)[:: max(1, -(-len(sites) // _SHOWN_SITES))]
    alignments = [(site, _aligned(site)) for site in shown]
    charts = {}
    if entry.presence:
        charts["ranking", "Sites along the ranking"] = ranking_chart(
            entry.presence, motif.effect > 0
        )
    for gap in motif.gaps:
        if gap.kind == "spacer" and len(gap.lengths) > 1:
            title = f"Lengths of the spacer after letter {gap.start}"
            charts[f"spacer{gap.start}", title] = spacer_chart(gap.lengths)
    if motif.model == "string" and motif.metric == "edit" and motif.d:
        rates = (counts / max(1, len(sites)) for counts in entry.aligned[1:])
        charts["indels", "Insertions and deletions by position"] = indel_chart(motif.motif, *rates)
    charts["position", "Sites along the sequences"] = (
        place_chart(places)
        if read.origins is None
        else _position_chart(entry, numbers, read, read.origins)
    )
    free = [letter == alphabet.unknown for letter in motif.consensus]
    return {
        "motif": motif,
        "cases": entry.cases,
        "counted_in": entry.counted_in,
        "spelling": motif.consensus if alphabet.is_nucleic else motif.pattern or motif.consensus,
        "evalue": scientific(entry.evidence.log_evalue),
        "terms": (terms := entry.evidence.deciding),
        "inflation": entry.evidence.inflation.at(terms.variance),
        "tail": entry.tail,
        "is_fixed": entry.is_fixed,
        "significant": motif.evalue < SIGNIFICANT,
        "logo": motif.logo().encode(),
        "comparison": _comparison(entry, alphabet),
        "free": free,
        "charts": charts,
        "central": np.count_nonzero(abs(places - 1 / 2) < _CENTRAL / 2) / max(1, len(sites)),
        "alignments": alignments,
        "widths": [max((len(a[i][0]) for _, a in alignments), default=0) for i in range(motif.l)],
    }


def _pairs(spacings: list[Spacing]) -> list[dict[str, Any]]:
    """Return a plot for each pair and orientation that has a significant gap, best first."""
    groups: dict[tuple[int, int, str], list[Spacing]] = {}
    for each in spacings:
        if each.log_evalue < math.log(SIGNIFICANT):
            arrangement = each.first.rank, each.second.rank, each.orientation
            groups.setdefault(arrangement, []).append(each)
    pairs = []
    for (first, second, orientation), (best, *others) in groups.items():
        gaps = [each.gap for each in (best, *others)]
        title = f"Sequences with motifs {first} and {second}; orientation: {orientation}"
        chart = gap_chart(title, best.seen, best.expected, gaps)
        pairs.append(
            {"best": best, "gaps": gaps, "evalue": scientific(best.log_evalue), "chart": chart}
        )
    return pairs


def _source_heading(read: Input) -> str:
    """Return what the sequences were cut round, to head the column that names it."""
    if read.are_genes:
        return "Gene"
    return "Peak" if read.sequences.peaks else ""


def report_page(discovery: Discovery) -> tuple[str, dict[str, bytes]]:
    """Return the page and its pictures, by the names of their files."""
    read = discovery.enrichment.input
    numbers = {name: number for number, name in enumerate(read.sequences.names)}
    lengths = read.sequences.lengths
    mapped = [
        (f"{motif.rank}. {motif.known_as or motif.consensus}", entry.clusters)
        for entry in discovery.entries
        if (motif := entry.motif).evalue < SIGNIFICANT
    ]
    sections = [_section(entry, numbers, lengths, read) for entry in discovery.entries]
    clusters, pairs = cluster_map(mapped, read), _pairs(discovery.spacings)
    values = page_values(discovery.enrichment)

    figures = known_figures(values) | ({"clusters": cluster_picture(clusters)} if clusters else {})
    for rank, section in enumerate(sections, 1):
        figures[f"motif{rank}_logo"] = section["logo"]
        figures |= {f"motif{rank}_{name}": chart for (name, _), chart in section["charts"].items()}
    figures |= {f"spacing{number}": pair["chart"] for number, pair in enumerate(pairs, 1)}
    page = render(
        "discovery.html",
        sections=sections,
        total=len(lengths),
        map=clusters,
        pairs=pairs,
        origin=read.origin_name,
        source_heading=_source_heading(read),
        is_aligned=read.origins is not None,
        **values,
    )
    return page, figures
