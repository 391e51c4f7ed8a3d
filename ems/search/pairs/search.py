"""Run the pair search: windows of each anchor on threads, and their motifs merged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Motifs, canonical
from ems.core.problem import Problem
from ems.kernels.simd import BLOCK_BITS, WORDS, aligned_words
from ems.kernels.threads import borrowed, checkpoint, run_all
from ems.search.confirm import confirm
from ems.search.merge import MotifSet
from ems.search.pairs import walk as kernels
from ems.search.pairs.tables import Shape
from ems.search.plan import Run

_WORK_PER_CALL = 300_000_000
_MOTIFS_PER_CALL = 1 << 16


class Settings(NamedTuple):
    window_starts: int
    """The number of start positions in a window of the anchor."""
    table_bytes: int
    """One thread's budget for tables. Texts that do not fit only verify finished motifs."""


class Window(NamedTuple):
    anchor: int
    first: int
    starts: int


def start_counts(problem: Problem) -> Array:
    """Return the number of start positions of each anchor.

    A motif misses at most `spare` texts, so one of the first spare + 1 holds it. Only forward
    strands are anchors: of a motif and its reverse complement, one lies there.
    """
    return np.asarray(problem.forward_lengths[: problem.spare + 1] - problem.shortest_site + 1)


def table_bytes_per_word(problem: Problem, window_starts: int) -> int:
    return 8 * (problem.l + 1) * (window_starts + 2 * problem.d) * (problem.d + 1) ** 2


def guide_words(problem: Problem, settings: Settings, anchor: int) -> Array:
    """Return the row width, in words, of each text after the anchor that serves as a guide."""
    # Texts before the anchor count as missed; a motif that they hold is found from them.
    useful = 2 * (problem.spare - anchor) + 24
    words = (problem.texts.part(anchor + 1, anchor + 1 + useful).lengths // BLOCK_BITS + 1) * WORDS
    room = settings.table_bytes // table_bytes_per_word(problem, settings.window_starts)
    return np.asarray(words[np.cumsum(words) <= room])


class Walker:
    """One thread's buffers, and the walk of one window at a time."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        indel = -1 if problem.indels else 0
        self.shape = Shape(
            problem.l, problem.d, problem.alphabet.size, indel, settings.window_starts
        )
        self._anchor = -1
        self._tables = np.empty(0, np.int64)

    def start(self, window: Window) -> None:
        problem, shape = self._problem, self.shape
        if window.anchor != self._anchor:
            self._choose_guides(window.anchor)
        # The window begins d positions before its first start; outside the text, nothing matches.
        lead = max(0, shape.d - window.first)
        text = problem.texts.text(window.anchor)[window.first + lead - shape.d :]
        letters = text[: len(self.walk.window) - lead]
        self.walk.window[:] = shape.size
        self.walk.window[lead : lead + len(letters)] = letters
        spare = problem.spare - window.anchor
        kernels.start_walk(self.walk, self.guides, shape, window.starts, spare)

    def motifs(self, window: Window) -> Iterator[Motifs]:
        self.start(window)
        found = np.empty((_MOTIFS_PER_CALL, self.shape.l), np.uint8)
        spare = np.empty(_MOTIFS_PER_CALL, np.int32)
        while self.walk.cursor[kernels.DEPTH] >= 0:
            checkpoint()
            kernels.resume_walk(self.walk, self.guides, self.shape, _WORK_PER_CALL, found, spare)
            count = self.walk.cursor[kernels.FOUND]
            yield self.confirm(found[:count].copy(), spare[:count])

    def confirm(self, leaves: Motifs, spare: Array) -> Motifs:
        """Return the leaves that also pass the texts that are not guides."""
        unchecked = self._anchor + 1 + len(self.guides.words)
        return confirm(self._problem, leaves, spare, unchecked)

    def _choose_guides(self, anchor: int) -> None:
        self._anchor = anchor
        l, d, size, _, starts = self.shape
        words = guide_words(self._problem, self._settings, anchor)
        total, count = int(words.sum()), len(words)
        table_words = total * table_bytes_per_word(self._problem, starts) // 8
        if table_words > len(self._tables):
            self._tables = aligned_words(table_words)
        self.guides = kernels.Guides(
            words=words,
            offsets=np.cumsum(words) - words,
            letters=aligned_words(total * size),
            rows=aligned_words(total * (l + 1) * (d + 1)),
            tables=self._tables,
            filled=np.zeros(count, bool),
        )
        texts = self._problem.texts.part(anchor + 1, anchor + 1 + count)
        kernels.start_guides(self.guides, self.shape, texts)
        self.walk = kernels.Walk(
            window=np.empty(l + starts + 2 * d, np.uint8),
            equal=np.empty((l, size), np.int64),
            states=np.empty((l + 1, d + 1), np.int64),
            order=np.empty((l + 1, count), np.int64),
            in_play=np.empty(l + 1, np.int64),
            spare=np.empty(l + 1, np.int64),
            prefix=np.empty(l, np.uint8),
            next_letter=np.empty(l, np.int64),
            candidates=kernels.Candidates(*np.empty((3, 64), np.int64)),
            cursor=np.zeros(3, np.int64),
        )


def search(problem: Problem, settings: Settings, run: Run, idle: list[Walker]) -> Iterator[Motifs]:
    """Yield the motifs, in order.

    `idle` holds the walkers not in use, so that their large buffers serve many windows.
    """
    counts, step = start_counts(problem), settings.window_starts
    windows = (
        Window(anchor, first, min(step, count - first))
        for anchor, count in enumerate(counts.tolist())
        for first in range(0, count, step)
    )
    mine = (w for i, w in enumerate(windows) if i % run.shard.total == run.shard.number - 1)
    fraction_per_start = run.shard.total / int(counts.sum())
    found = MotifSet(problem.l)

    def solve(window: Window) -> None:
        with borrowed(idle, lambda: Walker(problem, settings)) as walker:
            for motifs in walker.motifs(window):
                found.add(canonical(motifs) if problem.both_strands else motifs)
        run.progress(window.starts * fraction_per_start)

    run_all(solve, mine, run.threads)
    idle.clear()
    yield from found.drain()
