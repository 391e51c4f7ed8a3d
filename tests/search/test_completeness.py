"""Beyond the oracle's reach: engines that share no pruning agree, and awkward copies are found."""

import random
from collections import Counter

import pytest

from ems import find_motifs
from ems.search.index import search as index
from tests import oracles
from tests.cases import (
    awkward_copies,
    awkward_text,
    engines_for,
    mutated,
    random_text,
    related_texts,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize(
    ("l", "d", "metric", "flank"),
    [
        (12, 3, "edit", 120),
        (13, 4, "edit", 12),
        (14, 3, "edit", 400),
        (12, 4, "hamming", 90),
        (14, 5, "hamming", 40),
    ],
)
def test_engines_agree_on_many_motifs(l, d, metric, flank, strand):
    chance = random.Random(l * d)
    texts = [text + random_text(chance, flank) for text in related_texts(chance, 5, l, d - 2, 9)]
    options, engines = {"metric": metric, "strand": strand}, engines_for(metric)
    found = [find_motifs(texts, l, d, engine=engine, **options) for engine in engines]
    assert found == [found[0]] * len(engines)
    assert len(found[0]) > 50


@pytest.mark.parametrize(
    ("l", "d", "engine"),
    [(15, 4, "selective"), (14, 3, "sieve"), (24, 4, "pairs"), (32, 2, "index"), (18, 3, "index")],
)
def test_copies_at_the_worst_places(l, d, engine):
    chance = random.Random(l)
    motif, texts = random_text(chance, l), []
    for copy in awkward_copies(chance, motif, d):
        texts += [copy + random_text(chance, 30), random_text(chance, 30) + copy]
    assert motif in find_motifs(texts, l, d, engine=engine)


def test_exact_words_among_repeats_are_a_count():
    chance = random.Random(1)
    genome = random_text(chance, 6000) + "A" * 900 + "CA" * 500 + awkward_text(chance, 3000)
    texts = [mutated(chance, genome, 150) for _ in range(4)]
    texts[1] = oracles.reverse_complement(texts[1])
    words = [{text[i : i + 24] for i in range(len(text) - 23)} for text in texts]
    counts = Counter(
        w for each in words for w in {min(w, oracles.reverse_complement(w)) for w in each}
    )
    expected = sorted(word for word, count in counts.items() if count >= 3 and "N" not in word)
    assert find_motifs(texts, 24, 0, quorum=3, strand="both", engine="index") == expected


@pytest.mark.parametrize("metric", ["edit", "hamming"])
def test_a_walk_that_pauses_in_long_lists_loses_nothing(monkeypatch, metric):
    chance = random.Random(2)
    texts = [awkward_text(chance, 300) + random_text(chance, 900) + "AT" * 40 for _ in range(30)]
    expected = find_motifs(texts, 11, 2, quorum=24, metric=metric, engine="sieve")
    monkeypatch.setattr(index, "_MOTIFS_PER_CALL", 50)
    monkeypatch.setattr(index, "_WORK_PER_CALL", 300_000)
    assert find_motifs(texts, 11, 2, quorum=24, metric=metric, engine="index") == expected
    assert len(expected) > 50


def test_the_selective_sieve_in_shards(cli):
    cli("plant", "-l", 11, "-d", 3, "-n", 8, "-m", 80, "-o", "in.fa")
    search = ("find", "in.fa", "-l", 11, "-d", 3)
    for part in "123":
        cli(*search, "--engine", "selective", "--shard", f"{part}/3", "-o", part)
    assert cli("merge", *"123").out == cli(*search, "--engine", "sieve").out != ""
    too_long = ("find", "in.fa", "-l", 32, "-d", 3, "--engine", "selective")
    assert "takes l up to 31" in cli(*too_long).err


@pytest.mark.parametrize(("d", "engine"), [(0, "index"), (1, "index"), (12, None)])
def test_an_estimate_for_genomes(cli, d, engine):
    cli("plant", "-l", 24, "-d", 0, "-n", 3, "-m", 400_000, "-o", "in.fa")
    words = cli("find", "in.fa", "-l", 24, "-d", d, "--strand", "both", "--estimate").out.split()
    assert (words[1] if engine else None, "motifs" in words) == (engine, True)
