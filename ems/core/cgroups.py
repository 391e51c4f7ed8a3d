"""The limits that containers, Slurm and systemd set through Linux's control groups.

A limit may stand on the process's own group or on any above it, in version 1 or 2.
"""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


def _lines(file: Path) -> list[str]:
    try:
        return file.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _numbers(*files: Path) -> list[int]:
    """Return the integers in some files, or none if a file is missing or sets no limit."""
    words = [
        word for file in files for line in _lines(file) or [""] for word in line.split() or [""]
    ]
    return list(map(int, words)) if all(word.isdecimal() and int(word) for word in words) else []


def _folders(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's groups and their ancestors, as far up as is mounted."""
    groups = [line.split(":", 2)[1:] for line in _lines(PROCESS / "cgroup") if line.count(":") > 1]
    for line in (line for line in _lines(PROCESS / "mountinfo") if " - cgroup" in line):
        before, after = (part.split() for part in line.split(" - ", 1))
        root, mount = before[3], Path(before[4].replace("\\040", " "))
        wanted = "" if after[0] == "cgroup2" else controller
        if wanted and wanted not in after[-1].split(","):
            continue
        for group in (PurePosixPath(path) for names, path in groups if wanted in names.split(",")):
            inside = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
            yield from (mount / folder for folder in (inside, *inside.parents))


def memory_limits() -> Iterator[int]:
    for folder in _folders("memory"):
        yield from _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")


def core_limits() -> Iterator[int]:
    for folder in _folders("cpu"):
        old = folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"
        if len(quota := _numbers(folder / "cpu.max") or _numbers(*old)) == 2:
            yield -(-quota[0] // quota[1])
