import io
import random
import subprocess
import sys
from pathlib import Path

import pytest
from Bio import Phylo

from ems.io.tables import read_table
from tests import oracles
from tests.cases import mutated, random_text

GENOME = random_text(random.Random(1), 3000)


def relative(seed):
    return mutated(random.Random(seed), GENOME, 60)


@pytest.mark.parametrize(
    ("other", "options", "warned"),
    [
        (oracles.reverse_complement(relative(1)), (), True),
        (relative(1)[:1500] + oracles.reverse_complement(relative(1)[1500:]), (), True),
        (oracles.reverse_complement(relative(1)), ("--strand", "both"), False),
        (relative(1), (), False),
        (relative(1) + oracles.reverse_complement(relative(1)), (), False),
        (random_text(random.Random(2), 3000), (), False),
    ],
    ids=["opposite", "half", "both", "same", "inverted repeat", "unrelated"],
)
@pytest.mark.parametrize("command", ["distance", "lcs"])
def test_opposite_strands_get_a_warning(cli, write, command, other, options, warned):
    outcome = cli(command, write("a", GENOME), write("b", other), "-k", 0, *options)
    assert (outcome.status, "on the opposite strand" in outcome.err) == (0, warned)


def test_a_flipped_genome_is_compared_on_both_strands_unless_one_is_asked_for(cli, write):
    files = ("distance", write("a", GENOME), write("b", oracles.reverse_complement(relative(1))))
    default, both, forward = (
        cli(*files, "-k", 0, *options).out
        for options in ((), ("--strand", "both"), ("--strand", "forward"))
    )
    assert default == both != forward


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        ("a/contigs.fa b/contigs.fa ref.fa", "a b ref"),
        ("run/a/out/contigs.fa run/b/out/contigs.fa", "a b"),
        ("a/x.fa b/x.fa a/y.fa b/y.fa", "a_x b_x a_y b_y"),
    ],
)
def test_files_of_one_name_are_named_by_folder(cli, paths, names):
    for seed, path in enumerate(map(Path, paths.split())):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(relative(seed))
    lines = cli("distance", *paths.split(), "-k", 0).out.splitlines()
    assert [line.split()[0] for line in lines[1:]] == names.split()


NAMES = [
    "Escherichia_coli_K12",
    "Escherichia_coli_B",
    "Escherichi",
    "Escheric.1",
    "it's(é)",
    "plain",
]


@pytest.fixture
def taxa(write):
    return write("in.fa", "".join(f">{name}\n{relative(i)}\n" for i, name in enumerate(NAMES)))


def test_newick_keeps_underscores(cli, taxa):
    cli("distance", taxa, "-k", 0, "--tree", "tree")
    text = Path("tree").read_text()
    assert "'Escherichia_coli_B':" in text
    assert "'it''s(é)':" in text
    leaves = Phylo.read(io.StringIO(text.replace("''", "")), "newick").get_terminals()
    assert {leaf.name for leaf in leaves} == {name.replace("'", "") for name in NAMES}


def test_strict_phylip_has_unique_short_names_and_a_key(cli, taxa):
    cli("distance", taxa, "-k", 0, "--format", "phylip-strict", "-o", "infile")
    lines = Path("infile").read_bytes().decode("ascii").splitlines()[1:]
    key = {row["short_name"]: row["name"] for row in read_table("infile.key.tsv")}
    assert [key[line[:10].strip()] for line in lines] == NAMES
    assert [key[name] for name in ("plain", "Escherichi", "Escheric.1")] == ["plain", *NAMES[2:4]]
    relaxed = cli("distance", taxa, "-k", 0).out.splitlines()[1:]
    assert [line[10:].split() for line in lines] == [line.split()[1:] for line in relaxed]


def test_no_stray_threads_and_a_forked_child_goes_on():
    program = """
import os, random, signal, ems
x, y = ("".join(random.choices("ACGT", k=200_000)) for _ in "xy")
count = lambda: len(os.listdir("/proc/self/task"))
ems.acs_distance("ACGT", "ACGT", 0, threads=1)
before, distance = count(), ems.acs_distance(x, y, 0, engine="suffix", threads=1)
assert count() == before
if not os.fork():
    signal.alarm(60)
    os._exit(ems.acs_distance(x, y, 0, engine="suffix", threads=2) != distance)
assert os.wait()[1] == 0
"""
    assert subprocess.call(["env", "OMP_NUM_THREADS=4", sys.executable, "-c", program]) == 0
