import random

import numpy as np
import pytest

from ems import EmsError, find_motifs
from ems.core.problem import pose
from ems.io.reader import read_sequences
from ems.search.planner import make_plan
from ems.search.stacks import search, walk
from tests import oracles
from tests.cases import awkward_text, mutated, random_text

pytestmark = pytest.mark.filterwarnings("ignore::ems.EmsWarning")


def stacked(texts, l, d, alphabet="dna", **options):
    return find_motifs(texts, l, d, metric="hamming", engine="stacks", alphabet=alphabet, **options)


def planted_texts(chance, count, l, d, flank, letters=oracles.DNA):
    motif = random_text(chance, l, letters)
    copies = (mutated(chance, motif, d, letters, indels=False) for _ in range(count))
    return [awkward_text(chance, chance.randint(0, flank), letters) + copy for copy in copies]


@pytest.mark.parametrize("seed", range(40))
def test_whole_result_sets(seed):
    """The counts of texts lie on both sides of the tallest stack, and of the panel's size."""
    chance = random.Random(seed)
    count = chance.choice([1, 2, 3, 6, 13, 14, 15, 20, 32, 33, 40])
    l = chance.randint(4, 7 if count < 10 else 6)
    d = chance.randint(0, l // 2 - 1)
    texts = planted_texts(chance, count, l, d, flank=80)
    options = {
        "quorum": chance.choice([count, chance.randint(max(1, count - 6), count)]),
        "strand": chance.choice(["forward", "both"]),
    }
    expected = oracles.motifs(texts, l, d, metric="hamming", **options)
    assert stacked(texts, l, d, threads=1 + seed % 3, **options) == expected != []


@pytest.mark.parametrize("seed", range(24))
def test_whole_result_sets_of_proteins(seed):
    """Some copies have an X, and one text is repeated and another too short."""
    chance = random.Random(seed)
    count = chance.choice([2, 3, 6, 13, 15, 20, 36])
    l, d = chance.choice([(3, 1), (3, 2), (4, 1), (9, 1), (16, 1), (17, 1), (32, 1)])
    texts = planted_texts(chance, count, l, d, 30 if l < 5 else 6, oracles.PROTEIN)
    texts += [texts[0], "X" * d + texts[1][-l + d :], texts[1][: l - 1]]
    quorum = chance.randint(max(2, count - 3), count)
    expected = oracles.motifs(texts, l, d, quorum, metric="hamming", letters=oracles.PROTEIN)
    assert stacked(texts, l, d, "protein", quorum=quorum, threads=1 + seed % 3) == expected != []


@pytest.mark.parametrize("quorum", [1, 9, 20, 35, 95])
def test_quorums_among_more_texts_than_a_vector_has_lanes(quorum):
    texts = planted_texts(random.Random(quorum), 100, 5, 1, flank=20)
    expected = oracles.motifs(texts, 5, 1, quorum, metric="hamming")
    assert stacked(texts, 5, 1, quorum=quorum) == expected != []


@pytest.mark.parametrize("patience", [0, 3000])
def test_a_walk_that_pauses_and_lists_early_loses_nothing(monkeypatch, patience):
    monkeypatch.setattr(search, "PATIENCE", patience)
    monkeypatch.setattr(search, "_WORK_PER_CALL", 400)
    monkeypatch.setattr(search, "_MOTIFS_PER_CALL", 2)
    texts = planted_texts(random.Random(2), 9, 6, 1, flank=60)
    expected = oracles.motifs(texts, 6, 2, quorum=8, metric="hamming")
    assert stacked(texts, 6, 2, quorum=8) == expected
    assert len(expected) > 20


@pytest.mark.parametrize(("l", "d"), [(31, 2), (32, 1), (32, 2)])
def test_motifs_that_fill_a_word(l, d):
    texts = planted_texts(random.Random(l), 4, l, d - 1, flank=30)
    assert stacked(texts, l, d) == oracles.motifs(texts, l, d, metric="hamming") != []


def test_repeats_do_not_make_the_stacks_endless():
    """Each text has dozens of different sites of AAAAAAAAAA, so 10^20 stacks could be built."""
    chance = random.Random(3)
    texts = [random_text(chance, 150, "A" * 12 + "CGT") for _ in range(20)]
    expected = find_motifs(texts, 10, 2, metric="hamming", engine="sieve")
    assert stacked(texts, 10, 2) == expected
    assert len(expected) > 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("l", "d", "options", "rival"),
    [
        (13, 4, {}, "selective"),
        (14, 5, {"strand": "both"}, "selective"),
        (12, 3, {"quorum": 13}, "sieve"),
        (24, 6, {"quorum": 14}, "pairs"),
    ],
)
def test_other_engines_agree_beyond_the_oracles_reach(l, d, options, rival):
    chance = random.Random(l)
    texts = [t + random_text(chance, 150) for t in planted_texts(chance, 16, l, d - 1, flank=40)]
    expected = find_motifs(texts, l, d, metric="hamming", engine=rival, **options)
    assert stacked(texts, l, d, **options) == expected != []


@pytest.mark.slow
@pytest.mark.parametrize(("l", "d", "quorum"), [(6, 3, 7), (7, 3, 4), (11, 4, 8), (19, 4, 7)])
def test_proteins_beyond_the_oracles_reach(l, d, quorum):
    texts = planted_texts(random.Random(l), 8, l, d - 1, 40, oracles.PROTEIN)
    expected = find_motifs(texts, l, d, metric="hamming", engine="pairs", quorum=quorum)
    assert stacked(texts, l, d, "protein", quorum=quorum) == expected != []


def test_the_estimate_is_near_the_work(monkeypatch):
    from ems.search.stacks import cost

    chance = random.Random(4)
    texts = [random_text(chance, 300) for _ in range(20)]
    problem, works = pose(read_sequences(texts), 15, 5, metric="hamming"), []

    def resume_and_record(state, *rest):
        before = state.cursor[walk.WORK]
        found = walk.resume_walk(state, *rest)
        works.append(state.cursor[walk.WORK] - before)
        return found

    monkeypatch.setattr(search, "resume_walk", resume_and_record)
    assert stacked(texts, 15, 5, threads=1) == []
    estimated_work = make_plan(problem, "stacks").seconds / cost._SECONDS_PER_WORK[4]
    assert estimated_work == pytest.approx(np.sum(works), rel=0.4)


@pytest.mark.parametrize(
    ("text", "count", "options"),
    [
        ("ACGTACGT", 2, {"metric": "edit"}),
        ("ACGTACGT", 5000, {"metric": "hamming", "quorum": 8}),
    ],
)
def test_what_it_cannot_take_is_refused(text, count, options):
    with pytest.raises(EmsError, match=r"engine stacks takes .* use engine auto"):
        find_motifs([text] * count, 5, 1, engine="stacks", **options)
