"""The files of `ems discover`."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from ems.discovery.results import Discovery
from ems.enrichment.statistics import scientific
from ems.io.atomic import write_text
from ems.io.tables import as_text, tsv
from ems.models.saved import to_json
from ems.sites.motif_file import SAVED_FILE
from ems.sites.rows import SiteTable, bed_lines

FILES = (SAVED_FILE, "motifs.tsv", "sites.tsv", "sites.bed", "motifs.meme", "report.html")
_COLUMNS = (
    *("rank", "motif", "consensus", "l", "d", "support", "control_support", "enrichment", "evalue"),
    *("model", "metric", "repeat", "known_as", "known_id", "known_evalue", "window"),
    "pattern",
)


def motif_table(discovery: Discovery) -> list[list[str]]:
    rows = [list(_COLUMNS)]
    for motif, log_evalue, *_ in discovery.entries:
        figures = {
            "enrichment": f"{motif.enrichment:.1f}",
            "evalue": scientific(log_evalue),
            "known_as": as_text(motif.known_as),
            "known_id": as_text(motif.known_id),
            "known_evalue": "" if motif.known_evalue is None else f"{motif.known_evalue:.2g}",
            "window": str(motif.window or ""),
        }
        rows.append([figures.get(column, str(getattr(motif, column))) for column in _COLUMNS])
    return rows


def _meme_lines(discovery: Discovery) -> Iterator[str]:
    """MEME's minimal format."""
    alphabet = discovery.sequences.alphabet
    yield f"MEME version 4\n\nALPHABET= {alphabet.letters}\n"
    if alphabet.is_nucleic:
        yield "strands: + -\n" if discovery.saved.strand == "both" else "strands: +\n"
    yield "Background letter frequencies"
    shares = zip(alphabet.letters, discovery.background, strict=True)
    yield " ".join(f"{letter} {share:.5f}" for letter, share in shares) + "\n"
    for entry in discovery.entries:
        motif = entry.motif
        yield f"MOTIF {motif.rank}-{motif.motif} {motif.consensus}"
        yield (
            f"letter-probability matrix: alength= {alphabet.size} w= {motif.l} "
            f"nsites= {len(motif.sites)} E= {scientific(entry.log_evalue)}"
        )
        yield from (" ".join(f"{share:.6f}" for share in row) for row in entry.matrix)
        yield ""


def write_files(discovery: Discovery, folder: Path, title: str) -> None:
    from ems.discovery.output.page import report_page

    listings = [entry.listing for entry in discovery.entries]
    table = SiteTable(scored=True, peaks=bool(discovery.sequences.peaks))
    contents: tuple[Iterable[str], ...] = (
        [to_json(discovery.saved)],
        [tsv(motif_table(discovery))],
        chain([table.header], *map(table.lines, listings)),
        chain(*map(bed_lines, listings)),
        (line + "\n" for line in _meme_lines(discovery)),
        [report_page(discovery, title)],
    )
    for name, lines in zip(FILES, contents, strict=True):
        write_text(folder / name, "".join(lines))
