"""From peaks and a genome to named motifs."""

import random

import numpy as np
import pytest

import ems
from ems.core.alphabet import DNA
from ems.discovery.annotate import naming
from ems.io.tables import read_table
from ems.io.text import read_lines
from tests.cases import fasta, random_text
from tests.discovery.cases import blurred, holding, significant
from tests.io.genomes import as_fasta
from tests.io.test_matrices import meme
from tests.oracles import reverse_complement

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ems.EmsWarning")]

REST, COMMON = "TTCAGCACCATGGACAGCGCC", "GTACCGTTAG"


def peaks_in_genome(write, site, count=240, share=0.6):
    """Peaks take a tenth of a genome in which one word is common everywhere."""
    chance = random.Random(1)
    pieces = holding(chance, 10 * count, 200, lambda: COMMON, share=1)
    for number in range(0, int(10 * count * share), 10):
        pieces[number] = pieces[number][:90] + (site(chance) + pieces[number][90:])[:110]
    rows = (f"chr1\t{2000 * n}\t{2000 * n + 200}\tp{n}\t0\t{'+-'[n % 2]}\n" for n in range(count))
    return (
        write("p.bed", "".join(rows)),
        write("g.fa", as_fasta({"chr1": (text := "".join(pieces))})),
        text,
    )


def test_a_factor_is_found_named_and_placed(cli, write):
    bed, genome, text = peaks_in_genome(write, lambda chance: blurred(chance, REST, 0.1))
    assert cli("discover", bed, "--genome", genome, "-o", "found").status == 0
    rows = [row for row in read_table("found/motifs.tsv") if float(row["evalue"]) < 0.05]
    assert [(row["known_as"], row["known_id"][:6]) for row in rows] == [("REST", "MA0138")]
    sites = read_table("found/sites.tsv")
    for site, line in zip(sites, read_lines("found/sites.bed"), strict=True):
        start, end = int(site["start_1based"]) - 1, int(site["end_1based"])
        piece = text[start:end] if site["strand"] == "+" else reverse_complement(text[start:end])
        assert (site["matched_text"], site["peak"]) == (piece, f"p{start // 2000}")
        assert line.split()[:3] == [site["sequence"], str(start), str(end)]
    again = cli("scan", bed, "--genome", genome, "--motifs", "found/motifs.tsv").out
    assert sorted(again.splitlines()) == sorted(read_lines("found/sites.tsv"))
    page = "".join(read_lines("found/report.html"))
    assert "Aligned logo of REST" in page
    assert "cite JASPAR" in page


def test_other_controls_for_peaks(write):
    bed, genome, text = peaks_in_genome(write, lambda chance: "", count=60)
    others = write("c.bed", "".join(f"chr1 {2000 * n + 400} {2000 * n + 600}\n" for n in range(60)))
    sequences = write("c.fa", fasta([text[2000 * n + 400 :][:200] for n in range(60)]))
    for control, count in ((None, 0), (others, 0), (sequences, 0), ("shuffles", 1)):
        assert len(significant(ems.discover_motifs(bed, genome=genome, control=control))) == count
    for control, count in ((None, 0), ("shuffles", 1)):
        options = {"genome": genome, "rank": True, "quorum": 25, "control": control}
        assert (
            len(
                significant(
                    ems.find_structured_motifs(bed, "N{5}[0]N{5}", strand="both", **options)
                )
            )
            == count
        )


def test_a_rare_whole_site_among_common_halves():
    chance = random.Random(3)
    texts = holding(chance, 80, 200, lambda: "TGACTCA") + holding(
        chance, 920, 200, lambda: "ATGAC", 0.2
    )
    controls = holding(chance, 3000, 200, lambda: "ATGAC", 0.1)
    best = ems.discover_motifs(texts, control=controls)[0]
    assert "TGACTCA" in best.motif + " " + reverse_complement(best.motif)
    assert best.evalue < 0.05


def test_names_from_a_file_stay_text(cli, write):
    chance, word = random.Random(1), "GACCTTAGCATG"
    write("in.fa", fasta(holding(chance, 30, 60, lambda: word)))
    tables = [
        np.eye(4)[DNA.encode(each.encode())] * 9 + 1 for each in (random_text(chance, 12), word)
    ]
    write("known", meme(tables[0], "a other") + meme(tables[1], "@id =<script>x</script>"))
    cli("discover", "in.fa", "-o", "found", "--known", "known")
    row, page = read_table("found/motifs.tsv")[0], "".join(read_lines("found/report.html"))
    assert (row["known_as"], row["known_id"]) == ("'=<script>x</script>", "'@id")
    assert ("<script" in page, "&lt;script" in page, "JASPAR" in page) == (False, True, False)
    poor = ems.discover_motifs("in.fa", known=write("poor", meme(tables[0])))[0]
    assert (poor.known_as, poor.known_id, poor.known_evalue) == ("", "", None)
    assert "no matrix" in cli("discover", "in.fa", "-o", "x", "--known", write("e", "")).err


def test_rna_and_a_missing_jaspar_get_no_names(monkeypatch):
    texts = holding(random.Random(1), 30, 60, lambda: REST)
    assert ems.discover_motifs(texts)[0].known_as == "REST"
    assert ems.discover_motifs(texts, alphabet="rna")[0].known_as == ""
    monkeypatch.setattr(naming, "read_jaspar", lambda: None)
    with pytest.warns(ems.EmsWarning, match="pip install pyjaspar"):
        assert ems.discover_motifs(texts)[0].known_as == ""
