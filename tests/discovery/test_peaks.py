"""From peaks and a genome to named motifs."""

import random

import numpy as np
import pytest

import ems
from ems.core.alphabet import DNA
from ems.discovery.known import collection
from ems.io.tables import read_table
from ems.io.text import read_lines
from tests.cases import fasta, random_text
from tests.discovery.cases import blurred, discover_motifs, holding, significant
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
    assert cli("discover", bed, "--genome", genome, "-o", "found", "--all-motifs").status == 0
    rows = [row for row in read_table("found/motifs.tsv") if float(row["evalue"]) < 0.05]
    assert [(row["known_as"], row["known_id"][:6]) for row in rows] == [("REST", "MA0138")]
    sites = read_table("found/sites.tsv")
    for site, line in zip(sites, read_lines("found/sites.bed"), strict=True):
        start, end = int(site["start_1based"]) - 1, int(site["end_1based"])
        piece = text[start:end] if site["strand"] == "+" else reverse_complement(text[start:end])
        assert (site["matched_text"], site["peak"]) == (piece, f"p{start // 2000}")
        assert line.split()[:3] == [site["sequence"], str(start), str(end)]
    again = cli("scan", bed, "--genome", genome, "--motifs", "found/motifs.tsv", "--all-motifs").out
    assert sorted(again.splitlines()) == sorted(read_lines("found/sites.tsv"))
    page = "".join(read_lines("found/report.html"))
    assert "Aligned logo of REST" in page
    assert "doi:10.1093/nar/gkaf1209" in page


def test_other_controls_for_peaks(write):
    bed, genome, text = peaks_in_genome(write, lambda chance: "", count=60)
    others = write("c.bed", "".join(f"chr1 {2000 * n + 400} {2000 * n + 600}\n" for n in range(60)))
    sequences = write("c.fa", fasta([text[2000 * n + 400 :][:200] for n in range(60)]))
    for control, count in ((None, 0), (others, 0), (sequences, 0), ("shuffles", 1)):
        assert len(significant(discover_motifs(bed, genome=genome, control=control))) == count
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


def summits_in_genome(write, sites, offsets=(0,)):
    """`sites` has, for each word, the distances from a summit that it may lie at."""
    chance, pieces = random.Random(2), []
    for _ in range(200):
        text = list(random_text(chance, 2000))
        for word, *ranges in sites:
            for start in (1000 + chance.choice(each) - len(word) // 2 for each in ranges):
                text[start : start + len(word)] = word
        pieces.append("".join(text))
    places = [2000 * n + 1000 + offset for n in range(200) for offset in offsets]
    bed = write("p.bed", "".join(f"chr1\t{place}\t{place + 1}\n" for place in places))
    return {"sequences": bed, "genome": write("g.fa", as_fasta({"chr1": "".join(pieces)}))}


def test_each_motif_has_its_own_spread_and_what_the_flanks_share_is_none(write):
    everywhere = (COMMON, range(-280, -120), range(-80, 80), range(120, 280))
    peaks = summits_in_genome(
        write, [everywhere, ("CCATTGAGCT", range(-90, 90)), ("TGACGCAT", range(-8, 8))]
    )
    found = significant(discover_motifs(**peaks, strand="forward"))
    assert {motif.motif: motif.window for motif in found} == {"TGACGCAT": 25, "CCATTGAGCT": None}


def test_peaks_in_gc_rich_islands_keep_their_motif(write):
    """GC content alone tells these peaks from their flanks, but not from the other islands."""
    chance, site, pieces = random.Random(1), "CATTGGCAGC", []
    for number in range(900):
        island = "".join(chance.choices("ACGT", [1, 2, 2, 1], k=200))
        if number < 90:
            island = island[: number + 50] + site + island[number + 60 :]
        pieces += ["".join(chance.choices("ACGT", [2, 1, 1, 2], k=800)), island]
    bed = write("p.bed", "".join(f"chr1 {1000 * n + 800} {1000 * n + 1000}\n" for n in range(150)))
    genome = write("g.fa", as_fasta({"chr1": "".join(pieces)}))
    [found] = significant(discover_motifs(bed, genome=genome, strand="forward"))
    assert (found.motif, found.evalue < 1e-10) == (site, True)


def test_neighbouring_summits_count_once(write):
    once, thrice = (
        discover_motifs(**summits_in_genome(write, [("TGACGCAT", range(-3, 3))], offsets))
        for offsets in ((0,), (0, 6, 170))
    )
    assert [motif.l for motif in significant(thrice)] == [8]
    assert thrice[0].evalue > once[0].evalue ** 1.2


def test_wide_peaks_with_no_summits_are_searched_whole(write):
    peaks = summits_in_genome(write, [("CCATTGAGCT", range(150, 280))])
    write("p.bed", "".join(f"chr1 {2000 * n + 700} {2000 * n + 1300}\n" for n in range(200)))
    assert discover_motifs(**peaks, strand="forward")[0].support == 200


def test_a_rare_whole_site_among_common_halves():
    chance = random.Random(3)
    texts = holding(chance, 80, 200, lambda: "TGACTCA") + holding(
        chance, 920, 200, lambda: "ATGAC", 0.2
    )
    controls = holding(chance, 3000, 200, lambda: "ATGAC", 0.1)
    best = discover_motifs(texts, control=controls)[0]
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
    monkeypatch.setattr(collection, "read_jaspar", lambda: None)
    with pytest.warns(ems.EmsWarning, match="pip install pyjaspar"):
        assert ems.discover_motifs(texts)[0].known_as == ""


@pytest.mark.parametrize("shared", ["none", "all", "the strong ones"])
def test_peaks_are_not_enriched_against_others_of_their_kind(write, shared):
    """Neighbouring summits overlap, and two experiments share their best peaks."""
    _, genome, _ = peaks_in_genome(write, lambda chance: blurred(chance, REST), share=0.5)

    def summits(name, numbers):
        places = [2000 * n + 100 + by for n in numbers for by in (0, 90, 130)[: 1 + n % 3]]
        return write(name, "".join(f"chr1\t{place}\t{place + 1}\n" for place in places))

    common = {"none": [], "all": range(240), "the strong ones": range(120)}[shared]
    ours, theirs = (sorted({*common, *range(side, 240, 2)}) for side in (0, 1))
    options = {"genome": genome, "control": summits("b.bed", theirs)}
    assert significant(discover_motifs(summits("a.bed", ours), **options)) == []
