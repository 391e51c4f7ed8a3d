import io
import math
import random
from pathlib import Path

import numpy as np
import pytest
from Bio import Phylo

from ems import EmsWarning, acs_distance, distance_matrix, longest_common_substring, match_lengths
from ems.core.alphabet import DNA
from ems.distance import heavy_paths, quadratic
from ems.distance.pair import LAST_WALL, make_pair
from ems.distance.trees import splits
from ems.planted.evolution import evolve
from ems.planted.generator import fasta
from tests import oracles
from tests.cases import awkward_text, mutated, random_text


def naive_lengths(xs, ys, k, unknown="N"):
    def extend(a, b):
        errors = 0
        for length, (p, q) in enumerate(zip(a, b, strict=False)):
            errors += p != q or p == unknown
            if errors > k:
                return length
        return min(len(a), len(b))

    tails = [y[j:] for y in ys for j in range(len(y))]
    return [max(extend(x[i:], tail) for tail in tails) for x in xs for i in range(len(x))]


def repetitive(chance, length):
    unit = random_text(chance, chance.choice([1, 1, 2, 5, 30]))
    text = mutated(chance, (unit * length)[: length + 9], chance.randint(0, 8), "ACGTN")
    return chance.choice([text, text, awkward_text(chance, length)])


def both_ways(engine, xs, ys, k, *options):
    pair = make_pair(*([DNA.encode(text.encode()) for text in side] for side in (xs, ys)), 4)
    return engine.match_lengths(pair, k, *options)[pair.text[: pair.length] > LAST_WALL].tolist()


TUNINGS = [
    heavy_paths.Tuning(),
    heavy_paths.Tuning(0, 0),
    heavy_paths.Tuning(0, 2),
    heavy_paths.Tuning(0, 10**6),
]


@pytest.mark.parametrize("seed", range(120))
def test_both_engines_against_the_definition(seed):
    chance = random.Random(seed)
    xs = [repetitive(chance, chance.randint(1, 40)) for _ in range(chance.randint(1, 2))]
    ys = [chance.choice([repetitive(chance, 30), mutated(chance, x + "ACG", 2), x]) for x in xs]
    k, threads = chance.randint(0, 4), chance.choice([1, 3])
    expected = naive_lengths(xs, ys, k) + naive_lengths(ys, xs, k)
    assert both_ways(quadratic, xs, ys, k, threads) == expected
    for tuning in TUNINGS:
        assert both_ways(heavy_paths, xs, ys, k, threads, tuning) == expected


@pytest.mark.parametrize("seed", range(12))
def test_engines_agree_on_long_repeats(seed):
    chance = random.Random(seed)
    x = "".join(repetitive(chance, 400) for _ in range(8)) + "N" * 300
    y = mutated(chance, x[900:] + x[:1500], 25)
    expected = both_ways(quadratic, [x], [y], seed % 4, 2)
    for tuning in TUNINGS[:2]:
        assert both_ways(heavy_paths, [x], [y], seed % 4, 2, tuning) == expected


def test_matches_longer_than_sixteen_bits():
    x = random_text(random.Random(1), 33_000)
    for engine in ("quadratic", "suffix"):
        assert np.array_equal(match_lengths(x, x, 0, engine=engine), np.arange(33_000, 0, -1))


@pytest.mark.parametrize("engine", ["quadratic", "suffix"])
def test_both_strands_and_proteins(engine):
    chance = random.Random(2)
    x, y = random_text(chance, 50), random_text(chance, 60)
    expected = naive_lengths([x], [y, oracles.reverse_complement(y)], 2)
    assert match_lengths(x, y, 2, strand="both", engine=engine).tolist() == expected
    x, y = (random_text(chance, 70, "LEKXP") for _ in "xy")
    assert match_lengths(x, y, 1, engine=engine).tolist() == naive_lengths([x], [y], 1, "X")


