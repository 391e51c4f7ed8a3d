"""The files of `ems discover`."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ems.discovery.results import Discovery, Entry
from ems.discovery.rounds import SIGNIFICANT
from ems.enrichment.statistics import scientific
from ems.io.atomic import write_text
from ems.io.tables import tsv
from ems.sites.rows import TABLE_HEADER, Site, bed_line, table_line

FILES = ("motifs.tsv", "sites.tsv", "sites.bed", "motifs.meme", "report.html")
_COLUMNS = ("rank", "motif", "consensus", "l", "d", "support", "control_support")
_SHOWN_SITES = 200


def motif_table(discovery: Discovery) -> list[list[str]]:
    rows = [[*_COLUMNS, "enrichment", "evalue"]]
    for entry in discovery.entries:
        figures = [f"{entry.motif.enrichment:.1f}", scientific(entry.log_evalue)]
        rows.append([*(str(getattr(entry.motif, column)) for column in _COLUMNS), *figures])
    return rows


def _frequencies(entry: Entry) -> np.ndarray:
    # A column that every site lacks has no counts, and so says nothing.
    counts = entry.profile.counts + (entry.profile.counts.sum(axis=1, keepdims=True) == 0)
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


def _meme_lines(discovery: Discovery) -> Iterator[str]:
    """MEME's minimal format."""
    alphabet = discovery.sequences.alphabet
    yield f"MEME version 4\n\nALPHABET= {alphabet.letters}\n"
    if alphabet.is_nucleic:
        yield "strands: + -\n" if discovery.matcher.both_strands else "strands: +\n"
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
        yield from (" ".join(f"{share:.6f}" for share in row) for row in _frequencies(entry))
        yield ""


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


def _page(discovery: Discovery, title: str) -> str:
    from ems.report.motif_plots import logo, site_plots
    from ems.report.page import render

    sequences = discovery.sequences
    lengths = dict(zip(sequences.names, sequences.lengths.tolist(), strict=True))
    sections = []
    for entry in discovery.entries:
        motif, profile = entry.motif, entry.profile
        places = [(s.start + s.end) / 2 / lengths[s.sequence] for s in motif.sites]
        shown = motif.sites[:: -(-len(motif.sites) // _SHOWN_SITES)]
        alignments = [(site, _aligned(site)) for site in sorted(shown, key=lambda s: s.edits)]
        sections.append(
            {
                "motif": motif,
                "evalue": scientific(entry.log_evalue),
                "significant": motif.evalue < SIGNIFICANT,
                "logo": logo(_frequencies(entry), len(motif.sites), sequences.alphabet),
                "plots": site_plots(motif.motif, profile.deletions, profile.insertions, places),
                "alignments": alignments,
                "widths": [max(len(a[i][0]) for _, a in alignments) for i in range(motif.l)],
            }
        )
    return render(
        "discovery.html",
        name=title,
        sections=sections,
        total=len(sequences),
        facts=discovery.facts,
        warning=discovery.warning,
        threshold=SIGNIFICANT,
    )


def write_files(discovery: Discovery, folder: Path, title: str) -> None:
    placed = [
        pair
        for entry in discovery.entries
        for pair in zip(entry.motif.sites, entry.records, strict=True)
    ]
    contents = (
        tsv(motif_table(discovery)),
        TABLE_HEADER + "".join(table_line(site) for site, _ in placed),
        "".join(bed_line(site, record.region) for site, record in placed),
        "\n".join(_meme_lines(discovery)) + "\n",
        _page(discovery, title),
    )
    for name, content in zip(FILES, contents, strict=True):
        write_text(folder / name, content)
