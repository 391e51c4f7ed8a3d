import json
import random

import pytest

from ems import discover_motifs, scan_motifs, scan_sites
from ems.core.alphabet import PROTEIN
from tests.cases import random_text
from tests.discovery.cases import holding, significant

pytestmark = pytest.mark.slow


def residues(chance, least, most=None):
    return random_text(chance, chance.randint(least, most or least), PROTEIN.letters)


def spans(sites):
    return {(site.sequence, site.start, site.end) for site in sites}


def test_a_repeated_domain_is_one_unit_with_all_its_copies_and_spacers():
    chance = random.Random(1)

    def domain():
        first, second = residues(chance, 2, 4), residues(chance, 3, 5)
        return f"YEC{first}CGKAF{residues(chance, 5)}LQRH{second}HTG"

    texts = [
        residues(chance, 40, 90)
        + "".join(domain() + residues(chance, 3) for _ in range(chance.randint(1, 4)))
        + residues(chance, 40, 90)
        for _ in range(25)
    ]
    [motif] = significant(discover_motifs(texts))
    assert motif.pattern == "Y-E-C-x(2,4)-C-G-K-A-F-x(5)-L-Q-R-H-x(3,5)-H-T-G"
    assert spans(motif.sites) == spans(scan_sites(texts, motif.pattern, 0))
    assert len(motif.sites) > 50


def test_peptides_give_their_anchors_with_the_bulge_as_a_spacer(tmp_path):
    chance = random.Random(2)
    texts = [
        residues(chance, 1) + chance.choice("LLM") + residues(chance, 5, 8) + chance.choice("VVL")
        for _ in range(400)
    ]
    motif = discover_motifs(texts, tmp_path)[0]
    assert motif.pattern == "<x-[LM]-x(5,8)-[VL]>"
    assert motif.support >= 360
    assert "&lt;x-[LM]-x(5,8)-[VL]&gt;" in (tmp_path / "report.html").read_text()
    assert json.loads((tmp_path / "motifs.json").read_text())["version"] == 2
    again = [s for s in scan_motifs(texts, tmp_path / "motifs.json") if s.motif == motif.motif]
    assert again == motif.sites


def test_a_motif_of_the_c_terminus_is_pinned_there():
    chance = random.Random(3)
    ends = [chance.choice("SA") + chance.choice("KR") + "L" for _ in range(40)]
    motif = discover_motifs([residues(chance, 100, 200) + end for end in ends])[0]
    assert motif.pattern.endswith("-L>")
    assert len(motif.sites) == 40


def test_a_string_in_two_sequences_does_not_outrank_a_profile():
    chance = random.Random(4)

    def site():
        return f"{chance.choice('LI')}{residues(chance, 1)}C{residues(chance, 1)}E"

    texts = holding(chance, 16, 200, site, letters=PROTEIN.letters)
    texts[:2] = [text[:9] + "WHMKWCYHQWM" + text[9:] for text in texts[:2]]
    assert discover_motifs(texts)[0].pattern in ("[LI]-x-C-x-E", "[IL]-x-C-x-E")
