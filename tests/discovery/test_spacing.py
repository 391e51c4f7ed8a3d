"""Pairs of motifs that keep a distance, and those that only seem to."""

import random
from xml.etree import ElementTree

import pytest

from ems.io.tables import read_table
from tests import oracles
from tests.cases import random_text
from tests.discovery.cases import blurred, discover_motifs, holding

pytestmark = pytest.mark.slow

A, B = "AAGTCCGTCA", "CATTGGCAGC"
MIRROR = oracles.reverse_complement


def spacings(folder, chance, special, spread=12):
    """Both motifs gather at the middle, and a tenth of the sequences hold what `special` gives."""
    texts = []
    for number in range(600):
        text = random_text(chance, 160)
        for copy in [special()] if number < 60 else [m for m in (A, B) if chance.random() < 0.5]:
            at = round(chance.gauss(80 - len(copy) / 2, spread))
            text = text[:at] + chance.choice([copy, MIRROR(copy)]) + text[at + len(copy) :]
        texts.append(text)
    found = discover_motifs(texts, folder, max_motifs=2, l=10)
    assert {motif.motif for motif in found} == {A, B}
    return [row for row in read_table(folder / "spacing.tsv") if float(row["evalue"]) < 0.05]


@pytest.mark.parametrize(
    ("left", "right", "row"),
    [
        (B, A, (B, A, "same")),
        (A, MIRROR(B), (A, B, "convergent")),
        (MIRROR(A), A, (A, A, "divergent")),
    ],
)
def test_a_planted_pair_has_its_gap_and_orientation(left, right, row, tmp_path):
    chance = random.Random(1)
    [best] = spacings(tmp_path, chance, lambda: left + random_text(chance, 17) + right)
    motifs = [best["motif_1"], best["motif_2"]]
    assert (*(motifs if row[2] == "same" else sorted(motifs)), best["orientation"]) == row
    assert (int(best["gap"]), int(best["seen"])) == (17, pytest.approx(60, abs=8))
    assert "Preferred spacings" in (tmp_path / "report.html").read_text()
    assert ElementTree.parse(tmp_path / "figures/spacing1.svg").findall(".//{*}text")


def test_a_motif_that_grows_towards_its_partner_keeps_the_gap(tmp_path):
    """A seventh of the sites are paired. At this length, those overlap by their faint ends."""
    chance = random.Random(4)
    texts = holding(chance, 60, 120, lambda: A + random_text(chance, 2) + B)
    texts += [text for word in (A, B) for text in holding(chance, 360, 120, word.upper)]
    discover_motifs(texts, tmp_path, max_motifs=2, l=16, metric="hamming")
    best = read_table(tmp_path / "spacing.tsv")[0]
    assert (int(best["gap"]), int(best["seen"])) == (2, pytest.approx(60, abs=6))


def test_motifs_that_are_sharply_central_are_no_pair(tmp_path):
    assert spacings(tmp_path, random.Random(2), lambda: A, spread=5) == []
    assert (tmp_path / "spacing.tsv").read_text().startswith("motif_1\tmotif_2\torientation\tgap")


def test_motifs_in_an_old_repeat_are_no_pair(tmp_path):
    chance = random.Random(3)
    parts = [random_text(chance, length) for length in (25, 9, 25)]

    def copy():
        before, between, after = (blurred(chance, part, 0.45) for part in parts)
        return before + A + between + B + after

    assert spacings(tmp_path, chance, copy) == []
