"""Choose the selective sieve's settings, from the errors of random strings in the panel's texts.

Throughout, `length` is the suffix length, `budget` is the suffix's maximum errors, and `count` is
the number of sieves that a group shares.

The sample is seeded and nothing is timed, so every shard makes the same choice. Constants that end
in _NS are nanoseconds, measured on the machine of docs/performance.md.
"""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise

import numpy as np

from ems.core.alphabet import Array
from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.core.sequences import pack_texts
from ems.kernels import matching
from ems.search.confirm import confirming_seconds
from ems.search.density import at_most, chance_motifs
from ems.search.plan import Plan, price
from ems.search.selective.packing import longest_packed
from ems.search.selective.search import (
    FURTHER_TEXTS,
    Settings,
    panel_texts,
    search,
    shortest_suffix,
)
from ems.search.selective.sift import MOST_TEXTS
from ems.search.selective.starts import FEW_STARTS, starts_per_suffix
from ems.search.selective.tiles import MOST_SLACK, TILE, Query

_MOST_SUFFIXES = 1 << 20
"""The maximum number of distinct suffixes, which bounds the suffix length."""
_MOST_SIEVES = 4
"""The maximum number of shared sieves if no miss is allowed. Each spare miss allows two more."""
_SAMPLED_STRINGS = 1024
_WORTH_SAMPLING_SECONDS = 0.6
"""The model is not built if a rival plan takes less than this."""
_LEAST_PREFIX_SECONDS = 2e-8
"""A lower bound on the time spent on each prefix."""
_CELL_NS = {True: 0.62, False: 0.55}
"""The time for one letter of a tile against one of a text, by whether there are indels."""
_FILL_NS = 900
"""The time to fill a tile, and to partition its strings by the outcome."""
_SUFFIX_NS = 0.7
"""The time to sift one suffix with one tile through one text, apart from the next two."""
_DIGIT_NS = 1.0
"""The further time for each binary digit of the miss counters."""
_START_NS = 0.3
"""The further time for each start of the suffix."""
_PACK_NS = 16.0
"""The time to put one start into a stream."""
_CALL_NS = 8_000
"""The overhead of one kernel call."""
_GROUP_NS = 90_000
"""The overhead of one group."""
_PASS_CORRELATION = 1.12
"""The factor by which a string that passes one sieve is likelier than others to pass the next."""
_EXTRA_EFFICIENCY = 0.8
"""The rejection rate of an extra text, relative to what independence would predict. Most survivors
have prefixes with few sieves, so an extra rejects fewer of them."""
_SLOWDOWN_PER_SPARE = 0.2
"""The relative time added for each spare miss. Groups with many sieves leave more prefixes
ungrouped than the model predicts."""
_MOST_SLOWDOWN = 2.2
"""The cap on the resulting factor."""
_PIECE_PREFIXES = {False: 1 << 21, True: 1 << 22}
"""The number of prefixes in a piece, by whether starts are few (FEW_STARTS). If so, each group
packs its own streams, and must be larger to repay that."""


def _after_text(misses: list[float], stopped: float) -> list[float]:
    """Return the fractions of strings with 0, 1, ... misses after a text that rejects `stopped`."""
    return [same * (1 - stopped) + fewer * stopped for fewer, same in pairwise([0.0, *misses])]


