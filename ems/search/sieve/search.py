"""Run the sieve: pieces of prefixes on threads, each taken through the texts in turn."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Motifs, is_canonical, numbered_words
from ems.core.problem import Problem
from ems.kernels.simd import WORDS, aligned_words
from ems.kernels.threads import borrowed, checkpoint, ordered_map, run_all, slices
from ems.search.confirm import confirm
from ems.search.plan import Run
from ems.search.sieve import kernels
from ems.search.sieve.balls import BLOCK_LETTERS, make_balls
from ems.search.sieve.suffixes import (
    CHUNK_POSITIONS,
    Layout,
    SuffixTable,
    TableBuilder,
    suffix_layout,
)

TABLE_CACHE_BYTES = 160_000_000
_BLOCK_MOTIFS = 1 << 18
"""The approximate number of motifs that are decoded at a time."""
MOST_CANDIDATES = 1 << 20
"""The maximum number of a piece's survivors that are verified directly."""


class Settings(NamedTuple):
    suffix_length: int
    piece_prefixes: int
    break_even: float
    """The survivors per prefix below which verifying each beats another bitset pass."""
    keep_tables: bool = True
    least_prefixes: int = 1
    """The minimum prefixes in a piece. Smaller pieces would spend their time holding the GIL."""
    shared_texts: int = 0
    """The number of leading texts whose tables every piece is expected to need."""


