"""Describe the machine and the software on which measurements are made."""

import platform
from pathlib import Path

from ems import __version__
from ems.core import units
from ems.core.machine import usable_cores, usable_memory


def processor() -> str:
    """Return the model of this machine's processor."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, "") or platform.processor() or platform.machine()


def machine() -> str:
    """Return the cores and the memory that this process may use, and the system."""
    size = f"{usable_cores()} cores, {units.size(usable_memory())}"
    return f"{size}, {platform.system()} {platform.machine()}"


def libraries() -> str:
    """Return the versions of Python and of the libraries that decide the speed."""
    from importlib.metadata import version

    named = (f"{name} {version(name)}" for name in ("numba", "numpy"))
    return ", ".join([f"Python {platform.python_version()}", *named])


def describe_machine() -> dict[str, str]:
    """Return descriptions of the machine and the software, keyed by their report headings."""
    return {
        "Machine": f"{processor()}, {machine()}",
        "Software": f"ems {__version__}, {libraries()}",
    }
