"""Add the planners' forecasts of time and memory to a job's resource request.

A forecast imports the engines, which is slow, so it is made only for a cluster's scheduler.
"""

import json
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from ems.core.errors import EmsError
from ems.core.problem import pose
from ems.core.sequences import Sequences
from ems.io.reader import read_sequences
from ems.pipeline.needs import Need
from ems.pipeline.samples import read_input
from ems.pipeline.searches import OUTSIDE, Run, Search
from ems.pipeline.tasks import Task
from ems.planted.generator import plant

_PEER_SLOWNESS = 300
"""The assumed running time of an outside program, as a multiple of that of engine auto."""
Options = dict[str, Any]


def _search(sequences: Sequences, options: Options, threads: int) -> Need:
    from ems.search.planner import make_plan

    problem = pose(sequences, *(options[key] for key in ("l", "d", "quorum", "strand", "metric")))
    plan = make_plan(problem, options["engine"])
    return Need(1.25 * plan.memory(threads) / 1e6, plan.wall_seconds(threads))


def _structured(sequences: Sequences, options: Options, threads: int) -> Need:
    from ems.models.template import parse_template
    from ems.structured.api import Job

    template = parse_template(options["template"], options["mismatches"])
    how = options.get("support", "sequences"), options.get("strand", "forward")
    job = Job(sequences, template, options.get("quorum"), *how, threads)
    return Need(0, job.seconds(bool(options.get("rank"))))


def _distances(sequences: Sequences, options: Options, threads: int) -> Need:
    from ems.distance.lengths import Comparer

    comparer = Comparer(sequences.alphabet, options["k"], options.get("strand", "forward"))
    return Need(
        0, comparer.seconds(sequences.lengths.tolist()) / threads if sequences.names[1:] else 0
    )


@cache
def _forecast(
    work: Callable[[Sequences, Options, int], Need],
    source: str | tuple[int, int],
    options: str,
    threads: int,
) -> Need:
    """Return the forecast for `source`, which is a file or the (n, m) of random sequences.

    Bad input gives a forecast of zero, and is left for the job to report.
    """
    settings = json.loads(options)
    try:
        with warnings.catch_warnings(action="ignore"):
            if isinstance(source, str):
                return work(read_input(source, settings), settings, threads)
            alphabet = settings.get("alphabet", "dna")
            texts = plant(1, 0, *source, quorum=1, alphabet=alphabet).sequences
            return work(read_sequences(texts, alphabet), settings, threads)
    except EmsError:
        return Need(0)


def _added(need: Need, forecast: Need, time_factor: float) -> Need:
    return Need(need.mb + forecast.mb, need.seconds + forecast.seconds * time_factor)


def for_search(need: Need, search: Search, run: Run, threads: int) -> Need:
    """Return `need` plus the planner's forecast for one job of an (l,d) search."""
    peer, source = (
        run.engine.startswith(OUTSIDE),
        search.sequences if search.sample else (search.n, search.m),
    )
    options = json.dumps({**search.options, "engine": "auto" if peer else run.engine})
    time_factor = _PEER_SLOWNESS if peer else 1 / run.shards
    return _added(need, _forecast(_search, source, options, threads), time_factor)


def for_task(need: Need, task: Task, threads: int) -> Need:
    """Return `need` plus the forecast for one job of a structured-motif or distance task."""
    source = (task.planted["n"], task.planted["m"]) if task.planted else task.sequences
    work = _distances if "k" in task.options else _structured
    return _added(need, _forecast(work, source, json.dumps(task.options), threads), 1 / task.shards)
