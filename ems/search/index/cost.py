"""Choose the index search's settings from a model of its work on random sequences.

The model is arithmetic only, so every shard makes the same choice. Its constants are nanoseconds.
"""

import math
from collections.abc import Iterator

from ems.core.problem import Problem
from ems.search.density import at_most, ball_size, chance_motifs
from ems.search.index.places import AHEAD_LETTERS
from ems.search.index.search import IndexSearch, Settings
from ems.search.plan import Plan

_CALL_NS, _NODE_NS = 40_000, 40
_SCAN_NS, _LIST_NS, _NARROW_NS, _COUNT_NS, _CLEAR_NS = 0.01, 9.0, 6.0, 1.2, 0.7
_REDUNDANCY = 1.2
"""For each edit: places that reach the same strings as others."""
_LONGEST_REACH = 8
_PLACE_BYTES = 16
_MOST_PLACES = 2_000_000
"""Of one scanned prefix, if longer prefixes can see to that."""
_SAMPLED_PREFIXES, _SAMPLED_SECONDS, _SAMPLED_WORK = 24, 1.5, 4e8


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.problem, size = problem, problem.alphabet.size
        self.letters = float(len(problem.texts.codes) + 2 * (problem.d + 1) * problem.text_count)
        typical = float(problem.texts.lengths[min(problem.spare, problem.text_count // 2) :].mean())
        balls = [ball_size(t, problem.d, size, problem.indels) for t in range(problem.l + 1)]
        spread = _REDUNDANCY ** (problem.d * problem.indels)
        self.nodes = [float(size) ** t for t in range(problem.l + 1)]
        self.places = [self.letters * ball * spread for ball in balls]
        """Of all prefixes of each length together."""
        misses = (math.exp(-typical * b / n) for b, n in zip(balls, self.nodes, strict=True))
        self.alive = [at_most(problem.spare, problem.text_count, miss) for miss in misses]
        """The share of those that meet the quorum."""

    def _level_ns(self, t: int, share: float) -> float:
        """To take a share of the prefixes of one length a letter further."""
        # Prefixes that live by luck have at least a place for each text of the quorum.
        places = max(self.places[t], self.nodes[t] * self.problem.quorum)
        return (
            share
            * (places * _NARROW_NS + self.nodes[t] * _NODE_NS)
            * math.sqrt(self.problem.alphabet.size)
            / 2
        )

    def nanoseconds(self, settings: Settings) -> float:
        problem, (scanned, depth, reach) = self.problem, settings
        scan = _CALL_NS + self.letters * (scanned + 2) * (problem.d + 1) * _SCAN_NS
        total = self.nodes[scanned] * scan + self.places[scanned] * _LIST_NS + 5 * self.letters
        for t in range(scanned, problem.l):
            share = self.alive[t]
            if depth <= t < depth + reach:
                # Skewed composition lets about as many through as a letter less would.
                viable = self.alive[depth + reach - 1] * self.nodes[depth + reach - t] / 4
                share = min(share, viable)
            total += self._level_ns(t, share)
        if reach:
            counting = self.places[depth + reach] * _COUNT_NS * (1 + reach / _LONGEST_REACH)
            total += self.alive[depth] * (counting + self.nodes[depth + reach] * _CLEAR_NS)
        return total

    def options(self) -> Iterator[Settings]:
        l, d, nucleic = self.problem.l, self.problem.d, self.problem.alphabet.is_nucleic
        dying = next((t for t in range(l) if self.alive[t] < 1e-3), l)
        # Each scanned prefix is a piece of work, so there should not be too few.
        least, most = (3, 10) if nucleic else (1, 4)
        least = max(least, min(2 * d + 1, most, l // 2))  # A scan lists each place only once.
        while (
            least < most and self.places[min(l, least)] > _MOST_PLACES * self.nodes[min(l, least)]
        ):
            least += 1
        for scanned in range(min(l - 1, least), min(l - 1, most) + 1):
            yield Settings(scanned)
            for stop in range(max(0, dying - 1), min(l, dying + 2) + 1) if nucleic else ():
                if stop - scanned + d <= AHEAD_LETTERS:
                    reaches = range(2, min(_LONGEST_REACH, stop - scanned) + 1)
                    yield from (Settings(scanned, stop - reach, reach) for reach in reaches)


def _sample_motifs(problem: Problem, search: IndexSearch, seconds: float) -> float:
    """From evenly spread prefixes, as many as a second or so allows."""
    total = search.prefix_count
    if not (count := int(min(total, _SAMPLED_PREFIXES, total * _SAMPLED_SECONDS / seconds))):
        return chance_motifs(problem)
    numbers = range(total // count // 3, total, total // count | 1)
    return sum(map(len, search.under(numbers, _SAMPLED_WORK / count))) * total / len(numbers)


def plan_index(problem: Problem, rival_seconds: float = math.inf) -> Plan:
    """The model costs so little that no rival is worth stopping for."""
    model = _Model(problem)
    settings = min(model.options(), key=model.nanoseconds)
    search, seconds = IndexSearch(problem, settings), model.nanoseconds(settings) * 1e-9
    places = model.places[settings.scanned] / model.nodes[settings.scanned]
    ahead = f", counts {settings.foresight_reach} ahead at {settings.foresight_depth}"
    return Plan(
        engine="index",
        settings=f"prefixes of {settings.scanned} letters" + ahead * bool(settings.foresight_reach),
        seconds=seconds,
        motifs=chance_motifs(problem),
        shared_bytes=model.letters * (1.5 + (problem.alphabet.size + 2) / 8),
        thread_bytes=2e7 + 8 * places * _PLACE_BYTES,
        search=search.search,
        sample_motifs=lambda: _sample_motifs(problem, search, seconds),
    )
