import sys

import pytest

from ems.benchmark.timing import Limits, measure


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
    assert measure([sys.executable, "-c", code], limits)["status"] == status
