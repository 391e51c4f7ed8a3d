import json
import shlex
import sys
from pathlib import Path

import pytest

from ems.core.record import read_record
from ems.trials.process import Limits, measure
from ems.trials.timing import EMS, measure_ems


@pytest.mark.parametrize(
    ("code", "limits", "status"),
    [
        ("pass", Limits(60, 10**6), "ok"),
        ("raise SystemExit(3)", Limits(), "failed"),
        ("import time; time.sleep(60)", Limits(seconds=0.1), "time limit"),
        ("import time; x = b'x' * 10**8; time.sleep(60)", Limits(memory_mb=50), "memory limit"),
    ],
)
def test_measured_commands_stop_at_their_limits(code, limits, status):
    assert measure([sys.executable, "-c", code], limits).status == status


@pytest.mark.slow
def test_the_warm_up_is_no_part_of_an_engines_memory(write, tmp_path):
    """It once solved l = 17, for which ems1 reserves 17 GB; this run may reserve only 4."""
    find = f"find {write('in.fa', 'ACGTTGCA')} -l 6 -d 1 --engine ems1 --stats {tmp_path}/stats"
    command = f"ulimit -v 4000000; exec {shlex.join(EMS)} {find}"
    assert measure(["sh", "-c", command]).status == "ok"


BURN = f"{sys.executable} -c 'import time\nwhile time.process_time() < 0.3: pass'"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets us adopt orphans")
def test_processor_time_includes_a_process_that_nobody_waited_for():
    # The subshell leaves the first one an orphan, and `cat` ends only when both have.
    record = measure(["sh", "-c", f"{{ ({BURN} &); {BURN}; }} | cat"])
    assert record.cpu_seconds >= 0.6


def test_the_memory_limit_holds_for_a_program_that_a_script_starts():
    hog = f"{sys.executable} -c 'import time; x = bytearray(b\"x\") * 10**8; time.sleep(60)'; true"
    assert measure(["sh", "-c", hog], Limits(30, 50)).status == "memory limit"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets us adopt orphans")
def test_a_small_programs_memory_is_its_own():
    assert measure(["true"]).max_rss_mb < 5


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("exit 3", "exit status 3"),
        ("kill -SEGV $$", "signal SIGSEGV"),
        ("sleep 9", "stopped at 0.3 s"),
    ],
)
def test_a_record_says_why_a_run_ended_and_survives_its_file(code, reason, write):
    record = measure(["sh", "-c", code], Limits(0.3))
    assert record.reason == reason
    assert read_record(write("record.json", record.to_json())) == record


@pytest.mark.slow
def test_compiling_never_counts_against_a_limit(write, tmp_path, monkeypatch):
    """The compiler alone needs more than this much memory."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    words = [
        "find",
        str(write("in.fa", "ACGTTGCA")),
        "-l=6",
        "-d=1",
        "--engine=ems1",
        f"--output={tmp_path / 'o'}",
    ]
    record = measure_ems(words, Limits(memory_mb=125))
    assert (record.status, record.compiled) == ("ok", False)


def test_a_stored_record_of_version_2_opens_whole():
    stored = Path(__file__).parents[1] / "data/record_version2.json"
    fields = json.loads(stored.read_text())
    assert fields.pop("format") == 2
    assert {name: getattr(read_record(stored), name) for name in fields} == fields
