"""The interface that every engine presents to the planner."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ems.core.alphabet import Motifs
from ems.kernels.threads import Progress, Shard, no_progress

_DOUBLING_BYTES = 5e8
"""The memory at which a plan's price is twice its time."""


def price(seconds: float, memory: float) -> float:
    """Return the figure by which plans are chosen. Large tables cost time too, in cache misses."""
    return seconds * (1 + memory / _DOUBLING_BYTES)


class Run(NamedTuple):
    """How to carry a search out. The motifs of all shards together never depend on it."""

    threads: int = 1
    shard: Shard = Shard()
    progress: Progress = no_progress


@dataclass(frozen=True)
class Plan:
    """An engine's offer to solve one problem: what it would cost, and the means to do it."""

    engine: str
    seconds: float
    """The estimated time on one thread of the reference machine."""
    motifs: float
    """A rough estimate of the number of motifs."""
    shared_bytes: float
    thread_bytes: float
    search: Callable[[Run], Iterator[Motifs]] = field(repr=False)
    """A function that yields the motifs, in order and without duplicates."""
    sample_motifs: Callable[[], float] | None = field(default=None, repr=False)
    """A function that improves on `motifs` by doing about a second of the real search."""
    settings: str = ""
    parallel: bool = True
    shardable: bool = True

    def memory(self, threads: int) -> float:
        return self.shared_bytes + self.thread_bytes * (threads if self.parallel else 1)

    def wall_seconds(self, threads: int) -> float:
        return self.seconds / (threads if self.parallel else 1)
