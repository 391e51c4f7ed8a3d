"""What jobs ask a scheduler for."""

import gzip
import json
import os
import re
import subprocess

import pytest

from ems.core.layout import workflow_root
from ems.io.text import unpacked_size
from ems.pipeline import needs
from ems.trials.timing import EMS
from tests.pipeline.test_workflow import workflow

pytestmark = pytest.mark.slow

STEP = (*EMS[:-1], "ems.pipeline")


def test_on_a_cluster_a_trial_asks_for_more_than_its_limits_and_here_for_no_more_than_it_needs():
    there, here = (
        needs.limited(needs.Need(500, 1), 32_000, 7200, at_least) for at_least in (True, False)
    )
    assert (32_000 < there.mem_mb(1) < 48_000, 120 < there.minutes(1) < 180) == (True, True)
    assert here == needs.Need(500, 1)


def test_each_attempt_asks_for_more():
    need = needs.Need(100, 600)
    assert 290 < need.mem_mb(1) < need.mem_mb(2) < need.mem_mb(3)
    assert 10 < need.minutes(1) < need.minutes(2) < need.minutes(3)


def test_compressed_input_is_sized_unpacked(write):
    assert unpacked_size(write("a.gz", gzip.compress(b"ACGT" * 500_000))) == 2_000_000


def planned(log, rule):
    block = log.split(f"rule {rule}:")[1].split("\n\n")[0]
    return {key: int(value) for key, value in re.findall(r"(\w+)[=:] ?(\d+)\b", block)}


def test_commands_use_the_threads_granted(tmp_path):
    config = {"instances": [{"l": 9, "d": 2}]}
    _, log = workflow(tmp_path, "-np", "-c2", "--set-threads", "search=1", **config)
    assert re.findall(r"-- find .*--threads (\d+)", log) == ["1"]


def test_a_cluster_of_one_job_is_no_local_run(tmp_path):
    config = {"instances": [{"l": 9, "d": 2}, {"l": 21, "d": 6}]}
    profile = workflow_root() / "workflow/profiles/slurm"
    target = "results/planted/{}/r1/auto.motifs.txt"
    plans = []
    for name in ("l9_d2", "l21_d6"):
        status, log = workflow(
            tmp_path, target.format(name), "-n", f"--profile={profile}", "-j1", "-c8", **config
        )
        assert status == 0, log
        plans.append(planned(log, "search"))
    assert [plan["threads"] for plan in plans] == [4, 4]
    assert plans[0]["runtime"] < plans[1]["runtime"]


def test_more_arrays_than_a_command_line_could_name(cli, write):
    cli("friendhood", write("in.fa", "ACGTTGCA"), "-l", 7, "-d", 0, "-o", array := "a" * 200)
    assert (
        cli("intersect", "--files-from", write("list", f"{array}\n" * 12_000)).out
        == "ACGTTGC\nCGTTGCA\n"
    )


def test_compiling_leaves_nothing_for_a_timed_job(tmp_path, write):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    subprocess.run([*STEP, "compile", "--name=friendhood"], env=settings, check=True)
    file, array = write("in.fa", "ACGTTGCATGCATGGATTACAGGATC" * 9), tmp_path / "array"
    for l in ("12", "20"):
        for words in (
            ["friendhood", file, "-l", l, "-d", "2", "-o", array],
            ["intersect", array, array],
        ):
            done = subprocess.run([*EMS, *words], env=settings, capture_output=True, text=True)
            assert (done.returncode, "compiling" in done.stderr) == (0, False)


def test_values_given_with_config(tmp_path):
    words = [
        "keep_arrays=true",
        "quorum=null",
        "benchmark={time_limit_s: 2.5, exclusive: false, memory_limit_mb: null}",
    ]
    status, log = workflow(tmp_path, "results/settings.json", "--config", *words, seed=1)
    assert status == 0, log
    saved = json.loads((tmp_path / "results/settings.json").read_text())
    assert (saved["keep_arrays"], saved["quorum"], saved["benchmark"]["time_limit_s"]) == (
        True,
        None,
        2.5,
    )
