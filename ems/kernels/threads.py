"""Threads over pieces of work, with ordered results, bounded memory and prompt cancellation."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from typing import NamedTuple, TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")
Buffers = TypeVar("Buffers")
Progress = Callable[[float], None]
"""A callback that is given each further fraction of the work done, from any thread."""

_worker = threading.local()
_caller = threading.local()


class Shard(NamedTuple):
    """Part `number` of `total`, counted from 1."""

    number: int = 1
    total: int = 1

    def part_of(self, whole: range) -> range:
        """Return this shard's consecutive part of a range."""
        size = len(whole)
        return whole[size * (self.number - 1) // self.total : size * self.number // self.total]


def no_progress(fraction: float) -> None:
    """Do nothing. This is the default `Progress`."""


def checkpoint() -> None:
    """Raise CancelledError if this worker's result is no longer wanted. Call it between kernels."""
    if hasattr(_worker, "stop") and _worker.stop.is_set():
        raise CancelledError


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """Return the cached pool with `threads` threads.

    Pools are reused because a new thread often shares its parent's core for its first milliseconds.
    """
    return ThreadPoolExecutor(threads, "ems")


os.register_at_fork(after_in_child=_pool.cache_clear)


def _on_worker(stop: threading.Event, work: Callable[[], Result]) -> Result:
    _worker.stop = stop
    checkpoint()
    return work()


def ordered_map(
    function: Callable[[Piece], Result], pieces: Iterable[Piece], threads: int
) -> Iterator[Result]:
    """Do as `map` does, on threads that run at most two pieces each ahead of the consumer."""
    # A worker that waited for its own pool could wait for ever.
    if threads == 1 or hasattr(_worker, "stop"):
        yield from map(function, pieces)
        return
    stop = threading.Event()
    running: deque[Future[Result]] = deque()
    try:
        for piece in pieces:
            running.append(_pool(threads).submit(_on_worker, stop, partial(function, piece)))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        stop.set()


def run_all(function: Callable[[Piece], object], pieces: Iterable[Piece], threads: int) -> None:
    """Do as `ordered_map` does, for a function that returns nothing of interest."""
    deque(ordered_map(function, pieces, threads), maxlen=0)


@contextmanager
def helped_by(threads: int) -> Iterator[None]:
    """Let `side_by_side` use `threads` threads while the calling thread is in the block."""
    before, _caller.threads = helpers(), threads
    try:
        yield
    finally:
        _caller.threads = before


def helpers() -> int:
    """Return the number of threads that `side_by_side` may use here."""
    return getattr(_caller, "threads", 1)


def side_by_side(function: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
    """Apply a function to a few pieces at once, deep in code that knows nothing of threads."""
    return list(ordered_map(function, pieces, helpers() if len(pieces) > 1 else 1))


@contextmanager
def meanwhile(work: Callable[[], Result], threads: int) -> Iterator[Callable[[], Result]]:
    """Start `work` in the pool of `threads` threads, and yield a function that awaits its result.

    With one thread, the work is done when its result is asked for.
    """
    if threads == 1 or hasattr(_worker, "stop"):
        yield work
        return
    stop = threading.Event()
    try:
        yield _pool(threads).submit(_on_worker, stop, work).result
    finally:
        stop.set()


@contextmanager
def borrowed(idle: list[Buffers], make: Callable[[], Buffers]) -> Iterator[Buffers]:
    """Lend idle buffers, or new ones, to one piece. A piece that fails does not give them back."""
    try:
        buffers = idle.pop()
    except IndexError:
        buffers = make()
    yield buffers
    idle.append(buffers)


def slices(count: int, step: int) -> Iterator[slice]:
    """Cut range(count) into consecutive parts of `step`."""
    step = max(1, step)
    return (slice(start, min(count, start + step)) for start in range(0, count, step))
