"""Run the index search: ranges of prefixes on threads, with their motifs in order."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Motifs, is_canonical, numbered_words
from ems.core.problem import Problem
from ems.kernels.simd import aligned_words
from ems.kernels.threads import Shard, borrowed, checkpoint, ordered_map, slices
from ems.search.index.lookahead import make_lookahead
from ems.search.index.narrowing import CODES, FIRST, STOP
from ems.search.index.places import CHUNK_WORDS, Corpus, Shape, list_places, make_corpus
from ems.search.index.walk import ARRIVING, Walk, resume
from ems.search.merge import MotifSet
from ems.search.plan import Run

_WORK_PER_CALL = 50_000_000
_MOTIFS_PER_CALL = 1 << 16
_PIECES = 512
"""The approximate number of pieces that a shard's prefixes are divided into."""


class Settings(NamedTuple):
    scanned: int
    """The length of the prefixes whose occurrences are found by scanning the input."""
    lookahead_depth: int = -1
    """The prefix length at which lookahead.py counts extensions, or -1 for never."""
    lookahead_reach: int = 0
    """The length of those extensions."""


class Walker:
    """One thread's buffers, and the walk under one prefix at a time."""

    def __init__(self, corpus: Corpus, shape: Shape, settings: Settings) -> None:
        self._corpus, self._shape, l = corpus, shape, shape.l
        self._view = make_lookahead(settings.lookahead_depth, settings.lookahead_reach, shape.d)
        self._rows = aligned_words(2 * (shape.d + 1) * CHUNK_WORDS)
        self._found = np.empty((_MOTIFS_PER_CALL, l), np.uint8)
        tops, untried = np.zeros((2, l + 1), np.int64)
        pool, lists = np.empty((1024, 2), np.int64), np.zeros((l + 1, CODES, 2), np.int64)
        self._walk = Walk(pool, tops, lists, np.zeros(l, np.uint8), untried)

    def _grow(self, room: int, kept: int) -> None:
        pool = np.empty((room, 2), np.int64)  # Pages that are never written take no memory.
        pool[:kept] = self._walk.pool[:kept]
        self._walk = self._walk._replace(pool=pool)

    def _start(self, prefix: Motifs) -> None:
        scan, root = (self._corpus, self._shape, prefix, self._rows), len(prefix)
        while (count := list_places(*scan, self._walk.pool)) > len(self._walk.pool):
            self._grow(8 * count, 0)
        walk = self._walk
        walk.prefix[:root], walk.tops[root], walk.untried[root] = prefix, count, ARRIVING
        walk.lists[root, walk.prefix[root - 1], [FIRST, STOP]] = 0, count

    def motifs(self, prefix: Motifs, most_work: float = math.inf) -> Iterator[Motifs]:
        """Yield the motifs that start with a prefix, which must be shorter than a motif."""
        self._start(prefix)
        depth = root = len(prefix)
        while depth >= root and most_work > 0:
            checkpoint()
            state = (self._walk, self._corpus, self._shape, self._view, root, depth)
            depth, found, work_left = resume(*state, _WORK_PER_CALL, self._found)
            most_work -= _WORK_PER_CALL - work_left
            yield self._found[:found].copy()
            if depth >= root and work_left > 0 and found < len(self._found):
                self._grow(2 * len(self._walk.pool), self._walk.tops[depth])


class IndexSearch:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        size, indel = problem.alphabet.size, -1 if problem.indels else 0
        self._shape = Shape(problem.l, problem.d, size, indel, problem.quorum, 0, problem.l)
        self.prefix_count: int = size**settings.scanned
        self._idle: list[Walker] = []

    @cached_property
    def _corpus(self) -> Corpus:
        return make_corpus(self._problem, self._shape)

    def scout(self, settings: Settings) -> "IndexSearch":
        """Return the stricter search that halves.py uses as a filter.

        Its `settings` must scan less than half a motif, and look ahead only from the second half
        on.
        """
        scout, (_, d, _, _, quorum, _, _) = IndexSearch(self._problem, settings), self._shape
        scout._shape = self._shape._replace(
            quorum=quorum - quorum // 2, held_back=d - d // 2, distinct=self._settings.scanned
        )
        scout._corpus = self._corpus
        return scout

    def prefixes(self, numbers: range) -> Motifs:
        return numbered_words(np.array(numbers, int), self._settings.scanned, self._shape.size)

    def pieces(self, shard: Shard) -> Iterator[tuple[range, float]]:
        """Yield a shard's pieces, each as its prefix numbers and its fraction of the work."""
        # Every nth prefix, since real sequences give some lexicographic ranges far more work.
        mine = range(shard.number - 1, self.prefix_count, shard.total)
        for part in slices(len(mine), len(mine) // _PIECES):
            yield mine[part], len(mine[part]) / len(mine)

    def under(self, prefixes: Motifs, most_work: float = math.inf) -> Iterator[Motifs]:
        """Yield the motifs that start with some prefixes, in order, on both strands."""
        with borrowed(
            self._idle, lambda: Walker(self._corpus, self._shape, self._settings)
        ) as walker:
            for prefix in prefixes:
                yield from filter(len, walker.motifs(prefix, most_work))

    def search(self, run: Run) -> Iterator[Motifs]:
        def solve(piece: tuple[range, float]) -> MotifSet:
            found = MotifSet(self._problem.l)  # A repeat may give one piece any number of motifs.
            for motifs in self.under(self.prefixes(piece[0])):
                found.add(motifs[is_canonical(motifs)] if self._problem.both_strands else motifs)
            run.progress(piece[1])
            return found

        self._corpus  # noqa: B018  (made once, before the threads want it)
        for found in ordered_map(solve, self.pieces(run.shard), run.threads):
            yield from found.drain()
        self._idle.clear()