class _Model:
    """The predicted time and memory of each choice of settings, for one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem, l, size = problem, problem.l, problem.alphabet.size
        texts = pack_texts(panel_texts(problem))
        self._texts, self._letters = len(texts.lengths), float(texts.lengths.mean())
        self._size, self._spare = float(size), problem.spare
        strings = np.random.default_rng(0).integers(0, size, (_SAMPLED_STRINGS, l), np.uint8)
        longest = int(math.log(_MOST_SUFFIXES + 1, size))
        self._lengths = range(min(l, shortest_suffix(size)), min(l, longest) + 1)
        self._errors = {
            length: matching.best_errors(
                strings[:, : max(1, l - length)], texts, size, problem.indels
            )
            for length in (0, *self._lengths)
        }
        """(texts, strings): the least errors of each sampled prefix, keyed by the suffix length."""
        self._held = self._errors[0] <= problem.d
        self._sieves, self._tile_ns = cache(self._find_sieves), cache(self._price_tile)
        self._sieve_counts = cache(self._count_sieves)
        still_alive = np.cumsum(~self._held, axis=0) <= self._spare
        matches = min(self._texts, 1 + float(still_alive.sum(axis=0).mean()))
        self._confirm_ns = 5 + matches * self._match_ns(l) / TILE
        self.final_seconds = confirming_seconds(problem, self._texts, float(self._held.mean()))
        """The time to verify the strings that pass the whole panel against the other texts."""

    def _match_ns(self, length: int) -> float:
        return _FILL_NS + (length + 1) * self._letters * _CELL_NS[self._problem.indels]

    def _prefix_ns(self, suffix_length: int) -> float:
        return self._match_ns(self._problem.l - suffix_length)

    def _starts(self, length: int, budget: int) -> float:
        query = Query(length, budget, self._problem.indels)
        return starts_per_suffix(self._letters, self._problem.alphabet.size, query)

    def _find_sieves(self, length: int, budget: int) -> tuple[float, float]:
        """Return the probabilities that a text is a sieve, and that a string passes a sieve."""
        sieves = self._errors[length] >= self._problem.d - budget
        passing = _PASS_CORRELATION * (self._held[sieves].sum() + 0.1) / max(1, sieves.sum())
        return max(float(sieves.mean()), 1e-9), min(1, float(passing))

    def _count_sieves(self, length: int, budget: int, texts: int) -> Array:
        """Return each sampled prefix's number of sieves among the panel's last `texts` texts."""
        return np.asarray((self._errors[length][-texts:] >= self._problem.d - budget).sum(axis=0))

    def _left(self, length: int, budget: int, count: int) -> float:
        """Return the fraction of the suffixes that are in the streams of a group's sieves."""
        if (starts := self._starts(length, budget)) > FEW_STARTS:
            return 1
        return at_most(self._spare, count, math.exp(-0.8 * starts))

    def _text_ns(self, length: int, budget: int, count: int) -> float:
        """Return the time to take a tile through one text of a group with `count` sieves."""
        suffixes = self._size**length * self._left(length, budget, count)
        starts = self._starts(length, budget)
        if starts <= FEW_STARTS and not self._spare:
            starts /= -math.expm1(-0.8 * starts)
        counting = _SUFFIX_NS + self._spare.bit_length() * _DIGIT_NS
        return 2 * self._prefix_ns(length) + suffixes * (counting + starts * _START_NS)

    def _price_tile(self, length: int, budget: int, count: int) -> list[float]:
        """Return the time to sift a tile and confirm what passes, for each number of extras."""
        fraction, passing = self._sieves(length, budget)
        misses, choices = [1.0] + [0.0] * self._spare, []
        for _ in range(count):
            misses = _after_text(misses, 1 - passing)
        text_ns, all_ns = self._text_ns(length, budget, count), TILE * self._size**length
        for extras in range(min(MOST_TEXTS, self._texts) - count + 1):
            sifting = (count + extras) * text_ns + extras * self._prefix_ns(length)
            choices.append(sifting + all_ns * sum(misses) * self._confirm_ns)
            misses = _after_text(misses, _EXTRA_EFFICIENCY * fraction * (1 - passing))
        return choices

    def options(self) -> Iterator[Settings]:
        most = min(_MOST_SIEVES + 2 * self._spare, self._texts, MOST_TEXTS)
        for length in self._lengths:
            for budget in range(min(self._problem.d, MOST_SLACK) + 1):
                piece = _PIECE_PREFIXES[self._starts(length, budget) <= FEW_STARTS]
                for count in range(min(2 + self._spare, most), most + 1):
                    extras = int(np.argmin(self._tile_ns(length, budget, count)))
                    yield Settings(length, budget, count, extras, piece)

    def _level(self, settings: Settings, length: int, prefixes: float) -> tuple[float, float]:
        """Return the time for a piece's prefixes of one length, and the fraction left ungrouped."""
        _, budget, count, extras, _ = settings
        fraction, texts = self._sieves(length, budget)[0], self._texts
        if length < settings.suffix_length:
            texts, extras = min(texts, count + FURTHER_TEXTS), min(extras, FURTHER_TEXTS)
        sieves = self._sieve_counts(length, budget, texts)
        suffixes, tiles = self._size**length, prefixes / TILE
        # A prefix that has just enough sieves may share them with too few others.
        choices = np.maximum(0, sieves + 1 - count) ** 2
        done = float(np.minimum(1, choices * (tiles * fraction**count / 14)).mean())
        groups = min(math.comb(texts, count), done * tiles / 2)
        # What a group leaves over is matched again, and more so the deeper the groups are nested.
        matches = min(texts, count / fraction) + (1 - done) * texts * count
        calls = min(tiles * matches, groups * count * texts / 4)
        grouping = tiles * matches * self._prefix_ns(length) + calls * _CALL_NS
        table_ns = 2 * suffixes / TILE * self._match_ns(length)
        table_ns += suffixes * self._starts(length, budget) * _PACK_NS
        tables = min(texts, done * tiles * (count + extras)) * table_ns
        group_ns, tile_ns = float(_GROUP_NS), self._tile_ns(length, budget, count)[extras]
        if (left := self._left(length, budget, count)) < 1:
            group_ns += suffixes * (0.3 + left * (count + extras) * _PACK_NS)
        return grouping + tables + groups * group_ns + done * tiles * tile_ns, 1 - done

    def seconds(self, settings: Settings) -> float:
        total = self._size ** (self._problem.l - settings.suffix_length)
        prefixes, nanoseconds = min(total / 2, settings.piece_prefixes), 0.0
        pieces = total / prefixes
        for length in range(settings.suffix_length, self._lengths[0] - 1, -1):
            spent, left = self._level(settings, length, prefixes)
            prefixes, nanoseconds = self._size * left * prefixes, nanoseconds + spent
        unsifted = prefixes * self._size ** (length - 1)
        leftovers = min(_MOST_SLOWDOWN, 1 + self._spare * _SLOWDOWN_PER_SPARE)
        return pieces * leftovers * (nanoseconds + unsifted * self._confirm_ns) * 1e-9

    def _table_bytes(self, length: int, budget: int) -> float:
        starts = self._starts(length, budget)
        return self._texts * self._size**length * (2 * starts + (5 if starts <= FEW_STARTS else 2))

    def memory(self, settings: Settings) -> tuple[float, float]:
        """Return the bytes that all threads share, and the bytes of each thread."""
        length, budget, count, _, piece = settings
        own_tables = self._table_bytes(length - 1, budget) * min(
            1, (FURTHER_TEXTS + count) / self._texts
        )
        return self._table_bytes(length, budget), 1e7 + 16 * piece + own_tables

    def price(self, settings: Settings) -> float:
        return price(self.seconds(settings), sum(self.memory(settings)))


