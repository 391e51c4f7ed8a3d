"""The memory and time that each kind of job needs, from the size of its work.

Figures are generous, since a cluster kills a job that passes them.
"""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ems.pipeline.samples import input_letters, other_inputs
from ems.pipeline.searches import FAST_ENGINES, OUTSIDE, Search
from ems.pipeline.tasks import Task
from ems.search.friendhood.costs import expanded_bytes, scripts_per_position

_AROUND_MB = 260
"""On a cluster: two Snakemake processes, and the one that times the command."""
_PYTHON_MB, _PLOTTING_MB = 120, 300
_COMPILING_MB = 500
"""A node may lack the compiled kernels of the node that made them."""
_GENOME_MB, _GENES_MILLION_LETTERS = 400, 25
_START_MINUTES, _TIME_MARGIN = 10, 4
_MOST_MB, _MOST_MINUTES = 10**7, 10**6
_RANKING_MB = 500
_LIMIT_MARGIN = 1.25


class Need(NamedTuple):
    mb: float
    seconds: float = 0
    start_minutes: float = _START_MINUTES
    """For a node to start the job. The jobs of a group share that."""

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(min(_MOST_MB, (_AROUND_MB + self.mb) * 1.5 ** (attempt - 1)))

    def minutes(self, attempt: int) -> int:
        minutes = self.start_minutes + _TIME_MARGIN * self.seconds / 60
        return math.ceil(min(_MOST_MINUTES, minutes * 2 ** (attempt - 1)))


COMPILING = Need(_COMPILING_MB, 60)


def _megabytes(files: Iterable[str]) -> float:
    """Of those that exist by now."""
    return sum(Path(file).stat().st_size for file in files if Path(file).is_file()) / 1e6


def _reading_mb(million_letters: float) -> float:
    """The letters, and the names and arrays of up to a million short sequences."""
    return 8 * million_letters + min(700, 25 * million_letters)


def _million_letters(task: Task) -> float:
    if task.planted:
        return float(task.planted["n"] * task.planted["m"] / 1e6)
    files = [task.sequences, *other_inputs({"control": task.options.get("control")})]
    return sum(input_letters(file, task.options) for file in files) / 1e6


def with_genome(need: Need, options: dict[str, Any]) -> Need:
    """Add to a need that of reading a genome.

    Peaks are cut in up to two passes, one of which holds places to choose controls from.
    """
    if not (genome := options.get("genome")):
        return need
    return Need(need.mb + _GENOME_MB, need.seconds + _megabytes([genome]) / 10)


def planting(n: int, m: int) -> Need:
    return Need(_PYTHON_MB + (8 * n * m + 40 * m + 1200 * n) / 1e6, 3e-7 * n * m + 1e-3 * n)


def expecting(m: int) -> Need:
    return Need(_COMPILING_MB + 20e-6 * m, 60)


def copying(search: Search) -> Need:
    """Return what it takes to read a user's file, and write it as plain FASTA."""
    letters = search.n * search.m / 1e6
    return with_genome(Need(_PYTHON_MB + 2 * _reading_mb(letters), letters), search.options)


def expanding(search: Search) -> Need:
    """Return what it takes to hold all the expanded motifs of one sequence."""
    size = expanded_bytes(search.m, search.options["l"], search.options["d"])
    return Need(_COMPILING_MB + size / 1e6, 60)


def searching(search: Search, engine: str, threads: int) -> Need:
    """Return what a search takes. Without the planner's forecast, the time is that of reading."""
    letters, seconds = search.n * search.m / 1e6, search.n * search.m / 1e7
    if engine in FAST_ENGINES:
        mb = _COMPILING_MB + 160 * threads + _reading_mb(letters) + 8 * letters
        return with_genome(Need(mb, seconds), search.options)
    compact_motifs = search.m * scripts_per_position(search.options["l"], search.options["d"])
    per_motif = 32 if engine == "friendhood" else 1000 if engine.startswith(OUTSIDE) else 400
    mb = _COMPILING_MB + _reading_mb(letters) + compact_motifs * per_motif / 1e6
    return with_genome(Need(mb, seconds + 1e-6 * compact_motifs), search.options)


