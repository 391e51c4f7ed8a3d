"""The report of the known motifs, which is also a section of discovery's."""

from typing import Any

from ems.discovery.known.table import Row
from ems.discovery.results import Enrichment
from ems.enrichment.statistics import SIGNIFICANT, scientific
from ems.report.logo import logo
from ems.report.page import render


def _finding(leader: Row, run: Enrichment) -> dict[str, Any]:
    group, motifs = leader.motif.group, [row.motif for row in run.rows]
    alike = (m.name for m in motifs if m.group == group and m.status == "alike")
    explained = (m.group for m in motifs if m.explained_by == group)
    return {
        "motif": leader.motif,
        "evalue": scientific(leader.log_group_evalue),
        "logo": logo(leader.matrix.frequencies, run.input.sequences.alphabet),
        "alike": list(dict.fromkeys(alike)),
        "explained": list(dict.fromkeys(explained)),
    }


def page_values(run: Enrichment) -> dict[str, Any]:
    known = {
        "findings": [_finding(row, run) for row in run.rows if row.motif.status == "finding"],
        "groups": sum(row.leads for row in run.rows),
        "rows": [(row.motif, scientific(row.log_evalue)) for row in run.rows],
    }
    return {
        "name": run.input.title,
        "known": known if run.rows else None,
        "facts": run.facts,
        "warnings": run.warnings,
        "credit_jaspar": run.credit_jaspar,
        "threshold": SIGNIFICANT,
    }


def enrichment_page(run: Enrichment) -> str:
    return render("enrichment.html", **page_values(run))
