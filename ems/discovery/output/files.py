"""The files of `ems discover` and `ems enrich`."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import chain
from pathlib import Path

from ems.discovery.known.table import EnrichedMotif, Row
from ems.discovery.results import Discovery, Enrichment
from ems.enrichment.statistics import scientific
from ems.io.atomic import write_text
from ems.io.matrices.meme import MemeMotif, meme_text
from ems.io.tables import as_text, tsv
from ems.models.saved import to_json
from ems.sites.motif_file import SAVED_FILE
from ems.sites.rows import SiteTable, bed_lines

ENRICHMENT_FILES = ("enriched.tsv", "motifs.meme", "report.html")
FILES = (SAVED_FILE, "motifs.tsv", "sites.tsv", "sites.bed", *ENRICHMENT_FILES)
_COLUMNS = (
    *("rank", "motif", "consensus", "l", "d", "support", "control_support", "enrichment", "evalue"),
    *("model", "metric", "repeat", "known_as", "known_id", "known_evalue", "window"),
    *("pattern", "known_family", "known_species"),
)


def motif_table(discovery: Discovery) -> list[list[str]]:
    rows = [list(_COLUMNS)]
    for motif, log_evalue, *_ in discovery.entries:
        figures = {
            "enrichment": f"{motif.enrichment:.1f}",
            "evalue": scientific(log_evalue),
            "known_as": as_text(motif.known_as),
            "known_family": as_text(motif.known_family),
            "known_id": as_text(motif.known_id),
            "known_evalue": "" if motif.known_evalue is None else f"{motif.known_evalue:.2g}",
            "window": str(motif.window or ""),
        }
        rows.append([figures.get(column, str(getattr(motif, column))) for column in _COLUMNS])
    return rows


def _known_table(rows: list[Row]) -> Iterator[list[str]]:
    yield (columns := [field.name for field in fields(EnrichedMotif)])
    for motif, _, _, log_evalue, log_group_evalue in rows:
        figures = {
            "case_share": f"{motif.case_share:.4f}",
            "control_share": f"{motif.control_share:.4f}",
            "enrichment": f"{motif.enrichment:.2f}",
            "evalue": scientific(log_evalue),
            "group_evalue": scientific(log_group_evalue),
            "threshold": f"{motif.threshold:.2f}",
            "window": str(motif.window or ""),
        }
        yield [figures[c] if c in figures else as_text(getattr(motif, c)) for c in columns]


def _meme_text(run: Enrichment, motifs: Iterable[MemeMotif]) -> str:
    return meme_text(run.input.sequences.alphabet, run.input.strand, run.background, motifs)


def write_files(discovery: Discovery, folder: Path) -> None:
    from ems.discovery.output.page import report_page

    listings, run = [entry.listing for entry in discovery.entries], discovery.enrichment
    table = SiteTable(scored=True, peaks=bool(run.input.sequences.peaks))
    matrices = (
        MemeMotif(f"{m.rank}-{m.motif}", m.consensus, matrix, len(m.sites), scientific(log_evalue))
        for m, log_evalue, _, matrix, *_ in discovery.entries
    )
    contents: tuple[Iterable[str], ...] = (
        [to_json(discovery.saved)],
        [tsv(motif_table(discovery))],
        chain([table.header], *map(table.lines, listings)),
        chain(*(bed_lines(listing, set()) for listing in listings)),
        [tsv(_known_table(run.rows))],
        [_meme_text(run, matrices)],
        [report_page(discovery)],
    )
    for name, lines in zip(FILES, contents, strict=True):
        write_text(folder / name, "".join(lines))


def write_enrichment(run: Enrichment, folder: Path) -> None:
    from ems.discovery.output.known_page import enrichment_page

    leaders = (
        MemeMotif(m.identifier or m.name, m.name, m.frequencies, m.sites, scientific(log_evalue))
        for _, m, leads, _, log_evalue in run.rows
        if leads
    )
    contents = (tsv(_known_table(run.rows)), _meme_text(run, leaders), enrichment_page(run))
    for name, text in zip(ENRICHMENT_FILES, contents, strict=True):
        write_text(folder / name, text)
