"""The files of `ems discover` and `ems enrich`."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import chain, product
from pathlib import Path

from ems.discovery.known.table import EnrichedMotif, Row
from ems.discovery.output.folder import CLUSTERS_FILE, figure_files, write_folder
from ems.discovery.output.site_matrix import site_columns
from ems.discovery.results import DiscoveredMotif, Discovery, Enrichment, Entry, Spacing
from ems.enrichment.statistics import scientific
from ems.io.matrices.meme import MemeMotif, meme_text
from ems.io.tables import as_text, tsv
from ems.models.saved import to_json
from ems.sites.motif_file import SAVED_FILE
from ems.sites.rows import SiteTable, bed_lines

_COLUMNS = (
    *("rank", "motif", "consensus", "l", "d", "support", "control_support", "enrichment", "evalue"),
    *("model", "metric", "repeat", "known_as", "known_id", "known_evalue", "window"),
    *("pattern", "known_family", "known_species", "effect", "cluster"),
    *("position_from", "position_to"),
)
_SPACING_COLUMNS = ("motif_1", "motif_2", "orientation", "gap", "seen", "expected", "evalue")
_CLUSTER_COLUMNS = (
    *("cluster", "name", "effect", "evalue", "depleted_evalue", "case_share", "control_share"),
    *("kind", "id", "group"),
)


def motif_table(discovery: Discovery) -> list[list[str]]:
    """Return the headings and the rows of motifs.tsv."""
    rows = [list(_COLUMNS)]
    for entry in discovery.entries:
        motif = entry.motif
        figures = {
            "enrichment": f"{motif.enrichment:.2f}",
            "effect": f"{motif.effect:.2f}",
            "cluster": as_text(motif.cluster),
            "evalue": scientific(entry.evidence.log_evalue),
            "known_as": as_text(motif.known_as),
            "known_family": as_text(motif.known_family),
            "known_id": as_text(motif.known_id),
            "known_evalue": "" if motif.known_evalue is None else f"{motif.known_evalue:.2g}",
        }
        values = (figures.get(column, getattr(motif, column)) for column in _COLUMNS)
        rows.append(["" if value is None else str(value) for value in values])
    return rows


def _spacing_table(spacings: list[Spacing]) -> Iterator[Iterable[object]]:
    yield _SPACING_COLUMNS
    for first, second, orientation, gap, log_evalue, seen, expected in spacings:
        counts = seen[gap], f"{expected[gap]:.2f}"
        yield first.motif, second.motif, orientation, gap, *counts, scientific(log_evalue)


def _matrix_table(motifs: list[DiscoveredMotif], ids: list[str]) -> Iterator[Iterable[object]]:
    columns = site_columns(motifs, ids := [*dict.fromkeys(ids)])
    yield ["id", *columns]
    for name, *values in zip(ids, *columns.values(), strict=True):
        yield [as_text(name), *("" if math.isnan(value) else f"{value:g}" for value in values)]


def _known_table(rows: list[Row]) -> Iterator[list[str]]:
    yield (columns := [field.name for field in fields(EnrichedMotif)])
    for row in rows:
        motif = row.motif
        figures = {
            "case_share": f"{motif.case_share:.4f}",
            "control_share": f"{motif.control_share:.4f}",
            "enrichment": f"{motif.enrichment:.2f}",
            "evalue": scientific(row.log_evalue),
            "group_evalue": scientific(row.log_group_evalue),
            "effect": f"{motif.effect:.2f}",
            "depleted_evalue": scientific(row.log_depleted_evalue),
            "threshold": f"{motif.threshold:.2f}",
            "window": str(motif.window or ""),
        }
        yield [figures[c] if c in figures else as_text(getattr(motif, c)) for c in columns]


def _cluster_table(entries: list[Entry], run: Enrichment) -> Iterator[list[str]]:
    """Yield rows by cluster. In each, new motifs come before known ones, and the best first."""
    yield list(_CLUSTER_COLUMNS)
    new = [(e.clusters, (e.motif.motif, "new", "", e.motif.known_as)) for e in entries]
    known = [(r.clusters, (r.motif.name, "known", r.motif.id, r.motif.group)) for r in run.rows]
    for number, motifs in product(range(len(run.input.clusters)), (new, known)):
        for clusters, (name, *about) in sorted(motifs, key=lambda m: m[0][number].log_evalue):
            cluster, effect, log_evalue, log_depleted_evalue = clusters[number]
            yield [
                *map(as_text, (cluster, name)),
                f"{effect.size:.2f}",
                *map(scientific, (log_evalue, log_depleted_evalue)),
                f"{effect.case_share:.4f}",
                f"{effect.control_share:.4f}",
                *map(as_text, about),
            ]


def _cluster_files(entries: list[Entry], run: Enrichment) -> dict[str, str]:
    return {CLUSTERS_FILE: tsv(_cluster_table(entries, run))} if run.input.clusters else {}


def _meme_text(run: Enrichment, motifs: Iterable[MemeMotif]) -> str:
    return meme_text(run.input.sequences.alphabet, run.input.strand, run.background, motifs)


def _new_matrix(entry: Entry) -> MemeMotif:
    motif, evalue = entry.motif, scientific(entry.evidence.log_evalue)
    name = f"{motif.rank}-{motif.motif}"
    return MemeMotif(name, motif.consensus, entry.matrix, len(motif.sites), evalue)


def _known_matrix(row: Row) -> MemeMotif:
    matrix, evalue = row.matrix, scientific(row.log_group_evalue)
    name = matrix.identifier or matrix.name
    return MemeMotif(name, matrix.name, matrix.frequencies, matrix.sites, evalue)


def write_files(discovery: Discovery, folder: Path) -> None:
    """Write the files of `ems discover`."""
    from ems.discovery.output.page import report_page

    listings, run = [entry.listing for entry in discovery.entries], discovery.enrichment
    table = SiteTable(scored=True, peaks=bool(run.input.sequences.peaks), genes=run.input.genes)
    page, figures = report_page(discovery)
    shown = [e for e in discovery.entries if e.evidence.is_significant or discovery.all_motifs]
    files = {
        SAVED_FILE: to_json(discovery.saved),
        "motifs.tsv": tsv(motif_table(discovery)),
        "sites.tsv": "".join(chain([table.header], *map(table.lines, listings))),
        "sites.bed": "".join(line for each in shown for line in bed_lines(each.listing, set())),
        "matrix.tsv": tsv(_matrix_table([each.motif for each in shown], run.input.ids)),
        "spacing.tsv": tsv(_spacing_table(discovery.spacings)),
        "enriched.tsv": tsv(_known_table(run.rows)),
        "motifs.meme": _meme_text(run, map(_new_matrix, discovery.entries)),
        "report.html": page,
    }
    files |= _cluster_files(discovery.entries, run) | figure_files(figures)
    write_folder(folder, files, run.command)


def write_enrichment(run: Enrichment, folder: Path) -> None:
    """Write the files of `ems enrich`."""
    from ems.discovery.output.known_page import enrichment_page

    page, figures = enrichment_page(run)
    files = {
        "enriched.tsv": tsv(_known_table(run.rows)),
        "motifs.meme": _meme_text(run, (_known_matrix(row) for row in run.rows if row.leads)),
        "report.html": page,
    }
    write_folder(folder, files | _cluster_files([], run) | figure_files(figures), run.command)
