"""Rows that would look right and be wrong, and findings that are easily missed."""

import random

import pytest

from benchmarks.decoys import with_cpg, with_pair_bias
from ems import EmsWarning, enrich_motifs
from ems.discovery.inputs import prepare
from tests import oracles
from tests.cases import fasta, random_text
from tests.discovery.cases import (
    FIRST,
    SECOND,
    blurred,
    discover_motifs,
    holding,
    jaspar,
    resembles,
    significant,
    with_copies,
)
from tests.io.genomes import as_fasta

pytestmark = pytest.mark.slow


def planted(texts, word, count):
    return [text[:20] + word + text[20 + len(word) :] for text in texts[:count]] + texts[count:]


def test_cpg_alone_is_nothing_but_a_motif_may_hold_cpg():
    texts, controls = with_cpg("1500", "150", "0.8", "1"), with_cpg("1500", "150", "0.3", "1")
    rows = enrich_motifs(texts, control=controls, species="fly")
    assert min(min(row.evalue, row.depleted_evalue) for row in rows) > 0.05
    [motif] = significant(discover_motifs(planted(texts, "TCTCGCGAGA", 250), control=controls))
    assert resembles(motif.motif, "TCTCGCGAGA")


@pytest.mark.parametrize(("count", "length"), [(150, 200), (500, 30)])
def test_a_bias_in_pairs_of_amino_acids_is_no_motif_and_hides_none(count, length):
    texts = planted(with_pair_bias(str(count), str(length), "1"), "WHKMDEC", count // 2)
    assert ["WHKMDEC" in motif.motif for motif in significant(discover_motifs(texts))] == [True]


def test_proteins_against_controls_with_other_pairs():
    chance, texts = random.Random(1), with_pair_bias("600", "30", "1")
    controls = [random_text(chance, 30, oracles.PROTEIN) for _ in texts]
    [motif] = significant(discover_motifs(planted(texts, "WHKMDEC", 300), control=controls))
    assert "WHKMDEC" in motif.motif


def test_a_small_sure_difference_is_found_and_measured(write):
    chance = random.Random(2)
    texts, controls = (holding(chance, 6000, 40, lambda: SECOND, share) for share in (0.45, 0.35))
    [new] = significant(discover_motifs(texts, control=controls))
    [known] = enrich_motifs(texts, control=controls, known=write("k", jaspar({"k": SECOND})))
    assert (new.support, new.control_support) == pytest.approx((2700, 2100), rel=0.08)
    assert (known.case_share, known.control_share) == pytest.approx((0.45, 0.35), rel=0.08)
    assert (new.effect, known.effect) == pytest.approx((0.36, 0.36), abs=0.06)
    assert known.status == "finding"


def test_a_known_motif_that_is_rarer_in_the_cases(write, tmp_path):
    """The cases are full of another motif, which leaves less room for all else."""
    chance = random.Random(3)
    texts = holding(chance, 3000, 40, lambda: FIRST)
    controls = holding(chance, 3000, 40, lambda: SECOND, 0.1)
    known = write("k", jaspar({"more": FIRST, "fewer": SECOND, "crowded out": "ACCTA"}))
    rows = {
        row.name: row
        for row in enrich_motifs(texts, tmp_path / "out", control=controls, known=known)
    }
    fewer = rows["fewer"]
    assert (fewer.status, fewer.evalue > 1, fewer.effect < -3) == ("chance", True, True)
    assert [name for name, row in rows.items() if row.depleted_evalue < 0.05] == ["fewer"]
    assert "Depleted motifs" in (tmp_path / "out/report.html").read_text()


def test_what_is_found_in_a_part_is_tested_on_all(monkeypatch, write):
    chance = random.Random(4)
    texts = holding(chance, 4000, 50, lambda: SECOND, 0.02)
    options = {"control": [random_text(chance, 50) for _ in range(4000)]}
    known = write("k", jaspar({"k": SECOND, "other": FIRST}))
    results = []
    for letters in (1_000_000, 100_000):
        monkeypatch.setattr(prepare, "_SEARCHED_LETTERS", letters)
        [new] = significant(discover_motifs(texts, **options))
        results.append((new, enrich_motifs(texts, known=known, **options)[0]))
    (new, old), (new_in_part, old_in_part) = results
    assert (new.support, new_in_part.support) == pytest.approx((80, 80), abs=5)
    assert max(new.evalue, new_in_part.evalue) < 1e-12
    assert old_in_part.evalue == pytest.approx(old.evalue, rel=0.5, abs=0)


@pytest.mark.parametrize("seed", range(4))
def test_a_word_in_few_cases_comes_whole(seed):
    chance = random.Random(seed)
    word = random_text(chance, 13)
    texts = holding(chance, 40, 100, lambda: word, 0.65)
    [motif] = significant(discover_motifs(texts, control=holding(chance, 40, 100, str)))
    assert oracles.occurs(word, motif.motif, 0, strand="both")
    assert len(motif.consensus.replace("N", "")) <= 14
    assert (motif.support, motif.control_support) == pytest.approx((26, 0), abs=1)


@pytest.mark.parametrize("controlled", [False, True])
def test_a_minisatellite_in_one_sequence_is_no_evidence(controlled):
    chance = random.Random(5)
    texts = holding(chance, 12, 6000, str)
    texts[0] = blurred(chance, random_text(chance, 30) * 200, 0.08)
    controls = holding(chance, 60, 6000, str) if controlled else None
    assert significant(discover_motifs(texts, control=controls)) == []


@pytest.mark.filterwarnings("ignore:nearly all sequences share")
@pytest.mark.parametrize("raw", [False, True])
def test_selected_reads_give_their_core_and_no_barcode(raw):
    chance, core = random.Random(6), "TGATTGAT"

    def reads(share, first_barcodes):
        inserts = holding(chance, 5000, 16, lambda: blurred(chance, core, 0.03), share)
        barcodes = chance.choices(["CCAGCTG", "CCACGTC"], [first_barcodes, 1], k=5000)
        return [
            f"TGG{i}{b}TCGTATGCCG" if raw else i for i, b in zip(inserts, barcodes, strict=True)
        ]

    texts = reads(0.5, 3)
    [motif] = significant(discover_motifs(texts, control=reads(0, 0.3)))
    assert oracles.occurs(core, motif.motif, 0, strand="both")
    assert motif.l <= 9
    assert motif.support >= sum(core in text for text in texts)


@pytest.mark.filterwarnings("ignore:nearly all sequences share")
def test_a_site_in_the_primer_is_no_support():
    word = "GTTACCCGG"
    inserts = holding(random.Random(8), 600, 40, lambda: word, 0.3)
    best = discover_motifs([f"CATGAC{word}ATCTG{insert}" for insert in inserts])[0]
    assert oracles.occurs(word, best.motif, 0, strand="both")
    assert best.support == pytest.approx(180, abs=20)
    assert min(site.start for site in best.sites) >= 20


@pytest.mark.parametrize("difference", ["summits", "widths", "whole", "sequences"])
def test_halves_of_one_set_of_peaks_are_cut_alike(write, difference):
    chance, pieces, peaks = random.Random(7), [], []
    for number in range(600):
        pieces.append(random_text(chance, 493) + FIRST + random_text(chance, 493))
        peaks.append((1000 * number + 500, chance.randint(40, 360)))
    ours, theirs, genome = peaks[::2], peaks[1::2], "".join(pieces)
    options = {"genome": write("g.fa", as_fasta({"c": genome}))}
    control = write("b.bed", "".join(f"c\t{at - n}\t{at - n + 400}\n" for at, n in theirs))
    rows = (f"c\t{at - 50}\t{at + 50}\n" for at, _ in ours)
    if difference == "summits":
        rows = (f"c\t{at - n}\t{at - n + 400}\t.\t0\t.\t1.5\t-1\t-1\t{n}\n" for at, n in ours)
    cases = write("a.bed", "".join(rows))
    if difference == "whole":
        options["width"] = "whole"
    elif difference == "sequences":
        options, cases = {}, [genome[at - 50 : at + 50] for at, _ in ours]
        control = write("b.fa", fasta([genome[at - 200 : at + 200] for at, _ in theirs]))
    with pytest.warns(EmsWarning, match="has summits|differ in width|recut to match"):
        assert significant(discover_motifs(cases, control=control, **options)) == []


def test_the_order_of_the_input_changes_nothing_and_its_strand_little():
    texts = with_copies(random.Random(8), 300, 100, [FIRST, SECOND])
    controls = holding(random.Random(9), 300, 120, str)
    plain, turned, mirrored = (
        significant(discover_motifs(change(texts), control=change(controls)))
        for change in (list, lambda t: t[::-1], lambda t: [*map(oracles.reverse_complement, t)])
    )
    assert [(m.motif, m.evalue) for m in plain] == [(m.motif, m.evalue) for m in turned]
    assert [[resembles(a.motif, b.motif) for a in plain].count(True) for b in mirrored] == [1, 1]
