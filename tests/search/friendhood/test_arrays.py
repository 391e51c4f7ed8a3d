from pathlib import Path

import numpy as np
import pytest

from tests import oracles
from tests.cases import fasta

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize(
    ("name", "text", "l", "d"),
    [
        ("version1_l5_d1.array", "GATTACA", 5, 1),
        ("version1_l17_d0.array", "UUGACAUGCUCUUGGCUAGU", 17, 0),
    ],
)
def test_stored_arrays_of_every_version_still_open(cli, name, text, l, d):
    expected = oracles.motifs([text.replace("U", "T")], l, d)
    found = cli("intersect", DATA / name).out.split()
    assert found == [motif.replace("T", "U") if "U" in text else motif for motif in expected]


def test_the_two_commands_equal_find_and_the_array_can_be_mapped(cli, write):
    write("in.fa", fasta(["GGATTACAT", "CGATACAGG"]))
    for number in (1, 2):
        cli("friendhood", "in.fa", "-l", 6, "-d", 1, "--sequence", number, "-o", f"{number}.array")
    assert (
        cli("intersect", "1.array", "2.array").out
        == cli("find", "in.fa", "-l", 6, "-d", 1).out
        != ""
    )
    numbers = np.memmap("1.array", "<u4", "r", offset=64)
    spelled = ["".join("ACGT"[n >> 2 * i & 3] for i in reversed(range(6))) for n in numbers]
    assert spelled == oracles.motifs(["GGATTACAT"], 6, 1)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-4], "truncated"),
        (lambda data: data[:30], "truncated"),
        (lambda data: data + b"1234", "too long"),
        (lambda data: b">a\nACGT\n", "not a friendhood array"),
        (lambda data: data[:8] + b"\x09" + data[9:], "format version 9"),
        (lambda data: data[:12] + b"\x02" + data[13:], "(5,2)"),
        (lambda data: data.replace(b"dna", b"rna"), "rna"),
        (lambda data: data[:64] + data[68:72] + data[64:68] + data[72:], "damaged"),
    ],
)
def test_damaged_or_mismatched_arrays_are_refused(cli, write, damage, message):
    good = DATA / "version1_l5_d1.array"
    outcome = cli("intersect", good, write("bad", damage(good.read_bytes())), "-o", "out.txt")
    assert outcome.status == 1
    assert message in outcome.err
    assert not Path("out.txt").exists()
