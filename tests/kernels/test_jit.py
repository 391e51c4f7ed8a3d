"""Kernels' stored machine code, each time in a fresh process."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from ems.kernels import internals, jit
from ems.kernels.jit import kernel

pytestmark = pytest.mark.slow

HELPER = "from ems.kernels.jit import inline\n@inline\ndef step(x):\n    return x + {}\n"
PROGRAM = """
import sys
from ems.kernels.jit import kernel
from helper import step
@kernel
def answer(x):
    return step(x)
print(answer(40), "numba" in sys.modules)
"""


@pytest.fixture
def run(tmp_path, write):
    write("helper.py", HELPER.format(2))

    def run_program(program=PROGRAM, **settings):
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), **settings}
        command = [sys.executable, "-B", write("program.py", program)]
        return subprocess.check_output(command, env=os.environ | settings, text=True).strip()

    return run_program


def test_a_second_run_needs_no_numba_and_damage_is_mended(run, tmp_path, write):
    assert [run(NUMBA_DISABLE_JIT="1"), run()] == ["42 True", "42 False"]
    [file] = (tmp_path / "cache/ems").iterdir()
    file.write_bytes(file.read_bytes()[:-40])
    assert [run(), run()] == ["42 True", "42 False"]
    write("helper.py", HELPER.format(3))
    assert run() == "43 True"


def test_a_cache_that_cannot_be_written_leaves_nothing_stale(run, tmp_path, write):
    blocked = str(write("file", "") / "cache")
    assert run(NUMBA_CACHE_DIR=blocked) == "42 True"
    write("helper.py", HELPER.format(3))
    assert run(NUMBA_CACHE_DIR=blocked) == "43 True"
    assert {path.name for path in tmp_path.iterdir()} == {"file", "helper.py", "program.py"}


def test_an_upgrade_between_import_and_call_stores_nothing_stale(run):
    upgrading = PROGRAM.replace(
        "print(", f"open(helper.__file__, 'w').write({HELPER.format(3)!r})\nprint("
    )
    assert [run("import helper" + upgrading), run()] == ["42 True", "43 True"]


def test_code_that_another_user_owns_or_may_write_is_not_run(run, tmp_path):
    run()
    [file] = (tmp_path / "cache/ems").iterdir()
    file.chmod(0o664)
    assert [run(), run()] == ["42 True", "42 False"]
    if os.geteuid() == 0:
        os.chown(file, 12345, -1)
        assert run() == "42 True"


def test_code_that_has_long_been_unused_is_pruned(run, tmp_path):
    (folder := tmp_path / "cache/ems").mkdir(parents=True)
    for name in ("old_" + "a" * 24, "notes.txt"):
        (folder / name).touch()
        os.utime(folder / name, (0, 0))
    run()
    assert sorted(file.name[:5] for file in folder.iterdir()) == ["answe", "notes"]


@pytest.mark.parametrize(
    "breaking",
    [
        "from llvmlite import binding; del binding.ObjectFileRef.from_data",
        "from ems.kernels import internals as i; i._LEAN['no_such_option'] = 1; del i._Entry",
        "import ems.kernels.arguments as a; a.arrays_are_as_assumed = lambda: 1; a.SHAPE += 8",
    ],
)
def test_a_broken_short_cut_gives_the_same_answer_and_one_warning(run, breaking, capfd):
    assert run(f"{breaking}{PROGRAM}print(answer(1.5))") == "42 True\n3.5"
    assert capfd.readouterr().err.count("every run compiles anew") == 1


def test_a_kernels_exception_keeps_its_type():
    @kernel
    def checked(number):
        if number < 0:
            raise IndexError("too low")
        return number

    assert checked(3) == 3
    with pytest.raises(IndexError, match="too low"):
        checked(-1)


class Job(NamedTuple):
    table: np.ndarray
    scale: float
    flip: bool


def corner(job, row):
    value = job.table[row, job.table.shape[1] - 1] * job.scale
    return -value if job.flip else value, row - 1, job.flip


@pytest.mark.parametrize("standalone", [True, False])
def test_arguments_and_results_of_every_kind(standalone, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    if not standalone:
        caplog.set_level("INFO", "ems.kernels")
        monkeypatch.setattr(jit, "_warn_of_fallback", lambda: None)
        monkeypatch.delattr(internals._Entry, "call")
    compiled, table = kernel(corner), np.arange(24, dtype=np.int16).reshape(4, 6)
    for job in (Job(table, 0.5, True), Job(table.T[::2], 2.0, np.False_)):
        assert compiled(job, np.int32(-2)) == corner(job, -2)
    assert len(list(tmp_path.glob("ems/*"))) == 2 * standalone
