"""Run the selective sieve: group the prefixes by their sieves, sift them, and verify survivors.

A text is a *sieve* for a prefix that has at least d - `budget` errors everywhere in it. A prefix
with too few sieves is replaced by its extensions by one letter. Extending never lowers the errors,
so those keep its sieves and tend to gain more. With a quorum, a string is rejected only if it
misses more than `spare` sieves, so a group needs about `spare` more of them.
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
"""Extended prefixes choose their sieves from the last `sieves` + FURTHER_TEXTS panel texts."""
_FEWEST_SUFFIXES = 400
"""The minimum number of distinct suffixes for which sifting beats direct verification."""
_MOST_IN_PANEL = 32
"""The maximum number of texts in the panel."""
_MOST_LETTERS = 26_000
"""The maximum total length of the texts in the panel."""
_STEPS_PER_CALL = 1 << 14
"""The number of steps of `sift` between checks for cancellation."""
_WORTH_A_TILE = TILE // 2
"""The minimum number of prefixes for which a partly filled tile is sifted."""


class Settings(NamedTuple):
    """The tuning of a search, which never changes its result."""

    suffix_length: int
    budget: int
    """The maximum number of errors that a sieve leaves for the suffix."""
    sieves: int
    """The number of texts that must be sieves for all prefixes of a group."""
    extras: int
    """The number of further texts sifted. Each filters only the prefixes that it is a sieve for."""
    piece_prefixes: int
    """The maximum number of prefixes in a piece. Larger pieces give larger groups."""


def panel_texts(problem: Problem) -> list[Codes]:
    """Return the panel: the shortest texts, from which the sieves are chosen.

    A BREAK becomes an unknown letter, which can add false positives but loses no motif.
    """
    texts = list(map(problem.texts.text, range(min(problem.text_count, _MOST_IN_PANEL))))
    letters = np.cumsum([len(text) for text in texts])
    texts = texts[: np.searchsorted(letters, _MOST_LETTERS, "right")]
    return [np.where(text < problem.alphabet.size, text, UNKNOWN) for text in texts]


def shortest_suffix(size: int) -> int:
    """Return the minimum suffix length worth sifting, for an alphabet of `size` letters."""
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
        """Allocate the buffers. `report` is called with each further number of strings decided."""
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
        """Return the motifs that start with any of the packed `prefixes`, which are reordered."""
        self._descend(prefixes[: self._group(prefixes, streams, ())], streams.suffixes)
        self._confirm(self._sifter.candidates[: self._waiting])
        return self._found

    def _descend(self, left: Array, suffixes: Query) -> None:
        """Extend the ungrouped prefixes `left` by one letter, and group them again, recursively.

        Longer prefixes have more sieves, so fewer texts are offered to them. At the shortest
        suffix, all completions are verified directly.
        """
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
        """Return the query that a text satisfies for a prefix exactly if it is not its sieve."""
        length, budget, indels = streams.suffixes
        return Query(self._problem.l - length, self._problem.d - budget - 1, indels)

    def _group(self, prefixes: Array, streams: Streams, chosen: tuple[int, ...]) -> int:
        """Group and sift prefixes for which all the `chosen` texts are sieves.

        Move the prefixes that no group took to the front of `prefixes`, and return their number.

        Each untried text in turn splits off the prefixes for which it is a sieve too. The recursion
        goes on with those until `Settings.sieves` texts are chosen, and what it leaves over is
        offered to the next text. The last texts are tried first, because `_confirm` starts with the
        first texts, and gains most from those that were not sieves.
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
        """Sift a group through its `chosen` sieves and the extras, and queue the survivors."""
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
        """Verify packed candidates against the panel and then the other texts, and keep the motifs.

        The candidates with k misses so far are numbers[bounds[k] : bounds[k + 1]]. Each text moves
        those that miss it into the next range, or drops them from the last.
        """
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
    """Yield the motifs in order, with consecutive ranges of prefixes as the threads' pieces."""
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
