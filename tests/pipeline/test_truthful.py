"""Solvers that crash, cheat or err, and results that are copied, must not flatter the table."""

import html
import re
import shutil
from pathlib import Path

import pytest

from ems.io.tables import read_table
from tests.pipeline.test_workflow import workflow
from tests.trials.solvers import solver

pytestmark = pytest.mark.slow

ONE_MOTIF = {"instances": [{"l": 10, "d": 1, "n": 8, "m": 60, "metric": "hamming"}]}
MANY_MOTIFS = {"instances": [{"l": 5, "d": 1, "n": 3, "m": 30, "metric": "hamming"}]}


def entry(name, command, **more):
    return {"name": name, "command": command, "metric": "hamming", **more}


def by_program(folder, column):
    return {row["program"]: row[column] for row in read_table(folder / "results/summary.tsv")}


def compared(folder, measure):
    return next(
        row
        for row in read_table(folder / "results/tables/comparison.tsv")
        if row["Measure"] == measure
    )


def test_wrong_solvers_are_marked_and_the_others_are_still_reported(tmp_path):
    """The planted instance has one motif, so only small problems show the missed window."""
    solvers = [
        entry("right", solver(tmp_path), label="Mine ≥ 2"),
        entry("window", solver(tmp_path, "last-window")),
        entry("title", "sed -n 1s/.*motif=//p {input}"),
    ]
    status, log = workflow(tmp_path, **ONE_MOTIF, solvers=solvers, benchmark={"baseline": "right"})
    assert (status, "verification failed" in log) == (1, True), log
    assert by_program(tmp_path, "status") == {
        "ems": "ok",
        "Mine ≥ 2": "ok",
        "window": "wrong",
        "title": "wrong",
    }
    times = compared(tmp_path, "time (s)")
    assert (times["window"], times["title"]) == (
        "wrong on small problems",
        "wrong: 1 missing, 0 extra",
    )
    gains = compared(tmp_path, "speed-up")
    assert (gains["Mine ≥ 2"], gains["window"], gains["title"]) == ("1", "", "")
    assert "window gets this small problem wrong" in (tmp_path / "results/report.html").read_text()
    assert workflow(tmp_path)[0] == 1


def test_a_changed_solver_is_timed_again_after_its_test(tmp_path):
    config = {**MANY_MOTIFS, "solvers": [entry("mine", solver(tmp_path))]}
    assert workflow(tmp_path, **config)[0] == 0
    before = by_program(tmp_path, "solver_digest")["mine"]
    with (tmp_path / "solver.py").open("a") as file:
        file.write("# Another version.\n")
    assert workflow(tmp_path, **config)[0] == 0
    assert by_program(tmp_path, "solver_digest")["mine"] != before
    assert "Nothing to be done" in workflow(tmp_path, **config)[1]


def test_a_copied_folder_runs_again_only_what_has_changed(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    first.mkdir()
    solvers = [entry("mine", solver(first)), entry("half", solver(first, "half"), exact=False)]
    solvers.append(entry("slow", f"sh -c 'sleep 2.2; exec \"$@\"' sh {solver(first)}"))
    config = {**MANY_MOTIFS, "solvers": solvers, "benchmark": {"fuzz": False, "time_limit_s": 2}}
    status, log = workflow(first, **config)
    assert status == 0, log
    assert by_program(first, "status")["slow"] == "time limit"
    assert float(compared(first, "recall")["half"]) == pytest.approx(0.5, abs=0.05)
    assert compared(first, "precision")["half"] == "1"
    page = (first / "results/report.html").read_text()
    (first / "my.yaml").write_text(
        html.unescape(re.search(r"<pre>(# Save.*)</pre>", page, re.S)[1])
    )
    assert "Nothing to be done" in workflow(first)[1]

    def planned(**changes):
        log = workflow(second, "--dry-run", **config | changes)[1]
        return set(re.findall(r"output: \S+/(?:trials/(\S+)|(sequences).fa)", log))

    shutil.copytree(first, second, ignore=shutil.ignore_patterns(".snakemake"))
    assert planned() == set()
    assert planned(benchmark={"fuzz": False, "time_limit_s": 30}) == {("solver-slow", "")}
    assert ("", "sequences") in planned(seed=2)
    (second / "solver.py").write_text("print('AAAAA')")
    assert workflow(second, **config)[0] == 1
    assert by_program(second, "status")["mine"] == "wrong"
    assert by_program(second, "started")["ems"] == by_program(first, "started")["ems"]


def test_a_stored_folder_of_results_opens_and_keeps_its_times(tmp_path):
    shutil.unpack_archive(
        Path(__file__).parents[1] / "data/results-1.tar.gz", tmp_path, filter="data"
    )
    before = [row["seconds"] for row in read_table(tmp_path / "results/summary.tsv")]
    status, log = workflow(tmp_path)
    assert status == 0, log
    rows = read_table(tmp_path / "results/summary.tsv")
    assert [(row["seconds"], row["status"], row["processor"]) for row in rows] == [
        (each, "ok", "") for each in before
    ]
    assert "not recorded" in (tmp_path / "results/report.html").read_text()
