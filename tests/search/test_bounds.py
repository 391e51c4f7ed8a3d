"""Each bound against an engine that lacks it, where there are many motifs and awkward sites."""

import random

import numpy as np
import pytest

from ems.core.problem import pose
from ems.io.reader import read_sequences
from ems.search.index import partners
from ems.search.index.halves import search_by_halves
from ems.search.index.search import Settings
from ems.search.plan import Run
from ems.search.planner import make_plan
from ems.search.selective import search as selective
from tests import oracles
from tests.cases import awkward_copies, awkward_text, mutated, random_text, related_texts

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ems.EmsWarning")]


def listed(blocks):
    return b"".join(block.tobytes() for block in blocks)


def assert_same(problem, blocks, engine, least):
    expected = listed(make_plan(problem, engine).search(Run()))
    assert listed(blocks) == expected
    assert len(expected) >= least * problem.l


def awkward_problem(seed, l, d, count, length, quorum=None):
    """Copies stand at both ends of each sequence, and beside a repeat within it."""
    chance = random.Random(seed)
    metric, strand = ["edit", "edit", "hamming"][seed % 3], ["forward", "both"][seed % 2]
    motifs, texts = [random_text(chance, l) for _ in range(3)], []
    for _ in range(count):
        copies = [list(awkward_copies(chance, motif, d)) for motif in motifs]
        first, middle, last = (chance.choice(c if metric == "edit" else c[3::4]) for c in copies)
        repeat = mutated(chance, "CA" * l, 2) + awkward_text(chance, 20)
        text = first + random_text(chance, length) + middle + repeat + last
        texts.append(oracles.reverse_complement(text) if chance.random() < seed % 2 / 2 else text)
    return pose(read_sequences(texts, "dna"), l, d, quorum, strand, metric)


@pytest.mark.parametrize(
    ("seed", "settings"),
    list(
        enumerate(
            [(6, 1, 2, 5), (7, 1, 2, 1), (5, 1, 4, 0), (7, 2, 1, 8), (5, 0, 2, 3), (6, 3, 4, 0)]
        )
    ),
)
def test_sieves(seed, settings):
    problem = awkward_problem(seed, 12, 3, count=9, length=20)
    blocks = selective.search(problem, selective.Settings(*settings, 5000), Run(2))
    assert_same(problem, blocks, "sieve", least=3)


@pytest.mark.parametrize(
    ("seed", "quorum", "settings"),
    [
        (0, 8, (6, 1, 3, 4)),
        (1, 7, (5, 1, 4, 3)),
        (2, 6, (6, 2, 5, 4)),
        (3, 5, (7, 1, 5, 1)),
        (4, 7, (6, 0, 3, 0)),
        (5, 8, (7, 1, 1, 8)),
    ],
)
def test_sieves_with_a_quorum(seed, quorum, settings):
    problem = awkward_problem(seed, 12, 3, count=9, length=20, quorum=quorum)
    blocks = selective.search(problem, selective.Settings(*settings, 5000), Run(2))
    assert_same(problem, blocks, "sieve", least=3)


@pytest.mark.parametrize("seed", range(8))
def test_sieves_of_proteins(seed):
    """There are more texts than the panel takes, or a few; one is repeated and one too short."""
    chance, count = random.Random(seed), [7, 36][seed % 2]
    texts = related_texts(chance, count, 6, 1, 40, oracles.PROTEIN)
    texts += [texts[0], "X" + texts[1] + "XX", "MK"]
    quorum, metric = count + 2 - seed % 4 * 2, ["edit", "hamming"][seed > 5]
    problem = pose(read_sequences(texts, "protein"), 6, 3, quorum, metric=metric)
    sieves = min(problem.spare + 2, 5)
    settings = selective.Settings(2 + seed % 3, seed % 2, sieves, 2, 50_000)
    assert_same(problem, selective.search(problem, settings, Run(2)), "sieve", least=3)


def test_sieves_too_long_for_short_numbers():
    problem = awkward_problem(0, 12, 1, count=3, length=5000)
    blocks = selective.search(problem, selective.Settings(6, 1, 2, 1, 5000), Run())
    assert_same(problem, blocks, "sieve", least=3)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("l", "d", "quorum"), [(12, 2, 7), (13, 3, 11), (17, 1, 2)])
def test_halves(l, d, quorum, seed):
    problem = awkward_problem(seed, l, d, count=12, length=40, quorum=quorum)
    scouting = Settings(3, l // 2 + seed % 2, 4) if seed < 4 else Settings(2)
    blocks = search_by_halves(problem, scouting, Settings(4 + seed), Run(2))
    assert_same(problem, blocks, "sieve" if l < 14 else "pairs", least=3)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("l", "d", "quorum"), [(16, 0, 3), (20, 1, 2), (24, 1, 4), (31, 2, 3)])
def test_partners(l, d, quorum, seed, monkeypatch):
    monkeypatch.setattr(partners, "_FRAMES_PER_CALL", 301)
    problem = awkward_problem(seed, l, d, count=4, length=500, quorum=quorum)
    rest = partners.partnered_parts(problem, threads=2)
    assert len(rest.texts.codes) < 0.8 * len(problem.texts.codes)
    assert_same(problem, make_plan(rest, "pairs").search(Run()), "pairs", least=3)


def every_edit(word):
    for i in range(len(word) + 1):
        yield from (word[:i] + new + word[i + 1 :] for new in ("", "N"))
        yield word[:i] + "T" + word[i:]


@pytest.mark.parametrize("l", [21, 24])
def test_every_pair_of_edits_keeps_its_partner(l):
    chance = random.Random(l)
    motif = random_text(chance, l, "CGT")
    copies = list(every_edit(motif))
    other = "".join(copy + "A" * 40 for copy in copies)[:-40]
    for copy in copies:
        problem = pose(read_sequences([copy, other], "dna"), l, 1)
        kept = partners.partnered_parts(problem, threads=1).sequences.codes
        letters = [problem.alphabet.decode(np.minimum(codes, 4)) for codes in kept]
        assert copy in letters[1]
        assert [each for each in copies if each not in letters[0]] == []


def test_a_seed_in_very_many_windows_is_kept():
    chance = random.Random(0)
    texts = [random_text(chance, 300) + "A" * n + random_text(chance, 300) for n in (1200, 1500)]
    problem = pose(read_sequences(texts, "dna"), 20, 1)
    rest = partners.partnered_parts(problem, threads=1)
    assert_same(problem, make_plan(rest, "index").search(Run()), "pairs", least=60)


def test_partners_with_substitutions_only_are_not_compared_across_diagonals():
    problem = awkward_problem(2, 28, 4, count=4, length=500, quorum=3)
    rest = partners.partnered_parts(problem, threads=1)
    assert len(rest.texts.codes) < 0.6 * len(problem.texts.codes)
    assert_same(problem, make_plan(rest, "stacks").search(Run()), "stacks", least=3)
