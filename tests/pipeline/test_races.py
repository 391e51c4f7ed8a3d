"""A researcher's solver against ems, from the config to the report's files."""

import gzip
import json
import random
import sys

import pytest

from ems.io.tables import read_table
from tests import oracles
from tests.cases import fasta, related_texts
from tests.pipeline.test_workflow import workflow

pytestmark = pytest.mark.slow

FIND = f"{sys.executable} -m ems find {{input}} -l {{l}} -d {{d}} -o {{output}}"


def test_a_race_on_planted_instances_and_on_a_file(tmp_path):
    texts = related_texts(random.Random(1), 3, 6, 1, flank=10)
    (tmp_path / "in.fa.gz").write_bytes(gzip.compress(fasta(texts).lower().encode()))
    config = {
        "m": 30,
        "instances": [{"l": 6, "d": 1, "n": [2, 3], "kind": "substitutions"}],
        "samples": [{"path": "in.fa.gz", "name": "50% a_b", "find": [{"l": 6, "d": 1}]}],
        "solvers": [{"name": "mine", "command": FIND}],
        "benchmark": {"fuzz": False},
    }
    status, log = workflow(tmp_path, **config)
    assert status == 0, log
    results = tmp_path / "results"
    rows = read_table(results / "summary.tsv")
    assert [(row["engine"], row["status"]) for row in rows] == [
        ("auto", "ok"),
        ("solver-mine", "ok"),
    ] * 3
    assert all(float(row["cpu_seconds"]) > 0 for row in rows)
    copies = read_table(results / "planted/l6_d1_n3_m30_substitutions/r1/truth.tsv")
    assert [sum(map(str.__ne__, row["copy"], row["motif"])) for row in copies] == [1, 1, 1]
    answer = results / "samples/50_a_b/l6_d1/trials/solver-mine/motifs.txt"
    assert answer.read_text().split() == oracles.motifs(texts, 6, 1)

    figures = {"time", "memory", "time_by_n", "memory_by_n", "chance"}
    written = {path.name for path in (results / "figures").iterdir()}
    assert written == {f"{name}.{ending}" for name in figures for ending in ("svg", "pdf")}
    assert (results / "figures/time_by_n.pdf").read_bytes().startswith(b"%PDF")
    times = read_table(results / "tables/comparison.tsv")[0]
    assert float(times["mine"]) == float(rows[1]["seconds"])
    assert r"50\% a\_b (6,1)" in (results / "tables/comparison.tex").read_text()
    record = json.loads((results / "samples/50_a_b/l6_d1/auto.motifs.json").read_text())
    assert record.get("commit", "") in (results / "report.html").read_text()

    deleted = [answer, results / "tables/runs.tex", answer.parents[2] / "auto.motifs.txt"]
    for path in deleted:
        path.unlink()
    assert workflow(tmp_path)[0] == 0
    assert all(path.exists() for path in deleted)
    assert "Nothing to be done" in workflow(tmp_path)[1]


def test_an_answer_that_no_engine_could_check_is_never_ok(tmp_path):
    """Python alone passes the memory limit, and the solver peeks at the truth."""
    (tmp_path / "guess.sh").write_text("cut -f 2 results/planted/*/r1/truth.tsv | tail -1\n")
    config = {
        "instances": [{"l": 11, "d": 1, "n": 8, "m": 40}],
        "solvers": [{"name": "guess", "command": "sh guess.sh {input}"}],
        "benchmark": {"memory_limit_mb": 20, "fuzz": False},
    }

    def statuses():
        return [row["status"] for row in read_table(tmp_path / "results/summary.tsv")]

    status, log = workflow(tmp_path, **config)
    assert status == 0, log
    assert statuses() == ["memory limit", "unverified"]
    page = (tmp_path / "results/report.html").read_text()
    assert "benchmark={memory_limit_mb: null}" in page
    assert read_table(tmp_path / "results/tables/comparison.tsv")[0]["guess"].endswith("?")

    [advice] = [part.split("'")[0] for part in page.split("--config '") if "untimed" in part[:20]]
    status, log = workflow(tmp_path, "results/summary.tsv", "--config", advice)
    assert status == 0, log
    assert statuses() == ["memory limit", "ok"]
