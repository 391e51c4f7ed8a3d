"""Choose the index search's settings from a model of its work on random sequences.

The model is arithmetic only, so every shard makes the same choice. Constants that end in _NS are
nanoseconds.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ems.core.alphabet import Motifs
from ems.core.problem import Problem
from ems.search.density import at_most, ball_size, chance_motifs
from ems.search.index.halves import search_by_halves
from ems.search.index.partners import partnered_parts, seeds
from ems.search.index.places import AHEAD_LETTERS
from ems.search.index.search import IndexSearch, Settings
from ems.search.plan import Plan, Run

_CALL_NS = 20_000
"""The overhead of one kernel call."""
_NODE_NS = 20
"""The overhead of extending one prefix."""
_SCAN_NS = 0.005
"""The time to scan one position, for each prefix letter and each row of edits."""
_LIST_NS = 4.5
"""The time to record one occurrence in a scan."""
_NARROW_NS = 3.0
"""The time to extend one occurrence by a letter."""
_COUNT_NS = 0.5
"""The time to count one occurrence of a k-mer in the lookahead."""
_CLEAR_NS = 0.4
"""The time to read and clear one k-mer's count."""
_OCCURRENCES_PER_STRING = {4: 1.2, 20: 0.8}
"""The occurrences per string of `ball_size`, as a factor for each edit, by alphabet size."""
_LONGEST_REACH = 8
"""The maximum length of the lookahead's k-mers."""
_OCCURRENCE_BYTES = 16
_MOST_OCCURRENCES = 2_000_000
"""The expected occurrences of one scanned prefix above which longer prefixes are scanned."""
_LOOK_UP_NS = 1.5
"""The time for one hash table look-up in partners.py."""
_COMPARE_NS = 75
"""The time to check one seed hit there, adjusted for the skewed k-mer counts of real genomes."""
_WORTH_A_FILTER_SECONDS = 0.5
"""The time of the plain search below which neither filter is considered."""
_WORTH_SCOUTING = 4
"""The speed-up on random texts that scouting must promise, since real ones give more leads."""
_REAL_LEADS = 2
"""The factor by which those further leads usually lengthen the search."""
_SAMPLED_PREFIXES = 24
"""The maximum number of prefixes searched to estimate the number of motifs."""
_SAMPLED_SECONDS = 1.5
"""The intended duration of that sample."""
_SAMPLED_WORK = 4e8
"""The maximum total work of that sample, in the units of walk.py."""


