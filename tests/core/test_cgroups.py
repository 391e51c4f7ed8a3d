import os

import pytest

from ems.core import cgroups
from ems.core.machine import usable_cores, usable_memory

VERSION_2 = {
    "cgroup": "0::/slurm/job/step\n",
    "mountinfo": "30 1 0:26 / ROOT/v2 rw shared:4 - cgroup2 cgroup2 rw\n",
    "v2/slurm/memory.max": "900000000",
    "v2/slurm/job/memory.max": "500000000",
    "v2/slurm/job/cpu.max": "50000 100000",
    "v2/slurm/job/step/memory.max": "max",
    "v2/slurm/job/step/cpu.max": "max 100000",
    "v2/other/memory.max": "1",
}
VERSION_1_IN_A_CONTAINER = {
    "cgroup": "5:memory:/docker/abc/job\n3:cpu,cpuacct:/docker/abc\n2:cpuset:/x\n",
    "mountinfo": "1 1 0:1 /docker/abc ROOT/memory ro - cgroup cgroup rw,memory\n"
    "2 1 0:2 /docker/abc ROOT/cpu ro - cgroup cgroup rw,cpu,cpuacct\n",
    "memory/memory.limit_in_bytes": "9223372036854771712",
    "memory/job/memory.limit_in_bytes": "500000000",
    "cpu/cpu.cfs_quota_us": "100000",
    "cpu/cpu.cfs_period_us": "100000",
}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text.replace("ROOT", str(tmp_path)))

    return lay_out


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1_IN_A_CONTAINER])
def test_the_tightest_limit_above_the_process(machine, files):
    machine(files)
    assert (usable_cores(), usable_memory()) == (1, 500_000_000)


@pytest.mark.parametrize("files", [{}, {**VERSION_1_IN_A_CONTAINER, "cpu/cpu.cfs_quota_us": "-1"}])
def test_no_limit(machine, files):
    machine(files)
    assert usable_cores() == 8
