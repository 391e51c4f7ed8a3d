"""Choose the sieve's settings from a model of its work on random sequences.

The model is arithmetic only, so every machine and every shard makes the same choice. Its constants
are nanoseconds, measured on the machine of docs/performance.md.
"""

import math
from collections.abc import Iterator

import numpy as np

from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.kernels import matching
from ems.search.density import at_most, ball_size, chance_motifs, hit_chance
from ems.search.plan import Plan, Run
from ems.search.sieve.balls import BLOCK_LETTERS
from ems.search.sieve.search import (
    MOST_CANDIDATES,
    TABLE_CACHE_BYTES,
    Settings,
    Sieve,
    seen_slots,
    uses_balls,
)
from ems.search.sieve.suffixes import CHUNK_POSITIONS, suffix_layout

_CALL_NS = 10_000
"""Python's overhead for taking one piece through one chunk."""
_PIECE_BYTES = 1 << 20
"""The size of one bitset of a piece, chosen to fit the L2 cache."""
_REBUILDING_PIECE_BYTES = 64 << 20
"""The size of all bitsets of a piece, when each piece must build its own tables."""
_SAMPLE_SECONDS = 0.7
"""The intended duration of the sample that estimates the number of motifs."""


class _Model:
    """The cost of one suffix length."""

    def __init__(self, problem: Problem, suffix_length: int) -> None:
        self.problem = problem
        self.layout = suffix_layout(problem.alphabet.size, suffix_length)
        self.balls = uses_balls(problem, suffix_length)
        self.suffixes = float(self.layout.size**suffix_length)
        self.prefixes = float(self.layout.size ** (problem.l - suffix_length))
        self.bitsets = 1 + seen_slots(problem.spare) + problem.spare.bit_length()
        self.prefix_bytes = 8 * (self.layout.words + 4) * self.bitsets + problem.l

    def _entries(self, r: int) -> float:
        stem = self.layout.letters - (BLOCK_LETTERS if self.balls else self.layout.packed)
        return ball_size(stem, r, self.layout.size, self.problem.indels)

    def table_bytes(self, letters: float) -> float:
        entries = sum(self._entries(r) for r in range(self.problem.d + 1))
        return 0 if self.balls else letters * (10 * entries + 8 * (self.problem.d + 1))

    def table_ns(self, letters: float) -> float:
        row = 1.7 * self.layout.words + 8 * self.layout.letters
        return 0 if self.balls else letters * (self.problem.d + 1) * row

    def pass_ns(self, length: float) -> float:
        """Return the time to take one prefix through one text of `length` letters."""
        problem, depth = self.problem, self.problem.l - self.layout.letters
        total = 22 + (problem.d + 1) * (length + 128) * 0.025
        cheaper = 0.0
        for e in range(problem.d + 1):
            within = ball_size(depth, e, self.layout.size, problem.indels) / self.prefixes
            # Under edit distance, only local minima count: at most every third position.
            within = (1 - math.exp(-3 * within)) / 3 if problem.indels else within
            per_end = 4 if e == problem.d else 7 + 0.33 * self._entries(problem.d - e)
            total += length * (within - cheaper) * per_end
            cheaper = within
        return total + self.layout.words * (0.13 + 0.08 * problem.spare.bit_length())

    def direct_ns(self, length: float, chance: float) -> float:
        """Return the time to match one survivor against texts until one more rejects it."""
        text_ns = length * 1e9 * matching.SECONDS_PER_PAIR[self.problem.indels]
        return 25 + 3 * self.problem.l + text_ns / (1.05 - chance)

    def forecast(self) -> tuple[Settings, float, float]:
        """Return the settings, seconds and table bytes, by stepping through the texts."""
        problem, lengths = self.problem, self.problem.texts.lengths
        typical = float(lengths[len(lengths) // 2])
        break_even = self.pass_ns(typical) / self.direct_ns(typical, hit_chance(problem, typical))
        break_even = min(break_even, self.suffixes / 8)
        marking = letters = chunks = hits = 0.0
        alive, done = 1.0, 0
        for group in np.array_split(lengths, min(len(lengths), 48)):
            live = 1 - math.exp(-alive * self.suffixes / 4) if alive < 1 else 1.0
            if alive * self.suffixes <= break_even * live:
                break
            length = float(group.mean())
            marking += len(group) * self.prefixes * live * self.pass_ns(length)
            letters += len(group) * length
            chunks += len(group) * math.ceil(length / (CHUNK_POSITIONS - 40))
            hits += len(group) * hit_chance(problem, length)
            done += len(group)
            alive = at_most(problem.spare, done, 1 - hits / done)
        left = lengths[done:]
        survivors = alive * self.suffixes * self.prefixes
        finish = survivors * 20 + self.prefixes * self.layout.words * self.bitsets
        if len(left):
            finish += survivors * self.direct_ns(left[0], hit_chance(problem, left[0]))

        keep = self.table_bytes(letters) <= TABLE_CACHE_BYTES
        room = _PIECE_BYTES * self.bitsets if keep else _REBUILDING_PIECE_BYTES
        piece = max(1, min(room // self.prefix_bytes, MOST_CANDIDATES // 8))
        least = math.ceil(40 * _CALL_NS / self.pass_ns(min(typical, CHUNK_POSITIONS)))
        pieces = math.ceil(self.prefixes / piece)
        tables = self.table_ns(letters) * (1.3 if keep else max(2, pieces))
        nanoseconds = marking + finish + tables + pieces * (chunks + 8) * _CALL_NS
        return (
            Settings(self.layout.letters, piece, break_even, keep, least, done),
            nanoseconds * 1e-9,
            self.table_bytes(letters) if keep else 0,
        )


def _suffix_lengths(problem: Problem) -> Iterator[int]:
    """Yield the suffix lengths whose bitset fits the L1 cache and whose prefix fits an int64."""
    for length in range(1, min(problem.l, 9 if problem.alphabet.is_nucleic else 3) + 1):
        # A chunk with an unknown letter needs a table even where the others use balls.
        affordable = length <= 8 or (
            uses_balls(problem, length) and not (problem.texts.codes == 4).any()
        )
        if affordable and problem.alphabet.size ** (problem.l - length) < 2**62:
            yield length


def _sample_motifs(problem: Problem, settings: Settings, seconds: float) -> float:
    sieve = Sieve(problem, settings._replace(keep_tables=False))
    most = min(sieve.prefix_count, 4 * settings.piece_prefixes)
    count = min(most, max(8, int(sieve.prefix_count * _SAMPLE_SECONDS / seconds)))
    numbers = np.sort(np.random.default_rng(0).choice(sieve.prefix_count, count, replace=False))
    return sum(map(len, sieve.solve(numbers, Run(), 0))) * sieve.prefix_count / count


def plan_sieve(problem: Problem, rival_seconds: float = math.inf) -> Plan:
    """Return the sieve's plan. The model is cheap, so `rival_seconds` is ignored."""
    models = [_Model(problem, length) for length in _suffix_lengths(problem)]
    if not models:
        raise EmsError(f"the sieve cannot count the strings of length {problem.l}; use engine auto")
    model, (settings, seconds, tables) = min(
        ((model, model.forecast()) for model in models), key=lambda option: option[1][1]
    )
    longest = min(int(problem.texts.lengths[-1]), CHUNK_POSITIONS)
    piece_bytes = min(settings.piece_prefixes, model.prefixes) * model.prefix_bytes
    # Even a few prefixes need a table of every text.
    typical = float(problem.texts.lengths.mean())
    least_ns = (
        model.table_ns(len(problem.texts.codes))
        + len(problem.texts.codes) / min(typical, CHUNK_POSITIONS) * _CALL_NS
    )
    quick = least_ns * 1e-9 < 5 * _SAMPLE_SECONDS
    return Plan(
        engine="sieve",
        settings=f"suffixes of {settings.suffix_length} letters",
        seconds=seconds,
        motifs=chance_motifs(problem),
        shared_bytes=tables,
        thread_bytes=piece_bytes + model.table_bytes(longest) + 1e7,
        search=lambda run: Sieve(problem, settings).search(run),
        sample_motifs=lambda: (
            _sample_motifs(problem, settings, seconds) if quick else chance_motifs(problem)
        ),
    )
