"""Announce long jobs, and refuse those that cannot finish or whose result cannot be kept."""

import os
import shutil
import stat
import sys
from contextlib import suppress
from typing import NamedTuple

from ems import limits, units
from ems.errors import EmsError, warn
from ems.io.atomic import is_stream, nearest_existing_parent
from ems.machine import usable_memory

OVERRIDE = "--force (force=True in Python) runs it anyway"


class Room(NamedTuple):
    """Where the motifs will go."""

    place: str
    free_bytes: float
    bytes_per_motif: int


def memory_room(bytes_per_motif: int) -> Room:
    return Room("memory", usable_memory(), bytes_per_motif)


def disk_room(output: str | None, bytes_per_motif: int) -> Room | None:
    """None for a terminal or a pipe, which has no end."""
    if output is not None and not is_stream(output):
        folder = nearest_existing_parent(output)
        return Room("the disk", shutil.disk_usage(folder).free, bytes_per_motif)
    with suppress(OSError):
        if output in (None, "-") and stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode):
            disk = os.fstatvfs(sys.stdout.fileno())
            return Room("the disk", disk.f_bavail * disk.f_frsize, bytes_per_motif)
    return None


def check_time(seconds: float, remedy: str, force: bool) -> None:
    if seconds > limits.HOPELESS_SECONDS and not force:
        raise EmsError(f"this would take about {units.duration(seconds)}; {remedy}. {OVERRIDE}")
    if seconds > limits.LONG_SECONDS:
        warn(f"this will take about {units.duration(seconds)}")


def check_room(motifs: float, room: Room, remedy: str) -> None:
    if motifs * room.bytes_per_motif > room.free_bytes:
        raise EmsError(
            f"this would find about {units.rough(motifs)} motifs, "
            f"{units.size(motifs * room.bytes_per_motif)}, and {room.place} has room for "
            f"{units.size(room.free_bytes)}; {remedy}. {OVERRIDE}"
        )
