"""The sweep's runs, with the replicates of each gathered into one cell."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from ems.core.record import OK, UNVERIFIED, WRONG, Record
from ems.report.sweep.instances import Instance
from ems.report.table import Mark, Measured

SECONDS, SEARCH_SECONDS, CPU_SECONDS, MEMORY = (
    "seconds",
    "search_seconds",
    "cpu_seconds",
    "max_rss_mb",
)
_RESOLUTION = 1e-4
"""Of the recorded seconds."""


class Spread(NamedTuple):
    median: float
    least: float
    most: float


class Program(NamedTuple):
    engine: str
    """As in summary.tsv."""
    threads: int
    name: str
    """As in every table and figure."""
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
    """The motifs that it lacks, if it was compared with an engine of ems."""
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
        """Return the least and the most that the run needs. One that crashed never gets there."""
        value = self.figure(column)
        if self.has_finished and value is not None:
            return value, value
        return (value or 0, math.inf) if self.record.is_stopped else (math.inf, math.inf)


def _bounded(bounds: list[tuple[float, float]], marks: set[Mark]) -> Measured | None:
    """Return the median of some figures that are known only within bounds, if it has any."""
    least, most = (median(side) for side in zip(*bounds, strict=True))
    if 0 < least < math.inf or least == most == 0:
        return Measured(least, frozenset(marks | ({Mark.AT_LEAST} if most > least else set())))
    return Measured(most, frozenset(marks | {Mark.AT_MOST})) if most < math.inf else None


@dataclass(frozen=True)
class Cell:
    program: Program
    results: list[Result]
    usual_processor: str
    """That of most of the sweep's runs."""

    @property
    def finished(self) -> list[Result]:
        return [result for result in self.results if result.has_finished]

    @property
    def count(self) -> str:
        """The replicates that finished, out of all."""
        return f"{len(self.finished)}/{len(self.results)}"

    @property
    def is_wrong(self) -> bool:
        return any(result.record.status == WRONG for result in self.results)

    @property
    def failed_fuzzing(self) -> bool:
        """Whether it is wrong although each answer here was right."""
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
        """Return the spread of a figure over the replicates that finished."""
        values = [value for each in self.finished if (value := each.figure(column)) is not None]
        return (
            Spread(median(values), min(values), max(values))
            if values and not self.is_wrong
            else None
        )

    def typical(self, column: str) -> Measured | None:
        """Return the median over all replicates, since leaving out the bad ones would flatter.

        There is none for a program that gave a wrong answer, or that crashed in half of its runs.
        """
        if self.is_wrong or all(result.figure(column) is None for result in self.results):
            return None
        return _bounded([result.bounds(column) for result in self.results], self.marks)

    def speed_up(self, baseline: "Cell") -> tuple[Measured, Spread | None] | None:
        """Return the median and the spread of the baseline's time over ours, by replicate."""
        theirs, ratios = {each.replicate: each for each in baseline.results}, []
        for ours in (each for each in self.results if each.replicate in theirs):
            (least, most), other = ours.bounds(SECONDS), theirs[ours.replicate]
            # A baseline that crashed says nothing of how much faster we are.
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
    """Return the cells in the order of the config. Runs with other threads are other programs."""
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
    """Return the time to plot: of the search alone, without start-up, if all runs know it."""
    results = (each for group in cells.values() for cell in group.values() for each in cell.results)
    knows = all(each.figure(SEARCH_SECONDS) is not None for each in results)
    return SEARCH_SECONDS if knows else SECONDS


def thread_times(cells: Cells) -> dict[str, dict[Instance, dict[int, Measured]]]:
    """Return, by program's name and instance, the time at each thread count, if two finished.

    That of the search alone is taken where it is known, since no thread shortens start-up.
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
