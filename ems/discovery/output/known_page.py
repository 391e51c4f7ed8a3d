"""The report of known motifs and the motif-by-cluster heat map, which discovery's report reuses."""

import math
from typing import Any

from ems.discovery.evidence.effect import InCluster
from ems.discovery.inputs.read import Input
from ems.discovery.known.table import Row
from ems.discovery.results import Enrichment
from ems.enrichment.statistics import SIGNIFICANT, scientific
from ems.io.genes import Genes
from ems.report.charts import ranking_chart
from ems.report.heat_map import Tile, effect_colours, heat_map_picture
from ems.report.logo import Logo, logo_svg
from ems.report.page import render

_SCALE = (-3, -2, -1, 1, 2, 3)
"""The log2 ratios that the heat map's legend shows."""

MOST_DEPLETED = 20
"""The maximum number of groups of depleted motifs that a page shows."""


def _cell(test: InCluster) -> dict[str, Any]:
    log_evalue = min(test.log_evalue, test.log_depleted_evalue)
    is_significant = log_evalue < math.log(SIGNIFICANT)
    return {
        "effect": test.effect,
        "evalue": scientific(log_evalue),
        "colours": effect_colours(test.effect.size) if is_significant else None,
    }


def cluster_map(motifs: list[tuple[str, list[InCluster]]], read: Input) -> dict[str, Any] | None:
    """Return the template's values for the heat map, or None if there is nothing to show.

    Rows are sorted by the cluster in which they are most significant, which gives a diagonal.
    """
    if not read.members or not motifs:
        return None

    def strongest(motif: tuple[str, list[InCluster]]) -> int:
        return min(range(len(motif[1])), key=lambda cluster: motif[1][cluster].log_evalue)

    sizes = {name: int(has.sum()) for name, has in read.members.items()}
    return {
        "clusters": [(name, sizes[name]) for name in read.clusters],
        "rows": [(name, [*map(_cell, tests)]) for name, tests in sorted(motifs, key=strongest)],
        "scale": [(effect, effect_colours(effect)) for effect in _SCALE],
    }


def cluster_picture(values: dict[str, Any]) -> bytes:
    """Draw what `cluster_map` returned as SVG."""
    rows = [
        (name, [Tile(f"{cell['effect'].size:+.1f}", cell["colours"]) for cell in cells])
        for name, cells in values["rows"]
    ]
    scale = [Tile(f"{effect:+d}", colours) for effect, colours in values["scale"]]
    return heat_map_picture([name for name, _ in values["clusters"]], rows, "log2 of ratio", scale)


def _finding(leader: Row, run: Enrichment) -> dict[str, Any]:
    group, motifs = leader.motif.group, [row.motif for row in run.rows]
    similar = (m.name for m in motifs if m.group == group and m.status == "alike")
    explained = (m.group for m in motifs if m.explained_by == group)
    return {
        "motif": leader.motif,
        "evalue": scientific(leader.log_group_evalue),
        "logo": logo_svg(Logo(leader.matrix.frequencies, run.input.sequences.alphabet)),
        "ranking": ranking_chart(leader.presence, leader.motif.effect > 0)
        if leader.presence
        else None,
        "alike": list(dict.fromkeys(similar)),
        "explained": list(dict.fromkeys(explained)),
    }


def _depleted(run: Enrichment) -> list[dict[str, Any]]:
    """Return the best matrix of each group that is depleted in the cases, best first."""
    groups: dict[str, list[Row]] = {}
    for row in sorted(run.rows, key=lambda row: row.log_depleted_evalue):
        if row.motif.depleted_evalue < SIGNIFICANT:
            groups.setdefault(row.motif.group_id, []).append(row)
    return [
        {
            "motif": best.motif,
            "evalue": scientific(best.log_depleted_evalue),
            "logo": logo_svg(Logo(best.matrix.frequencies, run.input.sequences.alphabet)),
            "ranking": None,
            "alike": list(dict.fromkeys(row.motif.name for row in others)),
            "explained": [],
        }
        for best, *others in groups.values()
    ]


def page_values(run: Enrichment) -> dict[str, Any]:
    """Return what both reports need to show the known motifs and the method."""
    findings = [row for row in run.rows if row.motif.status == "finding"]
    known = {
        "findings": [_finding(row, run) for row in findings],
        "depleted": _depleted(run) if run.input.comparison == "cases" else [],
        "map": cluster_map([(row.motif.name, row.clusters) for row in findings], run.input),
        "groups": sum(row.leads for row in run.rows),
        "rows": [(row.motif, scientific(row.log_evalue)) for row in run.rows],
    }
    return {
        "name": run.input.title,
        "comparison": run.input.comparison,
        "known": known if run.rows else None,
        "facts": run.facts,
        "command": run.command,
        "missing_genes": source.missing if isinstance(source := run.input.source, Genes) else [],
        "warnings": run.warnings,
        "credit_jaspar": run.credit_jaspar,
        "most_depleted": MOST_DEPLETED,
        "threshold": SIGNIFICANT,
    }


def known_figures(values: dict[str, Any]) -> dict[str, bytes]:
    """Return the pictures among the `page_values`, by the names of their files."""
    if not (known := values["known"]):
        return {}
    figures = {"known_clusters": cluster_picture(known["map"])} if known["map"] else {}
    for stem, rows in (
        ("known", known["findings"]),
        ("depleted", known["depleted"][:MOST_DEPLETED]),
    ):
        for number, row in enumerate(rows, 1):
            figures |= {
                f"{stem}{number}_{kind}": row[kind] for kind in ("logo", "ranking") if row[kind]
            }
    return figures


def enrichment_page(run: Enrichment) -> tuple[str, dict[str, bytes]]:
    """Return the page and its pictures."""
    values = page_values(run)
    return render("enrichment.html", **values), known_figures(values)
