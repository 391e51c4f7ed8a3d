"""Account for the processes that a command starts and does not wait for.

The kernel adds a process's time to its parent's only when the parent waits for it. The workers of
Python's fork server, for one, are never counted. On Linux, we adopt such orphans and wait for them.
"""

import ctypes
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from resource import struct_rusage
from typing import Any

_PR_SET_CHILD_SUBREAPER = 36


def _children() -> set[Any]:
    """Return this process's children. The usual case of none is detected without psutil."""
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return set()
    import psutil

    return set(psutil.Process().children())


@contextmanager
def adopting_orphans() -> Iterator[list[struct_rusage]]:
    """Adopt the processes that a command orphans.

    On exit, kill each one and append its resource usage to the yielded list.
    """
    usages: list[struct_rusage] = []
    if sys.platform != "linux":
        yield usages
        return
    prctl, others = ctypes.CDLL(None).prctl, _children()
    prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        yield usages
    finally:  # After Ctrl-C too, which a shell's background command ignores.
        while orphans := _children() - others:
            for orphan in orphans:
                with suppress(ProcessLookupError, ChildProcessError):
                    os.kill(orphan.pid, signal.SIGKILL)
                    usages.append(os.wait4(orphan.pid, 0)[2])
        prctl(_PR_SET_CHILD_SUBREAPER, 0, 0, 0, 0)
