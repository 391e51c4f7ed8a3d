import random

import pytest

from ems import EmsError, EmsWarning
from ems.planted.generator import plant
from tests import oracles
from tests.cases import random_text
from tests.discovery.cases import (
    FIRST,
    SECOND,
    blurred,
    discover_motifs,
    holding,
    resembles,
    significant,
    with_copies,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("count", [60, 450])
def test_two_signals_give_two_motifs(count):
    texts = with_copies(random.Random(count), count, 100, [FIRST, SECOND])
    real = [motif for motif in discover_motifs(texts) if motif.evalue < 0.05]
    assert len(real) == 2
    for planted in (FIRST, SECOND):
        assert any(resembles(motif.motif, planted) for motif in real)
    for motif in real:
        holders = sum(oracles.occurs(motif.motif, t, motif.d, strand="both") for t in texts)
        assert motif.support == holders == len({site.sequence for site in motif.sites})
        assert motif.control_support < motif.support / 2


def test_proteins():
    texts = with_copies(random.Random(1), 30, 80, ["WHKLMDECY"], oracles.PROTEIN)
    assert oracles.occurs("HKLMDEC", discover_motifs(texts)[0].motif, 1)


def test_many_factors_get_a_row_each_up_to_the_most_asked_for():
    chance = random.Random(5)
    words = [random_text(chance, 11) for _ in range(12)]
    texts = [
        t for word in words for t in holding(chance, 50, 60, lambda w=word: blurred(chance, w))
    ]
    found = significant(discover_motifs(texts))
    assert sorted(w for w in words for motif in found if resembles(motif.motif, w)) == sorted(words)
    assert [motif.evalue for motif in found] == sorted(motif.evalue for motif in found)
    assert len(found) == 12
    assert len(discover_motifs(texts, max_motifs=2)) == 2
    with pytest.raises(EmsError, match="max_motifs"):
        discover_motifs(texts, max_motifs=0)


def test_two_motifs_with_a_half_in_common_are_not_blended():
    chance, words = random.Random(6), ["GATTACGCTT", "GATTATAGGC"]
    texts = [
        t for word in words for t in holding(chance, 150, 80, lambda w=word: blurred(chance, w))
    ]
    controls = [random_text(chance, 80) for _ in range(600)]
    found = significant(discover_motifs(texts, control=controls, strand="forward"))
    assert sorted(motif.consensus for motif in found) == words


def test_sites_at_one_offset_gain_no_flanks():
    chance = random.Random(7)
    texts = [f"{random_text(chance, 15)}{SECOND}{random_text(chance, 13)}" for _ in range(80)]
    assert discover_motifs(texts, strand="forward")[0].motif == SECOND


@pytest.mark.parametrize("options", [{}, {"model": "string"}, {"d": [0, 1]}])
def test_an_exact_word_in_skewed_sequences_comes_whole_and_with_no_indels(options):
    chance, word = random.Random(7), "TAGTTCAAATGAACTTA"
    best = discover_motifs(holding(chance, 30, 120, lambda: word, 0.5, "GGGCCCAT"), **options)[0]
    assert (best.motif, best.model, best.d, best.support) == (word, "string", 0, 15)


@pytest.mark.parametrize(("length", "options"), [(300, {}), (5000, {}), (5000, {"l": 15, "d": 0})])
def test_a_word_in_five_sequences(length, options):
    word = "GTCATTAGCCAGTAA"
    best = discover_motifs(holding(random.Random(8), 5, length, lambda: word), **options)[0]
    assert (best.motif, best.support) == (word, 5)
    assert best.evalue < 1e-6


def test_a_word_in_every_sequence_is_one_row():
    found = discover_motifs(holding(random.Random(9), 60, 100, lambda: SECOND))
    assert [motif.motif for motif in significant(found)] == [SECOND]


@pytest.mark.parametrize(("l", "d"), [(16, 3), (20, 4)])
def test_a_planted_string(l, d):
    instance = plant(l, d, seed=3)
    best = discover_motifs(instance.sequences)[0]
    assert (best.motif, best.model, best.d) == (instance.copies[0].motif, "string", d)


def test_constant_flanks_are_set_aside():
    chance, word = random.Random(10), "CCTTAGATCG"
    inserts = holding(chance, 120, 30, lambda: word, 0.5)
    reads = [
        f"{random_text(chance, 4)}ATCCAGAGTGACGCAGCA{text}TGGACACGGTGGCTTAGT" for text in inserts
    ]
    with pytest.warns(
        EmsWarning, match="ATCCAGAGTGACGCAGCA at the start and TGGACACGGTGGCTTAGT at the"
    ):
        found = discover_motifs(reads, strand="forward")
    assert [motif.motif for motif in significant(found)] == [word]


def test_padded_windows_of_peptides():
    chance = random.Random(11)
    windows = [
        "{}L{}K{}T{}".format(*(random_text(chance, n, oracles.PROTEIN) for n in (2, 1, 2, 7)))
        for _ in range(30)
    ]
    windows[:2] = "__" + windows[0][2:], windows[1][:-4] + "____"
    best = discover_motifs(windows)[0]
    assert (best.consensus, best.support, {site.start for site in best.sites}) == (
        "LXKXXT",
        30,
        {2},
    )
    assert best.evalue < 1e-9


@pytest.mark.parametrize(
    ("kind", "repeat"),
    [
        ("poly-A", "A" * 18),
        ("simple", "CA" * 10),
        ("interspersed", random_text(random.Random(0), 110)),
    ],
)
def test_a_repeat_is_flagged_and_is_no_motif_if_the_controls_share_it(kind, repeat):
    chance = random.Random(12)
    texts, controls = (
        holding(chance, 600, 150, lambda: blurred(chance, repeat, 0.1), 0.4) for _ in "ab"
    )
    texts[240:] = holding(chance, 360, 150, lambda: blurred(chance, SECOND), 0.25)
    found = significant(discover_motifs(texts))
    assert {(resembles(m.motif, SECOND), m.repeat) for m in found} == {(True, "no"), (False, kind)}
    [factor] = significant(discover_motifs(texts, control=controls))
    assert resembles(factor.motif, SECOND)


@pytest.mark.parametrize("repeat", ["UG" * 7, "U" * 10])
def test_a_repeat_that_is_the_signal_comes_first(repeat):
    chance = random.Random(13)
    texts = holding(chance, 600, 80, lambda: blurred(chance, repeat))
    texts += holding(chance, 15, 80, lambda: SECOND)
    best = discover_motifs([text.replace("T", "U") for text in texts])[0]
    assert best.repeat == "simple"
    assert repeat[:8] in best.motif


@pytest.mark.parametrize(
    "texts", [["A", "C"], ["NNNNNNNNNN"] * 3, ["", "ACGTACGTAC"], ["A" * 50] * 250]
)
@pytest.mark.filterwarnings("ignore::ems.EmsWarning")
def test_input_with_next_to_nothing_in_it(texts, tmp_path):
    assert significant(discover_motifs(texts, tmp_path)) == []
    assert "No motif is" in (tmp_path / "report.html").read_text()


def test_noise_gets_a_few_guesses_that_claim_nothing():
    chance = random.Random(6)
    motifs = discover_motifs([random_text(chance, 100) for _ in range(18)])
    assert 1 <= len(motifs) <= 3
    assert all(motif.consensus.strip("N") and motif.evalue > 0.05 for motif in motifs)
    assert len({motif.evalue for motif in motifs}) == len(motifs)


def test_a_profile_has_no_d():
    with pytest.raises(EmsError, match="leave out d"):
        discover_motifs(["ACGTACGT"] * 2, model="profile", d=1)


def test_a_long_word_in_three_of_many_long_sequences():
    word = "GTCATTAGCCAGTAACGGATCTTGCA"
    best = discover_motifs(holding(random.Random(14), 150, 2000, lambda: word, 0.02))[0]
    assert word in best.motif
    assert (best.support, best.evalue < 0.05) == (3, True)