def limited(
    need: Need, memory_limit_mb: float | None, time_limit_s: float | None, at_least: bool
) -> Need:
    """Return what a trial under limits takes. It is stopped only some moments after passing one.

    With `at_least`, it asks for all that its limits allow, or a scheduler could kill it sooner and
    leave no record.
    """
    mb, seconds = need.mb, need.seconds
    if memory_limit_mb:
        most = _LIMIT_MARGIN * memory_limit_mb + _PYTHON_MB
        mb = most if at_least else min(mb, most)
    if time_limit_s:
        most = _LIMIT_MARGIN * time_limit_s / _TIME_MARGIN
        seconds = most if at_least else min(seconds, most)
    return Need(mb, seconds)


def merging(lists: list[str]) -> Need:
    size = _megabytes(lists)
    return Need(_PYTHON_MB + min(400, 12 * size) + 2e-3 * len(lists), size / 10)


def intersecting(arrays: list[str]) -> Need:
    size = _megabytes(arrays)
    return Need(_COMPILING_MB + min(200, 3 * size) + 0.025 * len(arrays), size / 20)


def verifying(search: Search, lists: list[str]) -> Need:
    letters, size = search.n * search.m / 1e6, _megabytes(lists)
    mb = _PYTHON_MB + _reading_mb(letters) + 40e-6 * search.m + min(100, 10 * size)
    seconds = size / 10 + 4 * search.options["l"] * letters + 2e-3 * search.n
    return with_genome(Need(mb, seconds), search.options)


def discovering(task: Task, threads: int) -> Need:
    letters = _million_letters(task)
    if "annotation" in task.options:  # A list is short, but its genes and their controls are not.
        letters += _GENES_MILLION_LETTERS
    mb = _COMPILING_MB + 60 * threads + _reading_mb(letters) + 70 * letters + 200 * min(1, letters)
    return with_genome(Need(mb, 120 + 10 * letters), task.options)


def _strands(task: Task) -> int:
    return 2 if task.options.get("strand") == "both" else 1


def finding_structured(task: Task, threads: int) -> Need:
    letters, strands = _million_letters(task), _strands(task)
    mb = _COMPILING_MB + _reading_mb(letters)
    if task.options.get("rank"):
        mb += _RANKING_MB
    mb += letters * strands * (100 + 50 * threads)
    return with_genome(Need(mb, 60 + 30 * letters), task.options)


def comparing(task: Task, threads: int) -> Need:
    """Return what comparing sequences takes, as if two of them had all the letters."""
    letters, strands = _million_letters(task), _strands(task)
    per_letter = 40 + threads * (20 + 12 * task.options["k"])
    return Need(_COMPILING_MB + _reading_mb(letters) + letters * strands * per_letter, letters)


def tabulating(files: list[str]) -> Need:
    """Return what it takes to hold tables as Python objects."""
    return Need(_PYTHON_MB + 25 * _megabytes(files) + 0.02 * len(files), _megabytes(files))


def studying(files: list[str]) -> Need:
    """Return what a study's report takes.

    Of each sample's tables, only the groups' leaders are held. A kernel may need compiling.
    """
    return Need(_COMPILING_MB + 4 * _megabytes(files), 60 + _megabytes(files))


def scoring(task: Task) -> Need:
    """Return what scoring sites takes, if they lie end to end."""
    letters = _million_letters(task)
    return Need(_PYTHON_MB + 100 * letters, letters)


def plotting(files: list[str]) -> Need:
    """Return what plotting takes. A tree of the most taxa takes some minutes."""
    mb, seconds, _ = tabulating(files)
    return Need(mb + _PLOTTING_MB, 100 * seconds)
