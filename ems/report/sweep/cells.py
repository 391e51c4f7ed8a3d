"""A sweep's results as cells, each with the replicates of one program on one instance."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from ems.core.record import OK, UNVERIFIED, WRONG, Record
from ems.report.sweep.instances import Instance
from ems.report.table import Mark, Measured

SECONDS = "seconds"
SEARCH_SECONDS = "search_seconds"
CPU_SECONDS = "cpu_seconds"
MEMORY = "max_rss_mb"
_RESOLUTION = 1e-4
"""The resolution of recorded times, in seconds."""


class Spread(NamedTuple):
    median: float
    least: float
    most: float


class Program(NamedTuple):
    engine: str
    """The engine's identifier, as in summary.tsv."""
    threads: int
    name: str
    """The display name, as in every table and figure."""
    is_exact: bool = True

    @property
    def label(self) -> str:
        return self.name + (f", {self.threads} threads" if self.threads > 1 else "")


class Result(NamedTuple):
    """One program's run on one replicate. The status includes the check of its answer."""

    program: Program
    replicate: int
    record: Record
    motifs: int | None = None
    missing: int | None = None
    """The number of motifs that the answer lacks, if it was compared with an engine of ems."""
    extra: int | None = None

    @property
    def has_finished(self) -> bool:
        return self.record.status in (OK, UNVERIFIED)

    def figure(self, column: str) -> float | None:
        value = (
            self.record.stats.get(column)
            if column == SEARCH_SECONDS
            else getattr(self.record, column)
        )
        return None if value is None else float(value)

    def bounds(self, column: str) -> tuple[float, float]:
        """Return lower and upper bounds on the time or memory that the run needs to finish.

        A stopped run has no upper bound. For a run that crashed, both bounds are infinite.
        """
        value = self.figure(column)
        if self.has_finished and value is not None:
            return value, value
        return (value or 0, math.inf) if self.record.is_stopped else (math.inf, math.inf)


def _bounded(bounds: list[tuple[float, float]], marks: set[Mark]) -> Measured | None:
    """Return the median of values known only as intervals, or a bound on it, or else None."""
    least, most = (median(side) for side in zip(*bounds, strict=True))
    if 0 < least < math.inf or least == most == 0:
        return Measured(least, frozenset(marks | ({Mark.AT_LEAST} if most > least else set())))
    return Measured(most, frozenset(marks | {Mark.AT_MOST})) if most < math.inf else None