def seen_slots(spare: int) -> int:
    """Return how many texts to mark before counting, as large counters are slow to stream."""
    return min(6, 1 + spare // 8)


def uses_balls(problem: Problem, suffix_length: int) -> bool:
    return not problem.indels and problem.alphabet.is_nucleic and suffix_length >= BLOCK_LETTERS


class _Buffers:
    """What one thread needs to take prefixes through a text."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self._problem, self._layout = problem, layout
        row, depth = CHUNK_POSITIONS // 64, problem.l - layout.letters
        self.scratch = kernels.Scratch(
            rows=aligned_words((depth + 1) * (problem.d + 1) * row),
            letters=aligned_words(layout.size * row),
            positions=np.empty(CHUNK_POSITIONS + 4, np.uint16),
        )

    @cached_property
    def builder(self) -> TableBuilder:
        problem = self._problem
        return TableBuilder(self._layout, problem.d, problem.indels, int(problem.texts.lengths[-1]))


class Sieve:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        size = problem.alphabet.size
        self._layout = layout = suffix_layout(size, settings.suffix_length)
        self._depth = problem.l - layout.letters
        self.prefix_count: int = size**self._depth
        self._stems = numbered_words(np.arange(layout.words), layout.letters - layout.packed, size)
        self._tips = numbered_words(np.arange(size**layout.packed), layout.packed, size)
        self._balls = make_balls(layout.letters) if uses_balls(problem, layout.letters) else None
        self._tables: dict[tuple[int, int], SuffixTable] = {}
        self._cache_room = TABLE_CACHE_BYTES if settings.keep_tables else 0
        self._idle: list[_Buffers] = []

    def search(self, run: Run) -> Iterator[Motifs]:
        def solve(piece: tuple[Array, float]) -> Iterator[Motifs]:
            return self.solve(piece[0], run, piece[1])

        self._build_shared_tables(run)
        for blocks in ordered_map(solve, self._pieces(run), run.threads):
            yield from blocks

    def _build_shared_tables(self, run: Run) -> None:
        """Build the tables that every piece will need, dividing the texts among the threads.

        Otherwise all threads would build the same tables at the same time.
        """

        def build(z: int) -> None:
            with self._borrow() as buffers:
                for start, chunk in self._chunks(z):
                    self._table((z, start), chunk, buffers)

        if self._settings.keep_tables and not self._balls and run.threads > 1:
            run_all(build, range(self._settings.shared_texts), run.threads)

    def _pieces(self, run: Run) -> Iterator[tuple[Array, float]]:
        """Yield the prefix numbers of each piece, and its fraction of the run."""
        ranks = run.shard.part_of(range(self.prefix_count))
        first, count = ranks.start, len(ranks)
        # Several pieces a thread even out the load, unless each must build its own tables.
        least_pieces = run.threads * (4 if self._settings.keep_tables else 1)
        step = max(self._settings.least_prefixes, -(-count // least_pieces))
        for part in slices(count, min(self._settings.piece_prefixes, step)):
            yield np.arange(first + part.start, first + part.stop), (part.stop - part.start) / count

    def solve(self, prefix_numbers: Array, run: Run, share: float) -> Iterator[Motifs]:
        """Search under the given prefixes, and return their motifs in sorted blocks.

        The search is done at once, but a dense result is decoded only as it is read. `share` is the
        fraction of the run to report as progress.
        """
        problem, tally = self._problem, self._new_tally(prefix_numbers)
        live, done = np.arange(len(prefix_numbers)), 0
        while done < problem.text_count and not self._few_survive(tally, live):
            slots = self._pass_texts(tally, live, done)
            live = live[tally.survivors[live] > 0]
            done += slots
            run.progress(share * slots / problem.text_count)
        if done == problem.text_count:
            # Only `alive` is needed from here on, and the piece may wait to be read.
            tally = tally._replace(seen=tally.seen[:0].copy(), spare=tally.spare[:, :0].copy())
            blocks = np.split(live, _block_starts(tally.survivors[live]))
            return (self._survivors(tally, block)[0] for block in blocks)
        motifs = confirm(problem, *self._survivors(tally, live), done)
        run.progress(share * (1 - done / problem.text_count))
        return iter([motifs])

    def _new_tally(self, prefix_numbers: Array) -> kernels.Tally:
        count, spare = len(prefix_numbers), self._problem.spare
        words = -(-self._layout.words // WORDS) * WORDS
        alive = aligned_words(count, words)
        alive.view(np.uint64)[:, : self._layout.words] = (1 << len(self._tips)) - 1
        counters = aligned_words(count, spare.bit_length(), words)
        for plane in range(spare.bit_length()):
            counters[:, plane] = -(spare >> plane & 1)
        return kernels.Tally(
            prefixes=numbered_words(prefix_numbers, self._depth, self._layout.size),
            seen=aligned_words(seen_slots(spare), count, words),
            alive=alive,
            spare=counters,
            survivors=np.full(count, self._layout.words * len(self._tips), np.int64),
        )

    def _few_survive(self, tally: kernels.Tally, live: Array) -> bool:
        most = min(MOST_CANDIDATES, self._settings.break_even * len(live))
        return bool(tally.survivors.sum() <= most)

    def _pass_texts(self, tally: kernels.Tally, live: Array, first: int) -> int:
        """Take the live prefixes through the next few texts, and return how many."""
        slots = min(len(tally.seen), self._problem.text_count - first)
        with self._borrow() as buffers:
            for slot in range(slots):
                self._mark_text(tally, live, first + slot, slot, buffers)
        kernels.close_texts(tally, live, slots)
        return slots

    def _chunks(self, z: int) -> Iterator[tuple[int, Array]]:
        """Yield a text's chunks with their offsets. They overlap, so each site is whole in one."""
        text, overlap = self._problem.texts.text(z), self._problem.l + self._problem.d - 1
        for start in range(0, max(1, len(text) - overlap), CHUNK_POSITIONS - 1 - overlap):
            checkpoint()
            yield start, text[start : start + CHUNK_POSITIONS - 1]

    def _mark_text(
        self, tally: kernels.Tally, live: Array, z: int, slot: int, buffers: _Buffers
    ) -> None:
        problem, scratch = self._problem, buffers.scratch
        for start, part in self._chunks(z):
            chunk = kernels.Chunk(part, slot, self._layout, problem.d, -1 if problem.indels else 0)
            if self._balls and not (part == self._layout.size).any():
                centres = np.empty(len(part), np.uint32)
                kernels.mark_from_balls(tally, live, chunk, scratch, self._balls, centres)
            else:
                table = self._table((z, start), part, buffers)
                kernels.mark_from_table(tally, live, chunk, scratch, table)

    def _borrow(self) -> AbstractContextManager[_Buffers]:
        return borrowed(self._idle, lambda: _Buffers(self._problem, self._layout))

    def _table(self, key: tuple[int, int], chunk: Array, buffers: _Buffers) -> SuffixTable:
        if key in self._tables:
            return self._tables[key]
        table = buffers.builder.build(chunk)
        if table.nbytes <= self._cache_room and key not in self._tables:
            self._cache_room -= table.nbytes
            self._tables[key] = SuffixTable(table.spans, table.words.copy(), table.masks.copy())
        return table

    def _survivors(self, tally: kernels.Tally, live: Array) -> tuple[Motifs, Array]:
        count = int(tally.survivors[live].sum())
        motifs, spare = np.empty((count, self._problem.l), np.uint8), np.empty(count, np.int32)
        kernels.list_survivors(tally, live, self._stems, self._tips, motifs, spare)
        if self._problem.both_strands:
            reported = is_canonical(motifs)
            return motifs[reported], spare[reported]
        return motifs, spare


def _block_starts(survivors: Array) -> Array:
    return np.flatnonzero(np.diff(np.cumsum(survivors) // _BLOCK_MOTIFS)) + 1
