import random

import numpy as np
import pytest

from ems import find_motifs
from ems.core.alphabet import DNA, sorted_union
from ems.core.problem import pose
from ems.core.sequences import Sequences, join_sequences
from ems.io.reader import read_sequences
from ems.kernels.threads import Shard
from ems.search import merge
from ems.search.engines import GENERAL
from ems.search.index import search as index
from ems.search.index.halves import search_by_halves
from ems.search.index.partners import partnered_parts, seeds
from ems.search.pairs import search as pairs
from ems.search.plan import Run
from ems.search.planner import make_plan
from ems.search.selective import search as selective
from ems.search.sieve import search as sieve
from ems.search.stacks.cost import can_stack
from tests import oracles
from tests.cases import awkward_text, engines_for, random_text, related_texts

pytestmark = pytest.mark.filterwarnings("ignore::ems.EmsWarning")


def random_options(chance, count, letters):
    return {
        "quorum": chance.choice([count, chance.randint(1, count)]),
        "strand": chance.choice(["forward", "both"]) if letters == oracles.DNA else "forward",
        "metric": chance.choice(["edit", "edit", "hamming"]),
    }


def posed(texts, l, d, letters, options):
    alphabet = "dna" if letters == oracles.DNA else "protein"
    return pose(read_sequences(texts, alphabet), l, d, **options)


def spelled(problem, blocks):
    return [motif for block in blocks for motif in problem.alphabet.strings(block)]


