"""Run a command as a process that starts quickly, obeys Ctrl-C at once and exits quickly."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from ems.core.startup import start_lean
from ems.io.atomic import discard_unfinished


def _die(number: int, _: object) -> None:
    discard_unfinished()
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)


def run_to_exit(command: Callable[[], int]) -> NoReturn:
    start_lean()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _die)

    # Python runs signal handlers in the main thread, between bytecodes. Keeping that thread idle
    # lets a signal act at once, even while a kernel is running or compiling.
    status: list[int] = []
    worker = threading.Thread(target=lambda: status.append(command()), daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.2)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # Files are complete by now, and the interpreter's shutdown would only add time.
    os._exit(status[0] if status else 1)
