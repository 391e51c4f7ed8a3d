"""Merge sorted runs of motifs in bounded memory, with an external merge sort."""

import tempfile
import threading
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from ems.core.alphabet import Motifs, as_keys, sorted_union

_HELD_BYTES = 32_000_000
"""The bytes of motifs in memory above which they are spilled to a file."""
_READ_BYTES = 1 << 18
_MOST_RUNS = 64
"""The number of spilled files at which they are merged into one."""


def merge_sorted(runs: Iterable[Iterator[Motifs]]) -> Iterator[Motifs]:
    """Yield the union, in order, of runs that each yield sorted blocks in order."""
    filled = [filter(len, run) for run in runs]
    heads = [(head, run) for run in filled if (head := next(run, None)) is not None]
    while heads:
        # No block still to come has a motif up to this one.
        frontier = np.sort(np.concatenate([as_keys(head)[-1:] for head, _ in heads]))[:1]
        cuts = [int(np.searchsorted(as_keys(head), frontier, "right")[0]) for head, _ in heads]
        yield sorted_union(head[:cut] for (head, _), cut in zip(heads, cuts, strict=True))
        heads = [
            (rest, run)
            for (head, run), cut in zip(heads, cuts, strict=True)
            if (rest := head[cut:] if cut < len(head) else next(run, None)) is not None
        ]


class MotifSet:
    """A set that threads add motifs to in any order. It spills to temporary files when large."""

    def __init__(self, l: int) -> None:
        self._l = l
        self._held: list[Motifs] = [np.empty((0, l), np.uint8)]
        self._held_bytes = 0
        self._files: list[IO[bytes]] = []
        self._lock = threading.Lock()

    def add(self, motifs: Motifs) -> None:
        if not len(motifs):
            return
        with self._lock:
            self._held.append(motifs)
            self._held_bytes += motifs.nbytes
            if self._held_bytes > _HELD_BYTES:
                self._spill([self._take_held()])
            if len(self._files) >= _MOST_RUNS:
                self._spill(self.drain())

    def drain(self) -> Iterator[Motifs]:
        """Remove all motifs, and return them as sorted blocks without duplicates."""
        files, self._files = self._files, []
        return merge_sorted([iter([self._take_held()]), *map(self._read, files)])

    def _take_held(self) -> Motifs:
        motifs = sorted_union(self._held)
        self._held, self._held_bytes = self._held[:1], 0
        return motifs

    def _spill(self, blocks: Iterable[Motifs]) -> None:
        file = tempfile.TemporaryFile()  # noqa: SIM115  (closed by _read)
        for block in blocks:
            file.write(block.tobytes())
        self._files.append(file)

    def _read(self, file: IO[bytes]) -> Iterator[Motifs]:
        with file:
            file.seek(0)
            while data := file.read(_READ_BYTES // self._l * self._l):
                yield np.frombuffer(data, np.uint8).reshape(-1, self._l)
