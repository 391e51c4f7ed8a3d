"""Expand the entries of a config into (l,d) searches, and the runs that solve each."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ems.core import limits
from ems.core.alphabet import ALPHABETS
from ems.core.errors import EmsError
from ems.core.problem import check_size
from ems.core.quorum import parse_quorum
from ems.pipeline.config import Config
from ems.pipeline.samples import Sample, input_letters, input_shape
from ems.pipeline.searches import (
    FAST_ENGINES,
    PARALLEL_ENGINES,
    PEER,
    PROBLEM_OPTIONS,
    SOLVER,
    Run,
    Search,
    unusual_options,
)
from ems.pipeline.solvers import read_solvers
from ems.pipeline.tasks import check_job_count
from ems.search.engines import ENGINES

_INHERITED = ("n", "m", "kind", "alphabet", "metric", "strand", "quorum", "engines", "shards")
"""The top-level keys that serve as defaults for each generated instance."""
_SWEPT = ("l", "d", "n", "m", "alphabet", "quorum")
"""The keys that may hold a list of values to sweep over."""


def _grid(entry: Config) -> Iterator[Config]:
    """Yield the entry once for each combination of its swept values that has d < l."""
    swept = {
        key: entry[key] if isinstance(entry[key], list) else [entry[key]]
        for key in _SWEPT
        if key in entry
    }
    try:
        check_size(max(swept["l"]), min(swept["d"]))
    except EmsError as error:
        raise EmsError(f"config: {error}") from None
    check_job_count(math.prod(map(len, swept.values())))
    for values in itertools.product(*swept.values()):
        chosen = {**entry, **dict(zip(swept, values, strict=True))}
        if chosen["d"] < chosen["l"]:
            yield chosen


def _generated_entries(config: Config, key: str) -> Iterator[Config]:
    """Yield each checked problem of `instances` or `chance_instances`, with defaults filled in."""
    inherited = {name: config[name] for name in _INHERITED if name in config}
    for grid in config.get(key, []):
        for entry in _grid({**inherited, **grid}):
            if entry["metric"] == "hamming" or key == "chance_instances":
                entry["kind"] = "edits"  # It changes nothing there, so it is no part of the name.
            _check_generated(entry)
            yield entry


def _is_plain(entry: Config) -> bool:
    return entry["quorum"] is None and entry["strand"] == "forward"


def _suits_the_paper(entry: Config) -> bool:
    return _is_plain(entry) and entry["metric"] == "edit"


def _peer_engines(config: Config, entry: Config) -> list[str]:
    """Return the published programs that can solve an entry.

    The original EMS2 runs whichever of its algorithms the entry lists, or else its fastest.
    """
    engines = []
    if "ems2" in config["peers"] and _suits_the_paper(entry) and entry["alphabet"] == "dna":
        engines += [engine for engine in entry["engines"] if engine.startswith("ems")] or ["ems2p"]
    if "qpms9" in config["peers"] and entry["strand"] == "forward" and entry["metric"] == "hamming":
        engines.append("qpms9")
    return [PEER + engine for engine in engines]


def _solver_runs(config: Config, entry: Config) -> dict[str, Run]:
    runs = []
    for name, solver in read_solvers(config).items():
        if solver.suits(entry):
            counts = (solver.is_parallel and config["benchmark"]["threads"]) or [None]
            runs += [Run(SOLVER + name, count, trial=True, shards=1) for count in counts]
    return {run.name: run for run in runs}


def _runs(entry: Config, peers: list[str], threads: list[int], limited: bool) -> dict[str, Run]:
    for engine in (engine for engine in entry["engines"] if engine not in FAST_ENGINES):
        takes_proteins = engine in ENGINES and ENGINES[engine].proteins
        suits_alphabet = takes_proteins or entry.get("alphabet") != "protein"
        if not (suits_alphabet and _suits_the_paper(entry)):
            raise EmsError(
                f"config: ({entry['l']},{entry['d']}): engine {engine} takes "
                f"{'' if takes_proteins else 'DNA or RNA, '}edit distance, one strand and no "
                "quorum; give this entry `engines: [auto]`"
            )
    runs = []
    for engine in [*entry["engines"], *peers]:
        shards = entry["shards"] if engine in FAST_ENGINES else 1
        trial = engine in peers or (limited and engine != "friendhood" and shards == 1)
        counts = threads if threads and engine in PARALLEL_ENGINES else [None]
        runs += [Run(engine, count, trial, shards) for count in counts]
    return {run.name: run for run in runs}


def _names(entry: Config) -> tuple[str, str]:
    """Return an entry's folder name and its display label."""
    tags = unusual_options(entry)
    l, d = entry["l"], entry["d"]
    return "_".join([f"l{l}", f"d{d}", *tags]), " ".join([f"({l},{d})", *tags])


