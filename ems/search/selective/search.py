"""Run the selective sieve: sift the prefixes in groups, through texts that suit them badly.

A text is a *sieve* for a prefix that it holds only with many errors. Those leave the suffix at most
`budget`, so few suffixes start anywhere, and few strings pass. A prefix with too few sieves is
replaced by those that are a letter longer, which have more. With a quorum, a string passes
unless more sieves stop it than the quorum spares, so a group needs about that many more.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, Motifs, is_canonical
from ems.core.problem import Problem
from ems.kernels.simd import wide_vectors
from ems.kernels.threads import checkpoint, ordered_map, slices
from ems.search.confirm import confirm
from ems.search.merge import MotifSet
from ems.search.plan import Run
from ems.search.selective.packing import extended, packed_range, unpacked
from ems.search.selective.sift import BLOCK_STRINGS, MOST_TEXTS, Sieves, Sifter, sift
from ems.search.selective.starts import BLOCK, Streams
from ems.search.selective.tiles import TILE, UNKNOWN, Query, held_first, make_tile

FURTHER_TEXTS = 6
"""Prefixes that have been made longer choose their sieves from only this many texts more."""
_FEWEST_SUFFIXES = 400
_MOST_IN_PANEL, _MOST_LETTERS = 32, 26_000
_STEPS_PER_CALL = 1 << 14
_WORTH_A_TILE = TILE // 2


class Settings(NamedTuple):
    suffix_length: int
    budget: int
    sieves: int
    """That all prefixes of a group share."""
    extras: int
    """Further texts, which are sieves only for some."""
    piece_prefixes: int
    """The more there are, the larger the groups that share their sieves."""


def panel_texts(problem: Problem) -> list[Codes]:
    """Return the shortest texts.

    A BREAK reads as an unknown letter, which only lets more strings pass.
    """
    texts = list(map(problem.texts.text, range(min(problem.text_count, _MOST_IN_PANEL))))
    letters = np.cumsum([len(text) for text in texts])
    texts = texts[: np.searchsorted(letters, _MOST_LETTERS, "right")]
    return [np.where(text < problem.alphabet.size, text, UNKNOWN) for text in texts]


def shortest_suffix(size: int) -> int:
    """Return the least length that has enough suffixes to be worth sifting."""
    return math.ceil(math.log(_FEWEST_SUFFIXES - 1, size))


class _Piece:
    """The search under one range of prefixes."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        panel: list[Codes],
        report: Callable[[int], None],
    ) -> None:
        """`report` is told each further number of strings that are done."""
        self._problem, self._settings, self._panel, self._report = problem, settings, panel, report
        rows = 1 + (settings.budget + 1) * (len(panel[-1]) + 1)
        self._sifter = Sifter(
            tile=make_tile(problem.alphabet.size),
            ends=wide_vectors(settings.sieves + settings.extras, rows),
            exempt=wide_vectors(MOST_TEXTS),
            cursors=np.empty(MOST_TEXTS, np.int64),
            alive=wide_vectors(BLOCK),
            counters=wide_vectors(BLOCK, problem.spare.bit_length()),
            hits=np.empty(BLOCK, np.int64),
            candidates=np.empty(2 * BLOCK_STRINGS, np.int64),
        )
        self._waiting = 0
        self._found = MotifSet(self._problem.l)

    def solve(self, prefixes: Array, streams: Streams) -> MotifSet:
        self._descend(prefixes[: self._group(prefixes, streams, ())], streams.suffixes)
        self._confirm(self._sifter.candidates[: self._waiting])
        return self._found

    def _descend(self, left: Array, suffixes: Query) -> None:
        """Go on with the prefixes that no group took. Longer ones need less choice of texts."""
        size, length = self._problem.alphabet.size, suffixes.length
        if length > shortest_suffix(size):
            shorter = suffixes._replace(length=length - 1)
            texts = self._panel[-FURTHER_TEXTS - self._settings.sieves :]
            for part in slices(len(left), self._settings.piece_prefixes // size):
                longer, streams = extended(left[part], 1, size), Streams(texts, size, shorter)
                self._descend(longer[: self._group(longer, streams, ())], shorter)
            return
        for part in slices(len(left), BLOCK_STRINGS // size**length):
            self._confirm(extended(left[part], length, size))
        self._report(len(left) * size**length)

    def _too_good(self, streams: Streams) -> Query:
        length, budget, indels = streams.suffixes
        return Query(self._problem.l - length, self._problem.d - budget - 1, indels)

    def _group(self, prefixes: Array, streams: Streams, chosen: tuple[int, ...]) -> int:
        """Sift prefixes that share the chosen sieves. Move the rest to the front, and count them.

        The last texts are tried first, since `_confirm` gains most from those that were no sieves.
        """
        left = len(prefixes)
        if len(chosen) == self._settings.sieves:
            left = left % TILE if left % TILE < _WORTH_A_TILE else 0
            if left < len(prefixes):
                self._sift(prefixes[left:], streams, chosen)
            return left
        too_good, untried = self._too_good(streams), min(chosen, default=len(streams.texts))
        further = self._settings.sieves - len(chosen) - 1
        for z in reversed(range(further, untried)):
            if left < TILE:
                break
            held = held_first(self._sifter.tile, too_good, streams.texts[z], prefixes[:left])
            # Each further sieve will keep about the same fraction as this one.
            if (left - held) * (1 - held / left) ** further < _WORTH_A_TILE:
                continue
            before, left = left, held + self._group(prefixes[held:left], streams, (*chosen, z))
            if left == before:  # These have few sieves, and trying every choice would never end.
                break
        return left

    def _sift(self, prefixes: Array, streams: Streams, chosen: tuple[int, ...]) -> None:
        # The texts that come next have not been tried, so they are the likeliest to be sieves.
        following = ((chosen[-1] - n) % len(streams.texts) for n in range(len(streams.texts)))
        shared, too_good = len(chosen), self._too_good(streams)
        chosen += tuple(z for z in following if z not in chosen)[: self._settings.extras]
        suffixes, packed = streams.of(chosen, shared, self._problem.spare)
        sieves = Sieves(
            shared=shared,
            used=len(chosen),
            spare=self._problem.spare,
            texts=tuple(streams.texts[z] for z in (chosen * MOST_TEXTS)[:MOST_TEXTS]),
            streams=tuple((packed * MOST_TEXTS)[:MOST_TEXTS]),
            suffix_numbers=suffixes,
            prefixes=too_good._replace(errors=self._problem.d),
            too_good=too_good,
            suffixes=streams.suffixes,
        )
        step, steps = 0, -(-len(prefixes) // TILE) * -(-len(suffixes) // BLOCK)
        while step < steps:
            checkpoint()
            stop = min(steps, step + _STEPS_PER_CALL)
            step, self._waiting = sift(self._sifter, sieves, prefixes, step, stop, self._waiting)
            if step < stop:
                self._confirm(self._sifter.candidates[: self._waiting])
                self._waiting = 0
        self._report(len(prefixes) * self._problem.alphabet.size**streams.suffixes.length)

    def _confirm(self, numbers: Array) -> None:
        """Match candidates directly. Those with k misses so far are kept before those with more."""
        problem = self._problem
        whole = Query(problem.l, problem.d, problem.indels)
        bounds = [0] + [len(numbers)] * (problem.spare + 1)
        for text in self._panel:
            checkpoint()
            for k in reversed(range(problem.spare + 1)):
                if len(part := numbers[bounds[k] : bounds[k + 1]]):
                    bounds[k + 1] = bounds[k] + held_first(self._sifter.tile, whole, text, part)
            if not bounds[-1]:
                return
        motifs = unpacked(numbers[: bounds[-1]], problem.l, problem.alphabet.size)
        spare = np.repeat(problem.spare - np.arange(problem.spare + 1), np.diff(bounds))
        if problem.both_strands:
            reported = is_canonical(motifs)
            motifs, spare = motifs[reported], spare[reported]
        checked = len(self._panel)
        if not problem.indels:  # A window may have spanned a BREAK.
            spare[:], checked = problem.spare, 0
        self._found.add(confirm(problem, motifs, spare, checked))


def search(problem: Problem, settings: Settings, run: Run) -> Iterator[Motifs]:
    panel, size = panel_texts(problem), problem.alphabet.size
    streams = Streams(panel, size, Query(settings.suffix_length, settings.budget, problem.indels))
    ranks = run.shard.part_of(range(size ** (problem.l - settings.suffix_length)))
    strings = len(ranks) * size**settings.suffix_length

    def solve(part: slice) -> MotifSet:
        piece = _Piece(problem, settings, panel, lambda done: run.progress(done / strings))
        return piece.solve(packed_range(ranks[part], size), streams)

    step = min(settings.piece_prefixes, -(-len(ranks) // run.threads))
    for found in ordered_map(solve, slices(len(ranks), step), run.threads):
        yield from found.drain()
