import random

import numpy as np
import pytest

from tests import oracles
from tests.cases import random_text
from tests.discovery.cases import (
    blurred,
    discover_motifs,
    holding,
    resembles,
    significant,
)

pytestmark = pytest.mark.slow

LEFT, RIGHT = "TTGACGC", "GATAACT"


def only_motif(texts, **options):
    [motif] = significant(discover_motifs(texts, **options))
    return motif


@pytest.mark.parametrize("count", [40, 300])
def test_a_spacer_of_variable_length(count):
    chance = random.Random(count)

    def site():
        spacer = random_text(chance, chance.randint(9, 13))
        return blurred(chance, LEFT) + spacer + blurred(chance, RIGHT)

    motif = only_motif(holding(chance, count, 100, site))
    [gap] = motif.gaps
    assert (gap.kind, list(gap.lengths)) == ("spacer", [9, 10, 11, 12, 13])
    assert (motif.motif[: gap.start], motif.motif[gap.end :]) == (LEFT, RIGHT)
    ends = [site.matched_text[:7] + site.matched_text[-7:] for site in motif.sites]
    assert sum(oracles.mismatches(each, LEFT + RIGHT) <= 3 for each in ends) >= 0.9 * count
    assert (motif.l, motif.d) == (len(motif.motif), max(site.edits for site in motif.sites))


def test_a_short_spacer_is_not_taken_for_several_indels():
    chance, lengths = random.Random(1), [2] * 6 + [3, 4, 5, 6]

    def site():
        spacer = random_text(chance, chance.choice(lengths))
        return blurred(chance, f"TC{LEFT}") + spacer + blurred(chance, f"{RIGHT}GA")

    [gap] = only_motif(holding(chance, 400, 100, site)).gaps
    assert gap.lengths == pytest.approx({n: lengths.count(n) / 10 for n in lengths}, abs=0.06)


@pytest.mark.parametrize(
    ("kind", "other"), [("insertion", f"{LEFT}T{RIGHT}"), ("deletion", LEFT + RIGHT[1:])]
)
def test_an_indel_at_one_column(kind, other):
    chance = random.Random(1)
    sites = iter([other] * 3 + [LEFT + RIGHT] * 7 for _ in range(300))
    texts = holding(chance, 300, 100, lambda: blurred(chance, chance.choice(next(sites))), 0.7)
    motif = only_motif([chance.choice([text, oracles.reverse_complement(text)]) for text in texts])
    [gap] = motif.gaps
    assert (motif.model, gap.kind) == ("profile", kind)
    assert min(gap.lengths.values()) == pytest.approx(0.3, abs=0.08)
    assert resembles(motif.motif, LEFT + RIGHT)


@pytest.mark.parametrize("count", [40, 400])
def test_sites_with_no_indels_get_none_and_their_frequencies_are_learnt(count):
    chance = random.Random(2)
    columns = ["T", "G", "AG", "C", "ACGT", "CT", "A", "T", "G", "GT", "C", "A", "C"]
    motif = only_motif(holding(chance, count, 80, lambda: "".join(map(chance.choice, columns))))
    assert (motif.model, motif.metric, motif.gaps) == ("profile", "hamming", ())
    assert {len(site.matched_text) for site in motif.sites} == {motif.l}
    truth = [[(letter in column) / len(column) for letter in "ACGT"] for column in columns]
    start = motif.consensus.index("TGRC")
    assert motif.l <= 14
    assert motif.frequencies[start : start + 13] == pytest.approx(np.array(truth), abs=0.2)


def test_a_faint_palindrome_in_few_sequences():
    chance = random.Random(3)
    texts = holding(
        chance, 18, 100, lambda: blurred(chance, f"AATGTC{random_text(chance, 6)}GACATT", 0.2)
    )
    assert "TGTCNNNNNNGACA" in only_motif(texts).consensus


def test_the_options_narrow_the_model():
    chance = random.Random(4)
    texts = holding(
        chance, 60, 80, lambda: LEFT + random_text(chance, chance.randint(0, 1)) + RIGHT
    )
    assert discover_motifs(texts, metric="hamming")[0].gaps == ()
    assert {motif.model for motif in discover_motifs(texts, model="string")} == {"string"}
    found = discover_motifs(texts, model="profile", l=[14, 15])
    assert {(motif.model, motif.l) for motif in found} <= {("profile", 14), ("profile", 15)}
    assert [gap.kind for gap in found[0].gaps] in (["insertion"], ["deletion"])


@pytest.mark.parametrize("seed", range(3))
def test_a_spacer_of_12_or_23_letters(seed):
    chance, planted = random.Random(seed), []

    def site():
        spacer = random_text(chance, chance.choice([12, 23]))
        planted.append(blurred(chance, "CACAGTG") + spacer + blurred(chance, "ACAAAAACC"))
        return planted[-1]

    motif = only_motif(holding(chance, 150, 120, site), strand="forward")
    assert motif.pattern == "C-A-C-A-G-T-G-x(12,23)-A-C-A-A-A-A-A-C-C"
    assert len({site.matched_text for site in motif.sites} & set(planted)) >= 135
    assert "spacer of 12 or 23" in motif.logo()


def test_a_motif_of_sixty_positions():
    chance = random.Random(5)
    long = random_text(chance, 60)
    motif = only_motif(holding(chance, 60, 150, lambda: blurred(chance, long, 0.25)))
    assert motif.motif in (long, oracles.reverse_complement(long))
