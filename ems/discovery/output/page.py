"""The report: each motif's logo, indels, spacers and sites."""

import math
import re
from typing import Any

from ems.core.alphabet import Alphabet, Array
from ems.discovery.inputs.read import Input
from ems.discovery.output.known_page import cluster_map, cluster_picture, known_figures, page_values
from ems.discovery.results import DiscoveredMotif, Discovery, Entry, Spacing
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
from ems.report.logo import Logo, logo_svg
from ems.report.page import render
from ems.sites.rows import Site

_SHOWN_SITES = 100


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
    """Return the logos of a motif and its known matches, padded so that their columns line up."""
    rows = [(None, 0, entry.matrix), *((m, m.offset, m.frequencies) for m in entry.matches)]
    first = min(offset for _, offset, _ in rows)
    stop = max(offset + len(frequencies) for _, offset, frequencies in rows)
    return [
        (
            match,
            logo_svg(
                Logo(
                    frequencies,
                    alphabet,
                    margins=(offset - first, stop - offset - len(frequencies)),
                )
            ),
        )
        for match, offset, frequencies in rows
        if entry.matches
    ]


def _position_chart(entry: Entry, read: Input, origins: Array) -> bytes:
    (sequences, starts, ends), first_letter = entry.everywhere, 0 if read.origin_name else 1
    middles = (starts + ends) // 2 - origins[sequences] + first_letter
    first, last = -int(origins.max()), int((read.sequences.lengths - origins).max()) - 1
    start, stop = entry.motif.position_from, entry.motif.position_to
    enriched_at = None if start is None or stop is None else (start, stop)
    return position_chart(
        middles, (first + first_letter, last + first_letter), enriched_at, read.origin_name
    )


def _label(motif: DiscoveredMotif, alphabet: Alphabet) -> str:
    """Return a motif's label, which is the same throughout the page."""
    spelling = motif.consensus if alphabet.is_nucleic else motif.pattern or motif.consensus
    return f"{motif.rank}. {spelling}" + (f" ({motif.known_as})" if motif.known_as else "")


def _section(entry: Entry, lengths: Array, read: Input) -> dict[str, Any]:
    motif, sites, alphabet = entry.motif, entry.motif.sites, read.sequences.alphabet
    # Each site's start as a fraction of its possible starts, which is uniform under the null.
    sequences, starts, ends = entry.everywhere
    relative_starts = (starts + 1 / 2) / (lengths[sequences] - ends + starts + 1)
    shown = sorted(sites, key=lambda site: -site.score)[:: max(1, -(-len(sites) // _SHOWN_SITES))]
    alignments = [(site, _aligned(site)) for site in shown]
    charts = {}
    if entry.presence:
        charts["ranking", "Sites along the ranking"] = ranking_chart(
            entry.presence, motif.effect > 0
        )
    for gap in motif.gaps:
        if gap.kind == "spacer" and len(gap.lengths) > 1:
            title = f"Lengths of the spacer after position {gap.start}"
            charts[f"spacer{gap.start}", title] = spacer_chart(gap.lengths)
    if motif.model == "string" and motif.metric == "edit" and motif.d:
        rates = (counts / max(1, len(sites)) for counts in entry.aligned[1:])
        charts["indels", "Insertions and deletions by position"] = indel_chart(motif.motif, *rates)
    if read.origins is None:
        charts["position", "Sites along the sequences"] = place_chart(relative_starts)
    elif not entry.is_fixed:
        charts["position", "Sites by position"] = _position_chart(entry, read, read.origins)
    free = [letter == alphabet.unknown for letter in motif.consensus]
    return {
        "motif": motif,
        "label": _label(motif, alphabet),
        "also_like": [*dict.fromkeys(match.matrix.name for match in entry.matches)][1:],
        "holders": len({record.offset for record in entry.listing.records}),
        "tested_enrichment": entry.tested_enrichment,
        "cases": entry.cases,
        "counted_in": entry.counted_in,
        "control_fraction": entry.control_fraction,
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
    """Return the heading of the column that names each site's gene or peak, if there is one."""
    if read.are_genes:
        return "Gene"
    return "Peak" if read.sequences.peaks else ""


def report_page(discovery: Discovery) -> tuple[str, dict[str, bytes]]:
    """Return the page and its pictures, by the names of their files."""
    read = discovery.enrichment.input
    lengths = read.sequences.lengths
    mapped = [
        (_label(motif, read.sequences.alphabet), entry.clusters)
        for entry in discovery.entries
        if (motif := entry.motif).evalue < SIGNIFICANT
    ]
    sections = [_section(entry, lengths, read) for entry in discovery.entries]
    clusters, pairs = cluster_map(mapped, read), _pairs(discovery.spacings)
    values = page_values(discovery.enrichment)

    figures = known_figures(values) | ({"clusters": cluster_picture(clusters)} if clusters else {})
    for section in (each for each in sections if each["significant"] or discovery.all_motifs):
        rank = section["motif"].rank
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
        has_strands=read.both_strands,
        unit=read.sequences.alphabet.unit,
        **values,
    )
    return page, figures
