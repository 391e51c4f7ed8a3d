"""Announce long jobs, and refuse those that cannot finish or whose result cannot be kept."""

from typing import NamedTuple

from ems.core import limits, units
from ems.core.errors import EmsError, warn
from ems.core.machine import usable_memory

OVERRIDE = "--force (force=True in Python) runs it anyway"


class Room(NamedTuple):
    """The space available for the motifs, in memory or on disk."""

    place: str
    free_bytes: float
    bytes_per_motif: int


def memory_room(bytes_per_motif: int) -> Room:
    return Room("memory", usable_memory(), bytes_per_motif)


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
