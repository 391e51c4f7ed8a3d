import subprocess
import sys
from pathlib import Path

import pytest

SEARCH = ("find", "in.fa", "-l", 7, "-d", 2)


@pytest.fixture
def parts(cli):
    cli("plant", "-l", 7, "-d", 2, "-n", 4, "-m", 40, "-o", "in.fa")
    for part in (1, 2, 3):
        cli(*SEARCH, "--shard", f"{part}/3", "-o", f"p{part}")
    return ["p1", "p2", "p3"]


def test_all_shards_merge_and_their_bytes_are_plain(cli, parts, write):
    whole = cli(*SEARCH).out
    assert Path("p2").read_text() == cli(*SEARCH, "--shard", "2/3").out
    assert cli("merge", *parts, "p1", ".p1.shard")[1:] == (whole, "")
    assert cli("merge", "p3", "--files-from", write("list", "p1\r\np2\r\n")).out == whole
    Path("p2").rename("plain")
    outcome = cli("merge", "p1", "plain", "p3")
    assert (outcome.out, "2/3" in outcome.err) == (whole, True)


def test_a_missing_shard_is_named(cli, parts):
    outcome = cli("merge", "p1", "p3")
    assert (outcome.status, outcome.out, "shard 2/3 is missing" in outcome.err) == (1, "", True)
    cli("merge", "p1", "p3", "--partial", "-o", "some")
    assert cli("merge", "some", "p2", "--partial").out == cli(*SEARCH).out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("-d", 1), "its d is 1, not 2"),
        (("--quorum", 3), "its quorum"),
        (("--shard", "1/4"), "its number of shards"),
        (("--engine", "pairs"), "its engine"),
        ((), "its input"),
    ],
)
def test_a_foreign_shard_is_named(cli, parts, change, cause):
    if not change:
        cli("plant", "-l", 7, "-d", 2, "-n", 4, "-m", 40, "-o", "in.fa", "--seed", 2)
    cli(*SEARCH, "--shard", "1/3", *change, "-o", "p1")
    assert f"p1 is from another search than p2: {cause}" in cli("merge", *parts).err


def test_a_shard_that_was_cut_off_or_replaced(cli, parts):
    Path("p1").write_text(Path("p1").read_text()[:-8])
    assert "p1: shard 1/3 was cut off" in cli("merge", *parts).err
    cli(*SEARCH, "-o", "p1")
    assert cli("merge", "p1").out == cli(*SEARCH).out


def test_the_list_of_shards_may_come_from_standard_input(cli, parts):
    command = [sys.executable, "-m", "ems", "merge", "--files-from", "-", "-o", "whole"]
    subprocess.run(command, input="\n".join(parts), text=True, check=True)
    assert Path("whole").read_text() == cli(*SEARCH).out
