import shlex
import subprocess
from dataclasses import replace

import pytest
import yaml

from benchmarks import problem_map, runs
from benchmarks.__main__ import main
from benchmarks.answers import JUDGES
from benchmarks.cases import read_cases
from benchmarks.inputs import FROM_A_FILE, GENERATED, WRITTEN
from benchmarks.peers import PEERS, read_work
from ems.cli import build_parser

pytestmark = pytest.mark.slow

SEARCH = {"name": "tiny", "make": ["twins 8"], "work": "find input.fa -l 8 -d 0", "peer": "qpms9"}


@pytest.fixture
def benchmark(tmp_path):
    def run(case, *options):
        (tmp_path / "cases.yaml").write_text(yaml.safe_dump({"group": [case]}))
        files = ["--cases", tmp_path / "cases.yaml", "-o", tmp_path / "table.tsv"]
        status = main(list(map(str, ["--repeats", 0, *files, *options])))
        lines = (tmp_path / "table.tsv").read_text().splitlines()
        assert lines[0].startswith("# Machine: ")
        header, *rows = (line.split("\t") for line in lines if not line.startswith("#"))
        return status, [dict(zip(header, row, strict=True)) for row in rows]

    return run


def test_every_case_is_well_formed():
    parser, cases = build_parser(), [*read_cases(), *problem_map.draw_cases(1, 4)]
    assert len({(case.group, case.name) for case in cases}) == len(cases)
    for case in cases:
        assert case.compare in JUDGES
        assert set(case.peer.split()) <= set(PEERS)
        assert {step.split()[0] for step in case.make} <= {
            "ems",
            "chromosomes",
            "file",
            "transplant",
            *WRITTEN,
            *FROM_A_FILE,
            *GENERATED,
        }
        for work in (case.work, case.larger, *(f"{case.work} {more}" for more in case.versus)):
            if work and not work.startswith("workflow"):
                parser.parse_args(shlex.split(work.replace("$engine", "sieve")))


@pytest.mark.parametrize(
    ("script", "status", "verdict"),
    [("tail -1 input.fa", 0, "same"), ("echo AAAAAAAA", 1, "DIFFERENT"), ("exit 3", 1, "FAILED")],
)
def test_a_peers_answer_is_compared(benchmark, write, script, status, verdict):
    peer = write("peer", f"#!/bin/sh\n{script}\n")
    peer.chmod(0o755)
    outcome, [row] = benchmark(SEARCH, "--peer", f"qpms9={peer}")
    assert (outcome, row["verdict"].split(":")[0]) == (status, verdict)


def test_what_is_missing_is_skipped_with_a_note(benchmark, tmp_path):
    status, [row] = benchmark(SEARCH, "--peer", "qpms9=absent")
    assert (status, row["answer"], row["verdict"]) == (0, "1 lines", "skipped: no path to qpms9")
    status, [row] = benchmark({**SEARCH, "make": ["data absent.fa"]}, "--data", tmp_path)
    assert (status, row["verdict"]) == (0, "skipped: no absent.fa in the data folder")


def test_a_race_runs_the_other_commits_code(benchmark, tmp_path, monkeypatch):
    (tmp_path / "old/ems").mkdir(parents=True)
    (tmp_path / "old/ems/__init__.py").write_text("")
    (tmp_path / "old/ems/__main__.py").write_text("print(7)")
    for words in ("init", "add .", "-c user.name=a -c user.email=a@b commit -m old"):
        subprocess.run(["git", "-C", tmp_path / "old", *words.split()], check=True)
    monkeypatch.setattr(runs, "CHECKOUT", tmp_path / "old")
    case = {"name": "n", "make": ["twins 8"], "work": "find input.fa -l 8 -d 0 --count"}
    status, [row] = benchmark({**case, "compare": "number"}, "--against", "HEAD")
    assert (status, row["answer"], row["rival_answer"]) == (1, "1.0", "7.0")


@pytest.mark.parametrize(
    ("times", "counted"), [([30, 3, 5, 4], 4), ([40, 30], 30), ([300], 300)], ids=str
)
def test_a_peers_first_run_counts_only_if_it_is_very_slow(
    benchmark, write, monkeypatch, times, counted
):
    peer, left, run = write("peer", "#!/bin/sh\ntail -1 input.fa\n"), list(times), runs.Runner.run
    peer.chmod(0o755)

    def with_the_given_time(runner, *arguments):
        record = run(runner, *arguments)
        return replace(record, seconds=left.pop(0)) if runner.peer else record

    monkeypatch.setattr(runs.Runner, "run", with_the_given_time)
    _, [row] = benchmark(SEARCH, "--peer", f"qpms9={peer}", "--repeats", 3)
    assert (float(row["rival_seconds"]), left) == (counted, [])


@pytest.mark.parametrize(("quorum", "count"), [("50%", 4), ("3", 3), ("90%", 7)])
def test_qpms9_gets_a_percentage_that_it_rounds_down_to_our_count(tmp_path, quorum, count):
    (tmp_path / "input.fa").write_text(">s\nACGT\n" * 7)
    work = read_work(["find", "input.fa", "-l", "4", "-d", "1", "--quorum", quorum])
    command = PEERS["qpms9"].command(tmp_path / "qpms9", work, tmp_path)
    percentage = float(command[-1]) if "-q" in command else 100
    assert int(percentage * 7 / 100) == count


def test_copies_are_moved_into_real_sequences(benchmark, write, tmp_path):
    write("real.fa", ">a\n" + "AN" * 200)
    plant = "ems plant -l 9 -d 0 -n 4 -m 30 -o input.fa --truth truth.tsv"
    case = {"name": "n", "make": [plant, "transplant real.fa"], "compare": "number"}
    answers = [
        benchmark({**case, "work": f"find input.fa -l {l} -d 0 --count {more}"}, "--data", tmp_path)
        for l, more in ((9, ""), (9, "--quorum 1"))
    ]
    in_all, in_any = (float(rows[0]["answer"]) for _, rows in answers)
    assert 1 <= in_all < in_any <= 18  # Random sequences would have about 85 words.


def test_a_run_past_the_time_limit_is_stopped(benchmark, write):
    peer = write("peer", "#!/bin/sh\nsleep 600\n")
    peer.chmod(0o755)
    status, [row] = benchmark({**SEARCH, "time_limit": 1}, "--peer", f"qpms9={peer}")
    assert (status, row["verdict"], row["ratio"][0]) == (0, "stopped", ">")


def test_the_map_lists_the_worst_of_the_slow_races():
    races = [
        ("quick", "0.4", "--engine pairs", "0.2", "0.5", "same"),
        ("lost", "3", "--engine pairs", "1.5", "0.5", "same"),
        ("won", "3", "--engine index", "> 3.6", "> 1.2", "stopped"),
        ("won", "3", "qpms9", "30", "10", "same"),
        ("near", "1", "qpms9", "3", "3", "same"),
    ]
    columns = ("case", "seconds", "rival", "rival_seconds", "ratio", "verdict")
    rows = [{"group": "map", **dict(zip(columns, race, strict=True))} for race in races]
    assert problem_map.worst_ratios(rows) == [
        "4 problems; auto was stopped on 0",
        "--engine: a ratio under 0.67 on 1 of the 2 problems with a run over 1 s",
        "  0.5: 3 s, and 1.5 s for --engine pairs; lost",
        "qpms9: a ratio under 5 on 1 of the 2 problems with a run over 2 s",
        "  3: 1 s, and 3 s for qpms9; near",
        "  10: 3 s, and 30 s for qpms9; won",
    ]
