"""The memory that jobs ask a scheduler for covers what they take.

Run it with: pytest tests/system/needs.py
"""

from pathlib import Path

from ems.pipeline import needs
from ems.pipeline.searches import Search
from ems.pipeline.tasks import Task
from ems.trials.process import measure
from ems.trials.timing import EMS

STEP, MEASURE = ((*EMS[:-1], module) for module in ("ems.pipeline", "ems.trials.steps"))


def peak_mb(*command, **settings):
    variables = (f"{name}={value}" for name, value in settings.items())
    record = measure(["env", *variables, *map(str, command)])
    assert record.status == "ok"
    return record.max_rss_mb


def search(n, m, l=9, d=2):
    return Search("", "", {"l": l, "d": d}, {}, n, m, "")


def test_needs_cover_the_peaks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    size = ("-l", 9, "-d", 2)
    for n, m in ((1, 3_000_000), (4, 600)):
        planting = peak_mb(*EMS, "plant", *size, "-n", n, "-m", m, "-o", f"{n}.fa", "--truth", "t")
        assert planting < needs.planting(n, m).mb
    Path("none").touch()
    verifying = peak_mb(*EMS, "verify", "1.fa", "none", *size, "--partial", "-o", "v")
    assert verifying < needs.verifying(search(1, 3_000_000), ["none"]).mb

    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    making = peak_mb(*EMS, "friendhood", "4.fa", "-l", 13, "-d", 3, "-o", "array", **cold)
    assert making < needs.searching(search(4, 600, 13, 3), "friendhood", 1).mb
    arrays, lists = ["array"] * 3, ["list"] * 3
    assert peak_mb(*EMS, "intersect", *arrays, "-o", "list") < needs.intersecting(arrays).mb
    assert peak_mb(*EMS, "merge", *lists, "--count") < needs.merging(lists).mb

    planted = {"l": 12, "d": 1, "n": 5000, "m": 100, "seed": 1}
    task, words = Task("", "", "", {}, planted), [f"-{key}={planted[key]}" for key in "ldnm"]
    making = peak_mb(*STEP, "plant_sites", *words, "--seed=1", "--sequences=s", "--truth=t")
    assert making < needs.planting(5000, 100).mb
    assert peak_mb(*EMS, "discover", "s", "-o", "found", "-t", 1) < needs.discovering(task, 1).mb
    scoring = peak_mb(*MEASURE, "score_sites", "--truth=t", "--found=found", "--output=score")
    assert scoring < needs.scoring(task).mb
