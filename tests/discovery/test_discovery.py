import random

import pytest

from ems import EmsError, EmsWarning, discover_motifs
from ems.discovery.data.duplicates import near_duplicates
from ems.io.reader import read_sequences
from ems.planted.generator import plant
from tests import oracles
from tests.cases import mutated, random_text
from tests.discovery.cases import (
    FIRST,
    SECOND,
    blurred,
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


def test_near_duplicates_on_either_strand():
    chance = random.Random(5)
    texts = [random_text(chance, 300) for _ in range(5)]
    texts += [mutated(chance, texts[1], 4), oracles.reverse_complement(texts[3])[20:]]
    assert near_duplicates(read_sequences(texts)) == {"seq6": "seq2", "seq7": "seq4"}
    with pytest.warns(EmsWarning, match="near-duplicates make up 2 of 7"):
        discover_motifs(texts, l=6)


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
def test_a_repeat_is_flagged_and_comes_after_the_factor(kind, repeat):
    chance = random.Random(12)
    texts = holding(chance, 240, 150, lambda: blurred(chance, repeat, 0.1))
    texts += holding(chance, 360, 150, lambda: blurred(chance, SECOND), 0.25)
    first, second = significant(discover_motifs(texts))[:2]
    assert resembles(first.motif, SECOND)
    assert (first.repeat, second.repeat) == ("no", kind)
    assert second.evalue < first.evalue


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


def test_a_chance_profile_that_favours_no_letter_is_not_listed():
    chance = random.Random(6)
    motifs = discover_motifs([random_text(chance, 100) for _ in range(18)])
    assert [motif.rank for motif in motifs if motif.consensus.strip("N")] == [1]
    assert len(motifs) == 1


def test_a_profile_has_no_d():
    with pytest.raises(EmsError, match="leave out d"):
        discover_motifs(["ACGTACGT"] * 2, model="profile", d=1)


def test_a_long_word_in_three_of_many_long_sequences():
    word = "GTCATTAGCCAGTAACGGATCTTGCA"
    best = discover_motifs(holding(random.Random(14), 150, 2000, lambda: word, 0.02))[0]
    assert word in best.motif
    assert (best.support, best.evalue < 0.05) == (3, True)
