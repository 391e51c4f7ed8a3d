import gzip
import json
import random
import shutil
from pathlib import Path

import pytest

from ems.core import limits
from tests import oracles
from tests.cases import fasta, random_text

pytestmark = pytest.mark.slow

TEXTS = ["TTGATTACAGG", "CCGATACACC", "AGATTGCAT"]
RANDOM = [random_text(random.Random(seed), 600) for seed in range(20)]


def test_motifs_alone_go_to_standard_output(cli, write):
    write("in.fa", fasta(TEXTS))
    expected = oracles.motifs(TEXTS, 5, 1)
    assert cli("find", "in.fa", "-l", 5, "-d", 1) == (0, "".join(f"{m}\n" for m in expected), "")
    assert cli("find", "in.fa", "-l", 5, "-d", 1, "--count").out == f"{len(expected)}\n"
    cli("find", "in.fa", "-l", 5, "-d", 1, "-o", "new/out.txt", "--stats", "stats.json")
    assert Path("new/out.txt").read_text().split() == expected
    cli("find", "in.fa", "-l", 5, "-d", 1, "-o", "out.txt.gz")
    assert gzip.decompress(Path("out.txt.gz").read_bytes()).decode().split() == expected
    assert json.loads(Path("stats.json").read_text())["motifs"] == len(expected)


def test_options_reach_the_search(cli, write):
    write("in.fa", fasta(["TTGAttACAGG", *TEXTS[1:]]))
    options = ["--quorum", "50%", "--strand", "both", "--metric", "hamming", "--mask-lowercase"]
    expected = oracles.motifs(["TTGANNACAGG", *TEXTS[1:]], 5, 1, 2, "both", "hamming")
    assert cli("find", "in.fa", "-l", 5, "-d", 1, *options).out.split() == expected


def test_no_motif_is_a_result_and_short_sequences_are_named(cli, write):
    write("in.fa", fasta([*TEXTS, "AC", ""]))
    status, out, err = cli("find", "in.fa", "-l", 7, "-d", 1)
    assert (status, out) == (0, "")
    assert "too short to hold an occurrence, which takes 6 letters: s4, s5" in err
    assert "no motif found" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-l 4 -d 4", "choose d below l"),
        ("-l 33 -d 1", "from 1 to 32"),
        ("-l 5 -d -1", "at least 0"),
        ("-l 5 -d 1 -t 0", "threads"),
        ("-l 5 -d 1 --quorum 4", "there are 3 sequences"),
        ("-l 5 -d 1 --quorum 0.5", "a percentage such as 12%"),
        ("-l 5 -d 1 --alphabet protein --strand both", "no reverse strand"),
        ("-l 5 -d 1 --engine ems2 --shard 1/2", "no shards"),
        ("-l 5 -d 1 --shard 3/2", "not I/N"),
        ("-l 5 -d 1 -o new/", "is a folder"),
        ("-l 5 -d 1 -o .", "is a folder"),
        ("-l 5 -d 1 -o in.fa/out", "cannot write"),
    ],
)
def test_bad_options(cli, write, options, message):
    write("in.fa", fasta(TEXTS))
    status, out, err = cli("find", "in.fa", *options.split())
    assert status > 0
    assert out == ""
    assert message in err


@pytest.mark.parametrize("parts", [3, 40])
def test_shards_merge_to_the_whole(cli, write, parts):
    write("in.fa", fasta(RANDOM[:3]))
    search = ("find", "in.fa", "-l", 8, "-d", 1, "--engine", "pairs")
    for part in range(1, parts + 1):
        cli(*search, "--shard", f"{part}/{parts}", "-o", f"{part}.txt")
    assert cli("merge", *(f"{i + 1}.txt" for i in range(parts))).out == cli(*search).out != ""


@pytest.mark.parametrize(
    ("second", "message"), [("TT\nAA\n", "line 2"), ("AA\nC", "line 2"), ("AAA\n", "length 2 in")]
)
def test_merge_refuses_other_files(cli, write, second, message):
    outcome = cli("merge", write("a", "AC\n"), write("b", second))
    assert outcome.status == 1
    assert message in outcome.err


@pytest.mark.parametrize(
    ("l", "d", "engine"), [(9, 2, "sieve"), (12, 3, "sieve"), (22, 4, "pairs")]
)
def test_the_estimate_names_the_engine_and_is_near_the_count(cli, write, l, d, engine):
    search = ("find", write("in.fa", fasta(RANDOM)), "-l", l, "-d", d)
    lines = dict(line.split(None, 1) for line in cli(*search, "--estimate").out.splitlines())
    count = int(cli(*search, "--count").out)
    assert list(lines) == ["engine", "time", "memory", "motifs"]
    assert lines["engine"].startswith(engine)
    estimate = 0 if lines["motifs"].startswith("few") else int(lines["motifs"].replace(",", ""))
    assert estimate == pytest.approx(count, rel=0.5)


def test_a_hopeless_search_is_refused_with_figures(cli, write):
    outcome = cli("find", write("in.fa", fasta(RANDOM)), "-l", 32, "-d", 12, "--count")
    assert outcome.status == 1
    assert "years" in outcome.err
    assert "--force" in outcome.err


def test_force_overrides_and_a_long_run_says_so(cli, write, monkeypatch):
    monkeypatch.setattr(limits, "HOPELESS_SECONDS", 0)
    monkeypatch.setattr(limits, "LONG_SECONDS", 0)
    search = ("find", write("in.fa", fasta(TEXTS)), "-l", 7, "-d", 1)
    assert cli(*search).status == 1
    _, out, err = cli(*search, "--force")
    assert out == "GATTACA\n"
    assert "will take about" in err


def test_more_output_than_the_disk_holds_is_refused(cli, write, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=10_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    search = ("find", write("in.fa", fasta(RANDOM)), "-l", 9, "-d", 2, "-o", "out.txt")
    assert "the disk has room for 10 kB" in cli(*search).err
    assert cli(*search, "--count").status == 0


@pytest.mark.parametrize("version", ["1", "2", "2m", "2p"])
def test_the_original_programs_command_line(cli, write, version):
    write("my.input.txt", fasta(TEXTS))
    assert cli("-s", version, "-l", 7, "-d", 1, "-t", 2, "my.input.txt").status == 0
    assert Path(f"my.input_ems{version}_l7_d1.txt").read_text() == "GATTACA\n"
