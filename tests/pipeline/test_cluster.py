"""The workflow through the Slurm plugin, with commands that stand in for Slurm's."""

import os
import re
import sys

import pytest

from ems.core.layout import workflow_root
from ems.pipeline.steps.failed_sample import write_blanks
from tests.pipeline.test_workflow import workflow

pytestmark = pytest.mark.slow

MOCKS = {
    # It runs the job before it returns. The command comes with --wrap, or as a script on stdin.
    "sbatch": f"""exec {sys.executable} -c '
import os, subprocess, sys
words, number = sys.argv[1:], str(os.getpid())
wrapped = [w.split("=", 1)[1] for w in words if w.startswith("--wrap=")]
script, os.environ["SLURM_JOB_ID"] = wrapped[0] if wrapped else sys.stdin.read(), number
with open("submitted.txt", "a") as file:
    print(*(w for w in words if not w.startswith("--wrap=")), file=file)
done = subprocess.run(["sh", "-c", script], stdout=sys.stderr)
with open("states.txt", "a") as file:
    print(number + ("|FAILED" if done.returncode else "|COMPLETED"), file=file)
print(number)
' "$@" 2>> jobs.log""",
    "srun": 'while case $1 in -*) true;; *) false;; esac; do shift; done; exec "$@"',
    "sacct": 'case "$*" in *Account*) ;; *) cat states.txt;; esac',
    "squeue": "cat states.txt",
    **dict.fromkeys(("sinfo", "scontrol", "sacctmgr", "scancel"), "true"),
}


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    for name, code in MOCKS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{code}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(workflow_root() / "workflow/profiles/slurm"))


def test_what_jobs_ask_slurm_for(slurm, tmp_path):
    config = {
        "instances": [{"l": 6, "d": 1, "n": 9, "m": 40, "engines": ["auto", "friendhood"]}],
        "benchmark": {"time_limit_s": 7200, "memory_limit_mb": 32000, "threads": [64]},
    }
    folder = "results/planted/l6_d1_n9_m40/r1"
    targets = (f"{folder}/friendhood.motifs.txt", f"{folder}/trials/auto.t64")
    quickly = ("--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1")
    status, log = workflow(tmp_path, *targets, *quickly, "--retries=0", **config)
    assert status == 0, log + (tmp_path / "jobs.log").read_text()[-2000:]
    lines = (tmp_path / "submitted.txt").read_text().splitlines()

    def asked(job):
        [line] = [line for line in lines if job in line]
        return [
            int(re.search(f" {flag}[ =](\\d+)", line)[1])
            for flag in ("-t", "--mem", "--cpus-per-task")
        ]

    minutes, mb, cpus = asked("rule_trial")
    assert (minutes > 120, mb > 32000, cpus) == (True, True, 64)
    assert asked("group_friendhood")[2] == 4
    assert len(lines) == 5  # The others plant, and compile twice.


@pytest.mark.parametrize(
    "cause",
    [
        "out of memory; use fewer threads",
        "x needs about 9 GB of memory, and this process may use 2 GB",
    ],
)
def test_a_sample_that_lacks_memory_fails_where_it_can_be_retried(cause, write, tmp_path):
    job = {"status": 1, "log": write("log", f"ems: error: {cause}\n"), "output": tmp_path / "out"}
    with pytest.raises(SystemExit, match="memory"):
        write_blanks(**job, retry=True)
    write_blanks(**job)
    assert (tmp_path / "out/failed.txt").read_text() == f"{cause}\n"