class _Model:
    def __init__(self, problem: Problem, scouting: bool = False) -> None:
        self.problem, size, self._scouting = problem, problem.alphabet.size, scouting
        self._quorum = problem.quorum - scouting * (problem.quorum // 2)
        spare = problem.text_count - self._quorum
        self.letters = float(len(problem.texts.codes) + 2 * (problem.d + 1) * problem.text_count)
        typical = float(problem.texts.lengths[min(spare, problem.text_count // 2) :].mean())
        balls = [self._ball(t) for t in range(problem.l + 1)]
        spread = _OCCURRENCES_PER_STRING[size] ** problem.d if problem.indels else 1.0
        self.nodes = [float(size) ** t for t in range(problem.l + 1)]
        self.places = [self.letters * ball * spread for ball in balls]
        """For each length, the expected number of occurrences of all prefixes together."""
        misses = (math.exp(-typical * b / n) for b, n in zip(balls, self.nodes, strict=True))
        self.alive = [at_most(spare, problem.text_count, miss) for miss in misses]
        """For each length, the expected fraction of the prefixes that meet the quorum."""

    def _ball(self, length: int) -> float:
        """Return the number of prefixes of a length that match at one position of a text."""
        l, d = self.problem.l, self.problem.d
        ball = partial(ball_size, size=self.problem.alphabet.size, indels=self.problem.indels)
        if not self._scouting:
            return ball(length, d)
        half = min(length, l // 2)
        exactly = (ball(half, e) - ball(half, e - 1) for e in range(d // 2 + 1))
        return sum(ways * ball(length - half, d - e) for e, ways in enumerate(exactly))

    def scan_ns(self, scanned: int) -> float:
        """Return the time to scan for all prefixes of a length."""
        scan = _CALL_NS + self.letters * (scanned + 2) * (self.problem.d + 1) * _SCAN_NS
        return self.nodes[scanned] * scan + self.places[scanned] * _LIST_NS

    def _level_ns(self, t: int, share: float) -> float:
        """Return the time to extend the fraction `share` of the prefixes of length t."""
        # A prefix that survives by chance has an occurrence in each text of the quorum.
        places = max(self.places[t], self.nodes[t] * self._quorum)
        return (
            share
            * (places * _NARROW_NS + self.nodes[t] * _NODE_NS)
            * math.sqrt(self.problem.alphabet.size)
            / 2
        )

    def nanoseconds(self, settings: Settings) -> float:
        problem, (scanned, depth, reach) = self.problem, settings
        total = self.scan_ns(scanned) + 5 * self.letters
        for t in range(scanned, problem.l):
            fraction = self.alive[t]
            if depth <= t < depth + reach:
                # Skewed composition lets about as many through as a letter less would.
                viable = self.alive[depth + reach - 1] * self.nodes[depth + reach - t] / 4
                fraction = min(fraction, viable)
            total += self._level_ns(t, fraction)
        if reach:
            counting = self.places[depth + reach] * _COUNT_NS * (1 + reach / _LONGEST_REACH)
            total += self.alive[depth] * (counting + self.nodes[depth + reach] * _CLEAR_NS)
        return total

    def options(self) -> Iterator[Settings]:
        l, d, nucleic = self.problem.l, self.problem.d, self.problem.alphabet.is_nucleic
        dying = next((t for t in range(l) if self.alive[t] < 1e-3), l)
        # Each scanned prefix is a piece of work, so there should not be too few.
        least, most = (3, 10) if nucleic else (1, 4)
        least = max(least, min(2 * d + 1, most, l // 2))  # A scan lists each position once.
        while (
            least < most
            and self.places[min(l, least)] > _MOST_OCCURRENCES * self.nodes[min(l, least)]
        ):
            least += 1
        most, earliest = (
            (min(most, l // 2 - 1), l // 2) if self._scouting else (min(most, l - 1), 0)
        )
        for scanned in range(min(most, least), most + 1):
            yield Settings(scanned)
            for stop in range(max(0, dying - 1), min(l, dying + 2) + 1) if nucleic else ():
                if stop - scanned + d <= AHEAD_LETTERS:
                    reaches = range(2, min(_LONGEST_REACH, stop - max(scanned, earliest)) + 1)
                    yield from (Settings(scanned, stop - reach, reach) for reach in reaches)


def _sample_motifs(problem: Problem, search: IndexSearch, seconds: float) -> float:
    """Estimate the number of motifs by searching evenly spread prefixes for about a second."""
    total = search.prefix_count
    if not (count := int(min(total, _SAMPLED_PREFIXES, total * _SAMPLED_SECONDS / seconds))):
        return chance_motifs(problem)
    numbers = range(total // count // 3, total, total // count | 1)
    found = sum(map(len, search.under(search.prefixes(numbers), _SAMPLED_WORK / count)))
    return found * total / len(numbers) / problem.strands


def _describe(settings: Settings) -> str:
    ahead = f", counts {settings.lookahead_reach} ahead at {settings.lookahead_depth}"
    return f"prefixes of {settings.scanned} letters" + (ahead if settings.lookahead_reach else "")


def _plain_plan(model: _Model) -> Plan:
    problem, settings = model.problem, min(model.options(), key=model.nanoseconds)
    search, seconds = IndexSearch(problem, settings), model.nanoseconds(settings) * 1e-9
    places = model.places[settings.scanned] / model.nodes[settings.scanned]
    return Plan(
        engine="index",
        settings=_describe(settings),
        seconds=seconds,
        motifs=chance_motifs(problem),
        shared_bytes=model.letters * (1.5 + (problem.alphabet.size + 2) / 8),
        thread_bytes=2e7 + 8 * places * _OCCURRENCE_BYTES,
        search=search.search,
        sample_motifs=lambda: _sample_motifs(problem, search, seconds),
    )


def _scouted(model: _Model, plain: Plan) -> Plan:
    problem, l = model.problem, model.problem.l
    if problem.d == 0 or l < 6:
        return plain
    scout = _Model(problem, scouting=True)
    scouting = min(scout.options(), key=scout.nanoseconds)
    # Long leads are seldom followed in vain, but even all of them must not take long to scan for.
    leads = [s for s in model.options() if model.scan_ns(s.scanned) < plain.seconds * 1e9]
    settings = min(leads, key=lambda s: (-s.scanned, model.nanoseconds(s)), default=scouting)
    followed = min(1, scout.alive[l] * model.nodes[l - settings.scanned])
    nanoseconds = scout.nanoseconds(scouting) + followed * model.nanoseconds(settings)
    seconds = nanoseconds * 1e-9 * (1 if problem.both_strands else 2)
    if settings.scanned <= scouting.scanned or _WORTH_SCOUTING * seconds > plain.seconds:
        return plain
    return replace(
        plain,
        settings=f"{_describe(settings)}, scouted from {_describe(scouting)}",
        seconds=_REAL_LEADS * seconds,
        shared_bytes=plain.shared_bytes + 1e8,
        search=partial(search_by_halves, problem, scouting, settings),
    )


def _search_partnered(problem: Problem, run: Run) -> Iterator[Motifs]:
    rest = partnered_parts(problem, run.threads)
    if rest.spare >= 0:
        yield from _plain_plan(_Model(rest)).search(run)


def _filtered(model: _Model, plain: Plan) -> Plan:
    problem = model.problem
    if not (all_seeds := seeds(problem)):
        return plain
    lengths, (window, edits, *_) = problem.texts.lengths, all_seeds[0]
    windows = float(lengths[: problem.spare + 1].sum()) / problem.strands
    look_ups = sum(2 * seed.drift + 1 for seed in all_seeds)
    hit_rate = sum((2 * s.drift + 1) / 4.0 ** (s.first | s.second).bit_count() for s in all_seeds)
    near = ball_size(window, edits, 4, problem.indels) / 4.0**window
    miss, nanoseconds, alive = math.exp(-near * float(lengths.mean())), 0.0, 1.0
    for done, letters in enumerate(lengths.tolist()):
        alive = at_most(problem.spare, min(done, len(lengths) - 1), miss)
        nanoseconds += letters * (look_ups * _LOOK_UP_NS + alive * windows * hit_rate * _COMPARE_NS)
        nanoseconds += len(all_seeds) * (4 * _CALL_NS + alive * windows * 4 * _LOOK_UP_NS)
    # However little is kept, every scanned prefix is looked for in it.
    nanoseconds += _CALL_NS * min(model.nodes[settings.scanned] for settings in model.options())
    kept = min(1, alive * windows * near * (problem.l + 5 * problem.d) + alive)
    return replace(
        plain,
        settings="stretches that have partners",
        seconds=nanoseconds * 1e-9 + kept * plain.seconds,
        shared_bytes=plain.shared_bytes + 50 * windows + 3 * float(lengths[-1]),
        search=partial(_search_partnered, problem),
    )


def plan_index(problem: Problem, rival_seconds: float = math.inf) -> Plan:
    """Return the index search's plan. The model is cheap, so `rival_seconds` is ignored."""
    plain = _plain_plan(model := _Model(problem))
    if plain.seconds < _WORTH_A_FILTER_SECONDS:
        return plain
    plans = (plain, _scouted(model, plain), _filtered(model, plain))
    return min(plans, key=lambda plan: plan.seconds)