def assert_all_settings_agree(chance, problem, expected, with_sieve=True):
    run = Run(threads=chance.choice([1, 3]))
    assert spelled(problem, make_plan(problem).search(run)) == expected
    if problem.spare < 0:
        return
    settings = pairs.Settings(chance.choice([1, 5, 32]), chance.choice([0, 200_000, 10**8]))
    assert spelled(problem, pairs.search(problem, settings, run, [])) == expected
    scanned = chance.randint(0, min(problem.l - 1, 3 if problem.alphabet.is_nucleic else 1))
    depth = chance.randint(scanned, problem.l - 1)
    reach = chance.randint(0, min(6, problem.l - depth))
    can_foresee = (
        reach and problem.alphabet.is_nucleic and depth + reach - scanned + problem.d <= 28
    )
    settings = index.Settings(scanned, depth, reach) if can_foresee else index.Settings(scanned)
    assert spelled(problem, index.IndexSearch(problem, settings).search(run)) == expected
    if problem.l >= 4:
        scouting = index.Settings(chance.randint(0, min(2, problem.l // 2 - 1)))
        settings = index.Settings(chance.randint(scouting.scanned + 1, min(problem.l - 1, 3)))
        assert spelled(problem, search_by_halves(problem, scouting, settings, run)) == expected
    if seeds(problem):
        rest = partnered_parts(problem, run.threads)
        assert spelled(problem, make_plan(rest).search(run)) == expected
    if with_sieve:
        shortest = min(problem.l, selective.shortest_suffix(problem.alphabet.size))
        length = chance.randint(shortest, max(shortest, problem.l - shortest))
        budget, sieves = chance.randint(0, min(problem.d, 3)), chance.randint(1, 2)
        settings = selective.Settings(length, budget, sieves, chance.randint(0, 2), 1 << 16)
        assert spelled(problem, selective.search(problem, settings, run)) == expected
    if can_stack(problem):
        assert spelled(problem, make_plan(problem, "stacks").search(run)) == expected
    if with_sieve:
        longest = min(problem.l, 8 if problem.alphabet.is_nucleic else 3)
        settings = sieve.Settings(
            suffix_length=chance.randint(max(1, min(longest, problem.l - 4)), longest),
            piece_prefixes=chance.choice([7, 1000]),
            break_even=chance.choice([0, 3, 10**6]),
            keep_tables=chance.random() < 0.5,
        )
        assert spelled(problem, sieve.Sieve(problem, settings).search(run)) == expected


@pytest.mark.parametrize("seed", range(150))
def test_short_motifs_with_every_option(seed):
    chance = random.Random(seed)
    letters = oracles.PROTEIN if seed % 6 == 0 else oracles.DNA
    l = chance.randint(1, 3 if seed % 6 == 0 else 6)
    d, count = chance.randrange(l), chance.randint(1, 4)
    texts = [awkward_text(chance, chance.randint(1, 3 * l + 4), letters) for _ in range(count)]
    options = random_options(chance, count, letters)
    expected = oracles.motifs(texts, l, d, letters=letters, **options)
    assert_all_settings_agree(chance, posed(texts, l, d, letters, options), expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_long_motifs_with_every_option(seed):
    chance = random.Random(seed)
    letters = oracles.PROTEIN if seed % 4 == 0 else oracles.DNA
    l = chance.choice([5, 7, 9, 10, 12, 20, 31, 32])
    d = chance.randint(0, 2 if l <= 12 and letters == oracles.DNA else 1)
    texts = related_texts(chance, chance.randint(2, 5), l, d, 8, letters)
    options = random_options(chance, len(texts), letters)
    expected = oracles.motifs(texts, l, d, letters=letters, **options)
    problem = posed(texts, l, d, letters, options)
    assert_all_settings_agree(chance, problem, expected, with_sieve=len(letters) ** l < 2e7)


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["edit", "hamming"])
@pytest.mark.parametrize(
    "start", [50, 58, 250, 505, 1008, 1012, 1015, 1019, 1023, 2030, 4000, 4020, 4025, 4031, 8055]
)
def test_sites_across_word_block_and_chunk_boundaries(start, metric):
    chance = random.Random(start)
    site = random_text(chance, 9, "CGT")
    texts = [site, "A" * start + site[:4] + "A" * (metric == "edit") + site[4:] + "A" * (start % 7)]
    expected = oracles.motifs(texts, 9, 1, metric=metric)
    assert site in expected
    problem = posed(texts, 9, 1, oracles.DNA, {"metric": metric})
    assert (
        spelled(problem, sieve.Sieve(problem, sieve.Settings(5, 99, 0)).search(Run())) == expected
    )
    assert_all_settings_agree(chance, problem, expected)


@pytest.mark.slow
@pytest.mark.parametrize("quorum", [1, 6, 20, 45])
def test_many_sequences_fill_the_counters(quorum):
    chance = random.Random(quorum)
    texts = [random_text(chance, 30) for _ in range(70)]
    expected = oracles.motifs(texts, 5, 1, quorum)
    assert expected
    assert_all_settings_agree(chance, posed(texts, 5, 1, oracles.DNA, {"quorum": quorum}), expected)


@pytest.mark.slow
@pytest.mark.parametrize(("l", "d"), [(11, 3), (12, 4), (10, 5)])
def test_engines_agree_beyond_the_oracles_reach(l, d):
    texts = related_texts(random.Random(l), 6, l, d, flank=20)
    found = find_motifs(texts, l, d, engine="sieve")
    assert found == find_motifs(texts, l, d, engine="pairs")
    assert found == find_motifs(texts, l, d, engine="ems2p")
    assert found
    for motif in found[:: len(found) // 50 + 1]:
        assert all(oracles.occurs(motif, text, d) for text in texts)


@pytest.mark.parametrize("engine", GENERAL)
@pytest.mark.parametrize("total", [2, 7, 300])
def test_shards_together_give_the_whole(engine, total):
    texts = related_texts(random.Random(total), 4, 6, 1, flank=60)
    options = {
        "quorum": 3,
        "strand": "both",
        "metric": "hamming" if engine == "stacks" else "edit",
    }
    problem = posed(texts, 6, 1, oracles.DNA, options)
    plan = make_plan(problem, engine)
    parts = [b for i in range(total) for b in plan.search(Run(shard=Shard(i + 1, total)))]
    assert spelled(problem, [sorted_union(parts)]) == oracles.motifs(texts, 6, 1, **options) != []


def test_a_walk_that_pauses_and_spills_loses_nothing(monkeypatch):
    monkeypatch.setattr(pairs, "_MOTIFS_PER_CALL", 5)
    monkeypatch.setattr(pairs, "_WORK_PER_CALL", 900)
    monkeypatch.setattr(merge, "_HELD_BYTES", 100)
    monkeypatch.setattr(merge, "_READ_BYTES", 64)
    monkeypatch.setattr(merge, "_MOST_RUNS", 9)
    texts = related_texts(random.Random(1), 2, 6, 2, flank=15)
    assert find_motifs(texts, 6, 2, engine="pairs", threads=2) == oracles.motifs(texts, 6, 2)


@pytest.mark.slow
def test_a_megabase_beside_short_sequences():
    letters = np.random.default_rng(0).choice(list("AC"), 1_000_000)
    texts = ["".join(letters) + "GTTGATGGTAG", "GTTGTGGTAG", "GTTGAGGTAG"]
    expected = oracles.motifs(texts[1:], 11, 1)
    expected = [motif for motif in expected if oracles.occurs(motif, texts[0], 1)]
    assert "GTTGATGGTAG" in expected
    for engine in engines_for("edit"):
        assert find_motifs(texts, 11, 1, engine=engine) == expected


@pytest.mark.parametrize("engine", ["index", "selective", "sieve", "stacks"])
@pytest.mark.parametrize("strand", ["forward", "both"])
def test_no_site_spans_a_break_within_a_sequence_and_none_after_it_is_lost(engine, strand):
    chance = random.Random(5)
    halves = [[random_text(chance, 25) for _ in "ab"] for _ in range(3)]
    codes = [join_sequences([DNA.encode(half.encode()) for half in two])[0] for two in halves]
    problem = pose(Sequences(["a", "b", "c"], codes, DNA), 5, 1, strand=strand, metric="hamming")
    expected = oracles.motifs(["NN".join(two) for two in halves], 5, 1, None, strand, "hamming")
    held = [
        motif
        for motif in expected
        if all(any(oracles.occurs(motif, h, 1, "hamming", strand) for h in two) for two in halves)
    ]
    assert spelled(problem, make_plan(problem, engine).search(Run())) == held != []
