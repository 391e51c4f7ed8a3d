import csv
import random
from pathlib import Path

import numpy as np
import pytest

from ems.core.alphabet import DNA
from ems.planted.distance import least_errors
from ems.planted.generator import plant
from tests import oracles
from tests.cases import awkward_text, random_text


@pytest.mark.parametrize("metric", ["edit", "hamming"])
def test_copies_carry_d_edits_and_sit_where_the_table_says(metric):
    instance = plant(12, 3, n=10, m=40, seed=3, quorum="50%", strand="both", metric=metric)
    assert [len(letters) for letters in instance.sequences.values()] == [40] * 10
    assert len(instance.copies) == 5
    assert {copy.strand for copy in instance.copies} == {"+", "-"}
    for copy in instance.copies:
        placed = instance.sequences[copy.sequence][copy.start - 1 : copy.end]
        assert copy.copy == (placed if copy.strand == "+" else oracles.reverse_complement(placed))
        assert oracles.distance(copy.motif, copy.copy, metric) == copy.edits == 3


def test_the_seed_decides_the_instance():
    assert plant(8, 1, seed=4) == plant(8, 1, seed=4) != plant(8, 1, seed=5)


@pytest.mark.parametrize("metric", ["edit", "hamming"])
def test_the_verifiers_matcher(metric):
    chance = random.Random(1)
    for _ in range(100):
        motif, text = random_text(chance, 6), awkward_text(chance, chance.randint(0, 15))
        errors = least_errors(
            np.array([DNA.encode_motif(motif)]), DNA.encode(text.encode()), metric == "edit"
        )
        assert errors[0] == min(6, oracles.distance(motif, text, metric))


def test_verify_passes_a_true_list_and_fails_each_fault(cli, write):
    size = ("-l", 8, "-d", 2)
    cli("plant", *size, "-n", 6, "-m", 40, "-o", "in.fa", "--truth", "truth.tsv")
    with Path("truth.tsv").open() as table:
        planted = next(csv.DictReader(table, delimiter="\t"))["motif"]
    found = cli("find", "in.fa", *size).out.split()
    false = next(m for m in ("AAAAAAAA", "CCCCCCCC") if m not in found)

    def verify(*lists):
        paths = [
            write(f"{i}.txt", "".join(f"{m}\n" for m in sorted(each)))
            for i, each in enumerate(lists)
        ]
        return cli("verify", "in.fa", *paths, *size, "--truth", "truth.tsv", "--sample", 5000)

    assert verify(found, found).status == 0
    assert "lacks the planted motif" in verify(set(found) - {planted}).err
    assert f"lists {false}" in verify([*found, false]).err
    assert "differs from" in verify(found, [planted]).err
