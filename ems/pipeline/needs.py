"""Estimate the memory and time that each kind of job needs, from the size of its input.

The estimates are generous, because a cluster kills a job that exceeds its request.
"""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ems.pipeline.samples import input_letters, other_inputs
from ems.pipeline.searches import FAST_ENGINES, OUTSIDE, Search
from ems.pipeline.tasks import Task
from ems.search.friendhood.costs import expanded_bytes, scripts_per_position

_OVERHEAD_MB = 260
"""The memory of the processes around a cluster job: two of Snakemake's, and the timer."""
_PYTHON_MB = 120
"""The base memory of a Python job that compiles no kernels."""
_PLOTTING_MB = 300
"""The extra memory of a job that plots."""
_COMPILING_MB = 500
"""The base memory of a job that runs kernels, which its node may have to compile again."""
_GENOME_MB = 400
"""The extra memory of a job that reads a genome."""
_GENES_MILLION_LETTERS = 25
"""The assumed total length of a gene list's regions and their controls, in Mb."""
_START_MINUTES = 10
_TIME_MARGIN = 4
"""The safety factor by which an estimated time is multiplied."""
_MOST_MB = 10**7
_MOST_MINUTES = 10**6
_RANKING_MB = 500
"""The extra memory for ranking structured motifs by significance."""
_LIMIT_MARGIN = 1.25
"""The factor by which a trial may overshoot a limit before it is stopped."""


class Need(NamedTuple):
    """The estimated memory and time of a job. The request grows with each failed attempt."""

    mb: float
    seconds: float = 0
    start_minutes: float = _START_MINUTES
    """The time allowed for a node to start the job. The jobs of a group share it."""

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(min(_MOST_MB, (_OVERHEAD_MB + self.mb) * 1.5 ** (attempt - 1)))

    def minutes(self, attempt: int) -> int:
        minutes = self.start_minutes + _TIME_MARGIN * self.seconds / 60
        return math.ceil(min(_MOST_MINUTES, minutes * 2 ** (attempt - 1)))


COMPILING = Need(_COMPILING_MB, 60)


def _megabytes(files: Iterable[str]) -> float:
    """Return the total size in MB of those files that already exist."""
    return sum(Path(file).stat().st_size for file in files if Path(file).is_file()) / 1e6


def _reading_mb(million_letters: float) -> float:
    """Return the MB needed to read an input, even one of a million short, named sequences."""
    return 8 * million_letters + min(700, 25 * million_letters)


def _million_letters(task: Task) -> float:
    if task.planted:
        return float(task.planted["n"] * task.planted["m"] / 1e6)
    files = [task.sequences, *other_inputs({"control": task.options.get("control")})]
    return sum(input_letters(file, task.options) for file in files) / 1e6


def with_genome(need: Need, options: dict[str, Any]) -> Need:
    """Return `need` plus the cost of reading a genome, if the options name one.

    Peaks are extracted in up to two passes, one of which holds candidate control regions.
    """
    if not (genome := options.get("genome")):
        return need
    return Need(need.mb + _GENOME_MB, need.seconds + _megabytes([genome]) / 10)


def planting(n: int, m: int) -> Need:
    return Need(_PYTHON_MB + (8 * n * m + 40 * m + 1200 * n) / 1e6, 3e-7 * n * m + 1e-3 * n)


def expecting(m: int) -> Need:
    return Need(_COMPILING_MB + 20e-6 * m, 60)


def copying(search: Search) -> Need:
    """Return the resources needed to read a user's file and write it as plain FASTA."""
    letters = search.n * search.m / 1e6
    return with_genome(Need(_PYTHON_MB + 2 * _reading_mb(letters), letters), search.options)


def expanding(search: Search) -> Need:
    """Return the resources needed to hold all the expanded motifs of one sequence."""
    size = expanded_bytes(search.m, search.options["l"], search.options["d"])
    return Need(_COMPILING_MB + size / 1e6, 60)


def searching(search: Search, engine: str, threads: int) -> Need:
    """Return the resources needed for an (l,d) search.

    For the fast engines the time covers only reading; `forecasts` adds that of the search.
    """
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
    """Return `need` capped at a trial's limits, plus a margin for the delay in stopping it.

    With `at_least`, request all that the limits allow. A scheduler could otherwise kill the trial
    sooner, and leave no record.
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
    """Return the resources needed for distances, assuming that one pair is the whole input."""
    letters, strands = _million_letters(task), _strands(task)
    per_letter = 40 + threads * (20 + 12 * task.options["k"])
    return Need(_COMPILING_MB + _reading_mb(letters) + letters * strands * per_letter, letters)


def tabulating(files: list[str]) -> Need:
    """Return the resources needed to hold tables as Python objects."""
    return Need(_PYTHON_MB + 25 * _megabytes(files) + 0.02 * len(files), _megabytes(files))


def studying(files: list[str]) -> Need:
    """Return the resources needed for a study's report.

    Only the best known motif of each group is held for each sample. A kernel may need compiling.
    """
    return Need(_COMPILING_MB + 4 * _megabytes(files), 60 + _megabytes(files))


def scoring(task: Task) -> Need:
    """Return the resources needed to score sites, assuming that they tile the sequences."""
    letters = _million_letters(task)
    return Need(_PYTHON_MB + 100 * letters, letters)


def plotting(files: list[str]) -> Need:
    """Return the resources needed for plotting. The largest tree allowed takes some minutes."""
    mb, seconds, _ = tabulating(files)
    return Need(mb + _PLOTTING_MB, 100 * seconds)