def plan_selective(problem: Problem, rival_seconds: float = math.inf) -> Plan:
    """Return the selective sieve's plan. One that cannot beat `rival_seconds` is only a bound."""
    longest = longest_packed(problem.alphabet.size)
    if problem.l > longest or problem.spare >= min(MOST_TEXTS, len(panel_texts(problem))):
        raise EmsError(
            f"engine selective takes l up to {longest}, a quorum that spares few sequences, and "
            "sequences of a few thousand letters at most; use engine auto"
        )
    motifs = chance_motifs(problem)
    fewest_prefixes = problem.alphabet.size**problem.l / _MOST_SUFFIXES
    least = max(_WORTH_SAMPLING_SECONDS, fewest_prefixes * _LEAST_PREFIX_SECONDS)
    if least > rival_seconds:
        return Plan("selective", least, 0, 0, 0, lambda run: plan_selective(problem).search(run))
    model = _Model(problem)
    length, budget, count, extras, _ = settings = min(model.options(), key=model.price)
    shared_bytes, thread_bytes = model.memory(settings)
    return Plan(
        engine="selective",
        settings=f"suffixes of {length} letters and {budget} errors, {count} + {extras} sieves",
        seconds=model.seconds(settings) + model.final_seconds,
        motifs=motifs,
        shared_bytes=shared_bytes,
        thread_bytes=thread_bytes,
        search=partial(search, problem, settings),
    )