def _check_generated(entry: Config) -> None:
    _, label = _names(entry)
    try:
        parse_quorum(entry["quorum"], entry["n"])
        ALPHABETS[entry["alphabet"]].check_strand(entry["strand"])
    except EmsError as error:
        raise EmsError(f"config: {label}: {error}") from None
    if not entry["l"] + entry["d"] <= entry["m"] <= limits.LETTERS / entry["n"]:
        raise EmsError(
            f"config: {label}: m must be at least l + d, and n times m at most {limits.LETTERS:,}"
        )


def _timed_runs(config: Config, entry: Config) -> dict[str, Run]:
    """Return the runs of an entry's engines and of every outside program that can solve it.

    The config's `benchmark` section gives their thread counts and limits.
    """
    benchmark = config["benchmark"]
    limited = bool(benchmark["time_limit_s"] or benchmark["memory_limit_mb"])
    runs = _runs(entry, _peer_engines(config, entry), benchmark["threads"], limited)
    return runs | _solver_runs(config, entry)


def _planted_searches(config: Config, entry: Config) -> Iterator[Search]:
    name, label = _names(entry)
    runs, untimed = _timed_runs(config, entry), None
    may_all_stop = all(run.trial for run in runs.values())
    if config["benchmark"].get("untimed_check") and may_all_stop:
        untimed = Run("auto", None, trial=False, shards=1)
    stem = f"{config['results']}/planted/{name}/r"
    for replicate in range(1, config["replicates"] + 1):
        yield Search(
            folder=f"{stem}{replicate}",
            sequences=f"{stem}{replicate}/sequences.fa",
            options={key: entry[key] for key in PROBLEM_OPTIONS},
            runs=runs,
            n=entry["n"],
            m=entry["m"],
            label=label,
            replicate=replicate,
            first_replicate=f"{stem}1",
            kind=entry.get("kind", "edits"),
            untimed=untimed,
        )


def _sample_searches(config: Config, sample: Sample, entry: Config) -> Iterator[Search]:
    name, label = _names(entry)
    own_runs = _runs(entry, [], [], limited=False)
    search = Search(
        folder=f"{sample.folder}/{name}",
        sequences=sample.path,
        options={**{key: entry.get(key) for key in PROBLEM_OPTIONS}, **sample.reading_options},
        runs=own_runs,
        n=1,
        m=input_letters(sample.path, sample.reading_options),
        label=f"{sample.name} {label}",
        sample=sample.name,
        first_replicate=f"{sample.folder}/{name}",
    )
    has_rivals = len(own_runs) > 1 or bool(config.get("solvers") or config["peers"])
    may_race = entry.get("race", has_rivals)
    if may_race or "friendhood" in entry["engines"]:
        shape = input_shape(sample.path, sample.reading_options)
        search = replace(search, n=shape.sequences, m=shape.longest)
        runs = _timed_runs(config, {**entry, "alphabet": shape.alphabet}) if may_race else {}
        if entry.get("race", len({run.engine for run in runs.values()}) > 1):
            yield from _raced(search, runs, shape.alphabet, config["replicates"])
            return
    yield search


def _raced(
    search: Search, runs: dict[str, Run], alphabet: str, replicates: int
) -> Iterator[Search]:
    """Yield the replicates of a race on a user's file.

    The user wants the motifs too, so the first engine also runs as it would without a race.
    """
    first = next(iter(search.runs.values()))
    untimed = None if first in runs.values() else first
    for replicate in range(1, replicates + 1):
        yield replace(
            search,
            folder=search.folder + (f"_r{replicate}" if replicate > 1 else ""),
            runs=runs,
            replicate=replicate,
            raced_alphabet=alphabet,
            untimed=untimed,
        )


def list_searches(config: Config, samples: dict[str, Sample]) -> Iterator[Search]:
    for entry in _generated_entries(config, "instances"):
        yield from _planted_searches(config, entry)
    for sample in samples.values():
        for grid in sample.entry["find"]:
            for entry in _grid(grid):
                yield from _sample_searches(config, sample, entry)


def list_expectations(config: Config) -> dict[str, dict[str, Any]]:
    """Return, for each file of motifs expected by chance, the options of `ems expect` for it."""
    expectations = {}
    for key in ("instances", "chance_instances"):
        for entry in _generated_entries(config, key):
            path = f"{config['results']}/planted/{_names(entry)[0]}/expected.tsv"
            expectations[path] = {name: entry[name] for name in (*PROBLEM_OPTIONS, "n", "m")}
            check_job_count(len(expectations))
    return expectations
