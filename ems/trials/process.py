"""Run a command, under limits, and measure its time, processor time and peak memory.

Snakemake's own benchmarks sample memory twice a second, which misses most of our runs. This reads
the kernel's exact figure.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, NamedTuple

from ems.core.record import FAILED, MEMORY_LIMIT, OK, TIME_LIMIT, Record
from ems.trials.orphans import adopting_orphans

_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024
"""The unit of ru_maxrss, in bytes."""
_WATCH_SECONDS = 0.05
"""The interval between checks of the limits."""
_LAUNCHER = '(read -r go < /dev/fd/{wait}; exec "$@") & echo $! > /dev/fd/{tell}'


class Limits(NamedTuple):
    seconds: float | None = None
    memory_mb: float | None = None


NO_LIMITS = Limits()


def _watch(pid: int, limits: Limits, ended: threading.Event, passed: list[str]) -> None:
    """Kill a command once it exceeds a limit, and append that limit's status to `passed`.

    The memory limit applies to each of the command's processes separately.
    """
    deadline = time.perf_counter() + (limits.seconds or float("inf"))
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)

        def largest_mb() -> float:
            sizes = [0]
            for member in [process, *process.children(recursive=True)]:
                with suppress(psutil.Error):
                    sizes.append(member.memory_info().rss)
            return max(sizes) / 1e6

        while not passed and not ended.wait(_WATCH_SECONDS):
            if time.perf_counter() > deadline:
                passed.append(TIME_LIMIT)
            elif limits.memory_mb and largest_mb() > limits.memory_mb:
                passed.append(MEMORY_LIMIT)
        if passed:
            # Kill the parent first, or it could exit with status 0 and incomplete output.
            for member in [process, *process.children(recursive=True)]:
                with suppress(psutil.Error):
                    member.kill()


def _start_from_a_shell(command: Sequence[str], **streams: Any) -> tuple[int, float]:
    """Start a command as an orphan that we adopt, and return its process ID and start time.

    A process inherits its parent's size as its initial peak memory, so a small program started from
    Python would seem as large as Python. The command waits until the shell has exited, so that the
    shell cannot reap it first.
    """
    (wait, release), (listen, tell) = os.pipe(), os.pipe()
    try:
        launcher = ["/bin/sh", "-c", _LAUNCHER.format(wait=wait, tell=tell), "sh", *command]
        subprocess.run(launcher, pass_fds=(wait, tell), check=True, **streams)
        pid, started = int(os.read(listen, 32)), time.perf_counter()
        os.write(release, b"\n")
        return pid, started
    finally:
        for end in (wait, release, listen, tell):
            os.close(end)


def _ending(code: int, passed: list[str], limits: Limits) -> tuple[str, str]:
    """Return the status for an exit code, and the reason."""
    if code == 0:
        return OK, ""
    if passed:
        limit = f"{limits.seconds:g} s" if passed[0] == TIME_LIMIT else f"{limits.memory_mb:g} MB"
        return passed[0], f"stopped at {limit}"
    with suppress(ValueError):
        return FAILED, f"signal {signal.Signals(-code).name}"
    return FAILED, f"exit status {code}"


def measure(
    command: Sequence[str],
    limits: Limits = NO_LIMITS,
    folder: Path | None = None,
    stdout: IO[bytes] | None = None,
    stderr: IO[bytes] | None = None,
    reads_stdin: bool = False,
) -> Record:
    """Run a command and return its record. The status is ok, failed, or the limit that it hit."""
    ended, passed, process = threading.Event(), list[str](), None
    streams: dict[str, Any] = {"cwd": folder, "stdout": stdout, "stderr": stderr}
    date = datetime.now(UTC).isoformat(timespec="seconds")
    with adopting_orphans() as usages:
        if sys.platform == "linux" and not reads_stdin:
            pid, started = _start_from_a_shell(command, **streams)
        else:
            started, stdin = time.perf_counter(), None if reads_stdin else subprocess.DEVNULL
            pid = (process := subprocess.Popen(command, stdin=stdin, **streams)).pid
        if any(limits):
            threading.Thread(target=_watch, args=(pid, limits, ended, passed), daemon=True).start()
        _, wait_status, usage = os.wait4(pid, 0)
        seconds = time.perf_counter() - started
        ended.set()
        usages.append(usage)
    code = os.waitstatus_to_exitcode(wait_status)
    if process:
        process.returncode = code
    return Record(
        *_ending(code, passed, limits),
        seconds=round(seconds, 4),
        cpu_seconds=round(sum(each.ru_utime + each.ru_stime for each in usages), 4),
        max_rss_mb=round(max(each.ru_maxrss for each in usages) * _MAXRSS_UNIT / 1e6, 1),
        time_limit_s=limits.seconds,
        memory_limit_mb=limits.memory_mb,
        started=date,
    )