def test_the_distance_formula():
    chance = random.Random(3)
    x, y = random_text(chance, 40), random_text(chance, 70)

    def directed(a, b):
        return math.log10(len(b)) / np.mean(naive_lengths([a], [b], 1)) - math.log10(len(a)) * 2 / (
            len(a) + 1
        )

    assert acs_distance(x, y, 1) == pytest.approx((directed(x, y) + directed(y, x)) / 2)
    assert acs_distance(x, x, 1) == acs_distance([x, y], [y, x], 0) == 0
    assert distance_matrix([x, y], 1).values[1, 0] == acs_distance(x, y, 1)


@pytest.mark.parametrize("k", [0, 2])
def test_sequences_that_share_nothing(k):
    with pytest.warns(EmsWarning, match="share nothing"):
        distance = acs_distance("A" * 10, "C" * 10, k)
    assert distance == pytest.approx(10 / (19 if k else 1) - 2 / 11)


@pytest.mark.parametrize(
    ("x", "note"), [("ACGTNNNNACGT", "unknown or masked"), ("AC", "too short")]
)
def test_distorted_distances_get_a_warning(x, note):
    with pytest.warns(EmsWarning, match=note):
        acs_distance(x, "ACGTACGT", 1)


def test_the_longest_common_substring(cli, write):
    a, b = ["CC", "GGGGGATTACATTGGGG"], ["ACACACAATGTCATCACACA"]
    found = longest_common_substring(a, b, 1, strand="both")
    assert found.length == max(naive_lengths(a, [*b, oracles.reverse_complement(b[0])], 1))
    assert found.text_a == a[1][found.start_a :][: found.length]
    assert found.text_b == oracles.reverse_complement(b[0][found.start_b :][: found.length])
    assert len(found.mismatches) == oracles.mismatches(found.text_a, found.text_b) == 1
    printed = cli("lcs", write("a", ">x\nCCGATTACA\n"), write("b", ">y\nGATCACATT\n"), "-k", 1).out
    assert "A\tx\t3\t9\t+\nB\ty\t1\t7\t+\n\nA GATTACA\n  |||*|||\nB GATCACA\n" in printed


def test_the_command_recovers_a_known_tree(cli, write):
    truth, sequences = evolve(7, 3000, seed=1)
    outcome = cli(
        "distance", write("in.fa", fasta(sequences)), "-k", 1, "--tree", "t.nwk", "--plot", "p.png"
    )
    count, *rows = (line.split() for line in outcome.out.splitlines())
    assert count == ["7"]
    assert [row[0] for row in rows] == list(sequences)
    assert np.array([row[1:] for row in rows], float) == pytest.approx(
        distance_matrix(sequences, 1).values
    )
    assert splits(Phylo.read("t.nwk", "newick")) == splits(Phylo.read(io.StringIO(truth), "newick"))
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_files_are_taxa_and_odd_names_survive(cli, write):
    paths = [write("it's (a):b.fa", ">1\nGATTA\n>2\nCAGG\n"), write("=$x_$.fa", ">1\nGATTACAGG\n")]
    cli("distance", *paths, "-k", 0, "-o", "m.tsv", "--tree", "t.nwk", "--plot")
    header, first, _ = (line.split("\t") for line in Path("m.tsv").read_text().splitlines())
    assert header == ["name", "it's_(a):b", "'=$x_$"]
    assert float(first[2]) == pytest.approx(acs_distance(["GATTA", "CAGG"], "GATTACAGG", 0))
    assert {leaf.name for leaf in Phylo.read("t.nwk", "newick").get_terminals()} == {
        "it's_(a):b",
        "=$x_$",
    }
    assert distance_matrix(list(map(str, paths)), 0).names == ["it's_(a):b", "=$x_$"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (">a\nACGT\n", "-k 1", "two or more"),
        (">a\nACGT\n>b\n", "-k 1", "remove b"),
        (">a\nACGT\n>b\nAC\n", "-k -1", "from 0 to"),
        (">a\nACGT\n>b\nAC\n", "-k 1 --plot x.doc", ".svg"),
    ],
)
def test_refusals(cli, write, text, options, message):
    outcome = cli("distance", write("in.fa", text), *options.split())
    assert outcome.status == 1
    assert message in outcome.err
