"""The machine and software behind a set of figures."""

import platform
from importlib.metadata import version
from pathlib import Path

from ems import __version__
from ems.core import units
from ems.core.machine import usable_cores, usable_memory


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def describe_machine() -> dict[str, str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "snakemake"))
    return {
        "Machine": f"{_processor()}, {usable_cores()} cores, {units.size(usable_memory())}",
        "System": f"{platform.system()} {platform.machine()}",
        "Software": f"ems {__version__}, Python {platform.python_version()}, {libraries}",
    }