@dataclass(frozen=True)
class Cell:
    program: Program
    results: list[Result]
    usual_processor: str
    """The processor model on which most of the sweep's runs were made."""

    @property
    def finished(self) -> list[Result]:
        return [result for result in self.results if result.has_finished]

    @property
    def count(self) -> str:
        """The number of replicates that finished and the total, such as 2/3."""
        return f"{len(self.finished)}/{len(self.results)}"

    @property
    def is_wrong(self) -> bool:
        return any(result.record.status == WRONG for result in self.results)

    @property
    def failed_fuzzing(self) -> bool:
        """Whether the program is marked wrong only because of its fuzz test."""
        wrong = [each for each in self.results if each.record.status == WRONG]
        return bool(wrong) and all(each.missing == each.extra == 0 for each in wrong)

    @property
    def status(self) -> str:
        """Every status other than ok, each with its count if there are replicates."""
        counts = Counter(
            result.record.status for result in self.results if result.record.status != OK
        )
        several = len(self.results) > 1
        return (
            ", ".join(f"{n} {status}" if several else status for status, n in counts.items()) or OK
        )

    @property
    def marks(self) -> set[Mark]:
        records = [result.record for result in self.results]
        applying = {
            Mark.INCOMPLETE: 0 < len(self.finished) < len(self.results),
            Mark.UNVERIFIED: any(each.status == UNVERIFIED for each in records),
            Mark.ELSEWHERE: any(each.processor != self.usual_processor for each in records),
            Mark.COMPILED: any(each.compiled for each in records),
        }
        return {mark for mark, applies in applying.items() if applies}

    def spread(self, column: str) -> Spread | None:
        """Return the median and range of a measurement over the replicates that finished."""
        values = [value for each in self.finished if (value := each.figure(column)) is not None]
        return (
            Spread(median(values), min(values), max(values))
            if values and not self.is_wrong
            else None
        )

    def typical(self, column: str) -> Measured | None:
        """Return the median over all replicates, counting unfinished ones as censored values.

        Leaving those out would flatter the program. The result is None if it gave a wrong answer,
        or crashed in at least half of its runs.
        """
        if self.is_wrong or all(result.figure(column) is None for result in self.results):
            return None
        return _bounded([result.bounds(column) for result in self.results], self.marks)

    def speed_up(self, baseline: "Cell") -> tuple[Measured, Spread | None] | None:
        """Return the median and the spread of the per-replicate speed-ups over `baseline`."""
        theirs, ratios = {each.replicate: each for each in baseline.results}, []
        for ours in (each for each in self.results if each.replicate in theirs):
            (least, most), other = ours.bounds(SECONDS), theirs[ours.replicate]
            # A baseline that crashed puts no bound on the speed-up.
            low, high = (
                (0, math.inf) if other.bounds(SECONDS)[0] == math.inf else other.bounds(SECONDS)
            )
            ratios.append(
                (0, 0)
                if least == math.inf
                else (low / max(most, _RESOLUTION), high / max(least, _RESOLUTION))
            )
        if not ratios or not self.typical(SECONDS) or not baseline.typical(SECONDS):
            return None
        exact = [low for low, high in ratios if low == high > 0]
        typical = _bounded(ratios, self.marks | baseline.marks)
        spread = Spread(median(exact), min(exact), max(exact)) if exact else None
        return None if typical is None else (typical, spread)


Cells = dict[Instance, dict[Program, Cell]]


def gather_cells(results: Iterable[tuple[Instance, Result]]) -> Cells:
    """Return the cells in the order of the config. Each thread count is a separate program."""
    results, cells = list(results), defaultdict[Instance, dict[Program, Cell]](dict)
    processors = Counter(result.record.processor for _, result in results)
    for instance, result in results:
        empty = Cell(result.program, [], processors.most_common(1)[0][0])
        cells[instance].setdefault(result.program, empty).results.append(result)
    return dict(cells)


def programs_of(cells: Cells) -> list[Program]:
    """Return all the programs that ran, with each engine's thread counts together."""
    programs = dict.fromkeys(program for group in cells.values() for program in group)
    engines = list(dict.fromkeys(program.engine for program in programs))
    return sorted(programs, key=lambda each: (engines.index(each.engine), each.threads))


def without(cells: Cells, engine: str) -> Cells:
    """Return the cells of all other engines."""
    others = {
        instance: {program: cell for program, cell in group.items() if program.engine != engine}
        for instance, group in cells.items()
    }
    return {instance: group for instance, group in others.items() if group}


def time_column(cells: Cells) -> str:
    """Return the time column to plot: search time if all runs recorded it, else total time."""
    results = (each for group in cells.values() for cell in group.values() for each in cell.results)
    knows = all(each.figure(SEARCH_SECONDS) is not None for each in results)
    return SEARCH_SECONDS if knows else SECONDS


def thread_times(cells: Cells) -> dict[str, dict[Instance, dict[int, Measured]]]:
    """Return the time by program name, instance and thread count, where two counts finished.

    The time of the search alone is used where it is known, since threads do not shorten start-up.
    """
    times: dict[str, dict[Instance, dict[int, Measured]]] = defaultdict(dict)
    for instance, group in cells.items():
        by_name: dict[str, dict[int, Measured]] = defaultdict(dict)
        for program, cell in sorted(group.items(), key=lambda item: item[0].threads):
            seconds = cell.typical(SECONDS)
            if seconds and not seconds.is_bound:
                by_name[program.name][program.threads] = cell.typical(SEARCH_SECONDS) or seconds
        for name, by_threads in by_name.items():
            if len(by_threads) > 1:
                times[name][instance] = by_threads
    return dict(times)
