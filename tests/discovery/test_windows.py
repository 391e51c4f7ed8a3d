"""Aligned windows, in which a letter at a fixed offset can be the motif."""

import random

import pytest

from ems import EmsWarning, scan_motifs
from tests.cases import random_text
from tests.discovery.cases import discover_motifs, significant
from tests.oracles import DNA, PROTEIN

pytestmark = pytest.mark.slow


def window(chance, fixed, length=15, letters=PROTEIN):
    """`fixed` has the letters that some positions, counted from 1, may have."""
    return "".join(chance.choice(fixed.get(at, letters)) for at in range(1, length + 1))


def test_a_residue_is_shown_with_its_offset_and_its_anchor(tmp_path):
    chance = random.Random(1)
    cases = [window(chance, {8: "ST", 5: "R" if n < 50 else PROTEIN}) for n in range(200)]
    controls = [window(chance, {8: "ST"}) for _ in range(800)]
    [motif] = significant(discover_motifs(cases, tmp_path, control=controls))
    assert motif.pattern in ("R-x(2)-[ST]", "R-x(2)-[TS]")
    assert (motif.position_from, motif.position_to) == (5, 8)
    assert motif.support == len(motif.sites) == sum(text[4] == "R" for text in cases)
    assert {(site.start, site.end) for site in motif.sites} == {(4, 8)}
    assert "at this one position only" in (tmp_path / "report.html").read_text()
    scanned = [s for s in scan_motifs(cases, tmp_path / "motifs.json") if s.motif == motif.motif]
    assert {site.matched_text[::3] for site in scanned} == {"RS", "RT"}


def test_a_residue_that_lowers_a_score():
    chance = random.Random(2)
    texts = [window(chance, {8: "S", 9: "P" if n % 3 == 0 else PROTEIN}) for n in range(900)]
    texts[:3] = [text[:2] + "_" + text[3:12] + "___" for text in texts[:3]]
    scores = [chance.gauss(-0.6 * (text[8] == "P"), 1) for text in texts]
    [motif] = significant(discover_motifs(texts, score=scores))
    assert (motif.motif, motif.position_from, motif.effect < 0) == ("SP", 8, True)


def test_a_nucleotide_beside_a_splice_site_keeps_its_strand():
    chance, donor = random.Random(3), {21: "G", 22: "T"}
    cases = [window(chance, donor | {25: "GGGGGGACT"}, 40, DNA) for _ in range(300)]
    controls = [window(chance, donor, 40, DNA) for _ in range(300)]
    [motif] = significant(discover_motifs(cases, control=controls))
    assert (motif.consensus, motif.position_from, motif.position_to) == ("GTNNG", 21, 25)


def test_a_constant_column_is_no_finding():
    chance = random.Random(4)
    cases, controls = ([window(chance, {8: "Y"}) for _ in range(400)] for _ in "ab")
    assert significant(discover_motifs(cases, control=controls)) == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("start", [3, 6, 20])
def test_a_site_that_every_sequence_has_at_one_position_is_no_adapter(start):
    chance, word = random.Random(start), "GGTTCCAATC"
    texts = [
        random_text(chance, start) + word + random_text(chance, 35 - start) for _ in range(150)
    ]
    [motif] = significant(discover_motifs(texts, strand="forward"))
    assert (motif.motif, motif.support, motif.position_from) == (word, 150, start + 1)


def test_a_constant_run_after_a_barcode_is_an_adapter():
    chance, barcodes = random.Random(5), ("ACGTT", "CATGA", "TTAGC")
    reads = [chance.choice(barcodes) + "GGTTCCAATC" + random_text(chance, 30) for _ in range(150)]
    with pytest.warns(EmsWarning, match="GGTTCCAATC at the start"):
        assert significant(discover_motifs(reads)) == []
