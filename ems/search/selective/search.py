"""Run the selective sieve: ranges of prefixes on threads, with their motifs in order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ems.core.alphabet import Array, Codes, Motifs, is_canonical
from ems.core.problem import Problem
from ems.core.sequences import BREAK
from ems.kernels.simd import BLOCK_BITS, aligned_words
from ems.kernels.threads import borrowed, checkpoint, ordered_map, slices
from ems.search.confirm import confirm
from ems.search.density import ball_size
from ems.search.plan import Run
from ems.search.selective.edits import MOST_EDITS, TIP_LETTERS, WINDOW_LETTERS, make_tips
from ems.search.selective.sift import Panel, Sifter, sift
from ems.search.sieve.balls import make_balls

_MOST_TEXTS, _MOST_LETTERS = 32, 26_000
PIECE_STRINGS = 1 << 28


class Settings(NamedTuple):
    suffix_length: int
    budgets: int
    """A text is no use to a prefix that ends in it with so many edits left."""
    enough: int
    """Suffixes that are quicker to match directly than to sieve once more."""


def panel_texts(problem: Problem) -> list[Codes]:
    """The shortest ones."""
    usable = list(map(problem.texts.text, range(min(problem.text_count, _MOST_TEXTS))))
    sizes = np.cumsum([len(text) for text in usable])
    return usable[: np.searchsorted(sizes, _MOST_LETTERS, "right")]


def _bits(flags: Array) -> Array:
    words = aligned_words(flags.size // 64)
    words[:] = np.packbits(flags, bitorder="little").view(np.int64)
    return words


def make_panel(problem: Problem, settings: Settings) -> Panel:
    texts, (suffix_length, budgets, _) = panel_texts(problem), settings
    sizes = [-(-(len(text) + problem.d + 1) // BLOCK_BITS) * BLOCK_BITS for text in texts]
    offsets = np.cumsum([0, *sizes])
    codes, inside = np.full(offsets[-1], BREAK, np.uint8), np.zeros(offsets[-1], bool)
    for text, offset in zip(texts, offsets.tolist(), strict=False):
        codes[offset : offset + len(text)], inside[offset : offset + len(text) + 1] = text, True
    reach = max(problem.l, WINDOW_LETTERS)
    following = sliding_window_view(np.pad(codes, (0, reach - 1), constant_values=BREAK), reach)
    weights = [ball_size(suffix_length, budget, 4, problem.indels) for budget in range(budgets)]
    return Panel(
        d=problem.d,
        indel=-1 if problem.indels else 0,
        bounds=offsets // 64,
        letters=_bits(codes == np.arange(4)[:, None]),
        starts=_bits(
            inside if problem.indels else (following[:, : problem.l] != BREAK).all(axis=1)
        ),
        inside=_bits(inside),
        weights=np.array(weights, np.int64),
        stem=suffix_length - TIP_LETTERS,
        windows=np.where(following < 4, following, 0)[:, :WINDOW_LETTERS]
        @ 4 ** np.arange(WINDOW_LETTERS)[::-1],
        tips=make_tips(),
        balls=make_balls(suffix_length),
    )


class SelectiveSieve:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self.settings = problem, settings
        self.panel = make_panel(problem, settings)
        self.prefix_count: int = 4 ** (problem.l - settings.suffix_length)
        self._idle: list[tuple[Sifter, Motifs]] = []

    def _buffers(self) -> tuple[Sifter, Motifs]:
        l, words, suffixes = self._problem.l, len(self.panel.starts), 4**self.settings.suffix_length
        depth = l - self.settings.suffix_length
        sifter = Sifter(
            prefix=np.empty(depth, np.uint8),
            rows=aligned_words((depth + 1) * (self._problem.d + 1) * words),
            loads=np.empty(len(self.panel.bounds) - 1, np.int64),
            seen=aligned_words(suffixes // 64),
            alive=aligned_words(suffixes // 64),
            ends=np.empty(64 * words + 4, np.uint32),
            stack=np.empty((7 * self.panel.stem * MOST_EDITS + 1, 4), np.int64),
        )
        return sifter, np.empty((suffixes + (1 << 16), l), np.uint8)

    def candidates(self, first: int, stop: int) -> Iterator[tuple[Motifs, int, int]]:
        """Under some prefixes; with the passes that they took, and the loads of those."""
        with borrowed(self._idle, self._buffers) as (sifter, found):
            while first < stop:
                checkpoint()
                first, count, passes, loads = sift(
                    self.panel, sifter, first, stop, self.settings.enough, found
                )
                yield found[:count], passes, loads

    def confirmed(self, candidates: Motifs) -> Motifs:
        if self._problem.both_strands:
            candidates = candidates[is_canonical(candidates)]
        return confirm(self._problem, candidates, np.zeros(len(candidates), np.int32), 0)

    def search(self, run: Run) -> Iterator[Motifs]:
        first = self.prefix_count * (run.shard.number - 1) // run.shard.total
        count = self.prefix_count * run.shard.number // run.shard.total - first

        def solve(part: slice) -> list[Motifs]:
            blocks = self.candidates(first + part.start, first + part.stop)
            motifs = [self.confirmed(block) for block, _, _ in blocks]
            run.progress((part.stop - part.start) / count)
            return motifs

        step = min(PIECE_STRINGS // 4**self.settings.suffix_length, count // (8 * run.threads))
        for blocks in ordered_map(solve, slices(count, step), run.threads):
            yield from blocks
