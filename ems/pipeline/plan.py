"""From a config to the searches that it asks for."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ems.core import limits
from ems.core.alphabet import ALPHABETS
from ems.core.errors import EmsError
from ems.core.problem import check_size
from ems.core.quorum import parse_quorum
from ems.pipeline import tasks
from ems.pipeline.config import Config
from ems.pipeline.samples import Sample, existing_file, input_letters, read_input, read_samples
from ems.pipeline.searches import (
    FAST_ENGINES,
    PARALLEL_ENGINES,
    PEER,
    SOLVER,
    Run,
    Search,
    unusual_options,
)
from ems.pipeline.solvers import read_solvers

_INHERITED = ("n", "m", "alphabet", "metric", "strand", "quorum", "engines", "shards")
_SEARCH_OPTIONS = ("l", "d", "quorum", "strand", "metric", "alphabet")


def _grid(entry: Config) -> Iterator[Config]:
    ls, ds = (entry[key] if isinstance(entry[key], list) else [entry[key]] for key in "ld")
    try:
        check_size(max(ls), min(ds))
    except EmsError as error:
        raise EmsError(f"config: {error}") from None
    return ({**entry, "l": l, "d": d} for l in ls for d in ds if d < l)


def _is_plain(entry: Config) -> bool:
    return entry["quorum"] is None and entry["strand"] == "forward"


def _suits_the_paper(entry: Config) -> bool:
    return _is_plain(entry) and entry["metric"] == "edit" and entry.get("alphabet") != "protein"


def _peer_engines(config: Config, entry: Config) -> list[str]:
    """EMS2 runs the originals of the paper's engines that were chosen, or else its fastest."""
    engines = []
    if "ems2" in config["peers"] and _suits_the_paper(entry) and entry["alphabet"] == "dna":
        engines += [engine for engine in entry["engines"] if engine.startswith("ems")] or ["ems2p"]
    if "qpms9" in config["peers"] and _is_plain(entry) and entry["metric"] == "hamming":
        engines.append("qpms9")
    return [PEER + engine for engine in engines]


def _solver_runs(config: Config, entry: Config) -> dict[str, Run]:
    runs, kind = [], (entry["metric"], entry["alphabet"])
    for name, solver in read_solvers(config).items():
        if _is_plain(entry) and (solver.metric, solver.alphabet) == kind:
            counts = (solver.is_parallel and config["benchmark"]["threads"]) or [None]
            runs += [Run(SOLVER + name, count, trial=True, shards=1) for count in counts]
    return {run.name: run for run in runs}


def _runs(entry: Config, peers: list[str], threads: list[int], limited: bool) -> dict[str, Run]:
    unsuited = [engine for engine in entry["engines"] if engine not in FAST_ENGINES]
    if unsuited and not _suits_the_paper(entry):
        raise EmsError(
            f"config: ({entry['l']},{entry['d']}): engine {unsuited[0]} takes DNA or RNA, edit "
            "distance, one strand and no quorum; give this entry `engines: [auto]`"
        )
    runs = []
    for engine in [*entry["engines"], *peers]:
        shards = entry["shards"] if engine in FAST_ENGINES else 1
        trial = engine in peers or (limited and engine != "friendhood" and shards == 1)
        counts = threads if threads and engine in PARALLEL_ENGINES else [None]
        runs += [Run(engine, count, trial, shards) for count in counts]
    return {run.name: run for run in runs}


def _names(entry: Config) -> tuple[str, str]:
    """For a folder, and for people."""
    tags = unusual_options(entry)
    l, d = entry["l"], entry["d"]
    return "_".join([f"l{l}", f"d{d}", *tags]), " ".join([f"({l},{d})", *tags])


def _planted_searches(config: Config, entry: Config) -> Iterator[Search]:
    name, label = _names(entry)
    try:
        parse_quorum(entry["quorum"], entry["n"])
        ALPHABETS[entry["alphabet"]].check_strand(entry["strand"])
    except EmsError as error:
        raise EmsError(f"config: {label}: {error}") from None
    if not entry["l"] + entry["d"] <= entry["m"] <= limits.LETTERS / entry["n"]:
        raise EmsError(
            f"config: {label}: m must be at least l + d, and n times m at most {limits.LETTERS:,}"
        )
    benchmark = config["benchmark"]
    limited = bool(benchmark["time_limit_s"] or benchmark["memory_limit_mb"])
    runs = _runs(entry, _peer_engines(config, entry), benchmark["threads"], limited)
    runs |= _solver_runs(config, entry)
    stem = f"{config['results']}/planted/{name}/r"
    for replicate in range(1, config["replicates"] + 1):
        yield Search(
            folder=f"{stem}{replicate}",
            sequences=f"{stem}{replicate}/sequences.fa",
            options={key: entry[key] for key in _SEARCH_OPTIONS},
            runs=runs,
            n=entry["n"],
            m=entry["m"],
            label=label,
            replicate=replicate,
            first_replicate=f"{stem}1",
        )


def _sample_search(sample: Sample, entry: Config) -> Search:
    name, label = _names(entry)
    n, m = 1, input_letters(sample.path, sample.reading_options)
    if "friendhood" in entry["engines"]:
        lengths = read_input(sample.path, sample.reading_options).lengths
        n, m = len(lengths), int(lengths.max())
    return Search(
        folder=f"{sample.folder}/{name}",
        sequences=sample.path,
        options={**{key: entry.get(key) for key in _SEARCH_OPTIONS}, **sample.reading_options},
        runs=_runs(entry, [], [], limited=False),
        n=n,
        m=m,
        label=f"{sample.name} {label}",
        sample=sample.name,
    )


class Sweep:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.results: str = config["results"]
        self.sheet: str | None = config.get("sheet")
        self.samples = read_samples(config)
        self.peers = {
            name: str(Path(existing_file(path, f"peer {name}")).absolute())
            for name, path in config["peers"].items()
        }
        self.solvers = read_solvers(config)
        self.searches: dict[str, Search] = {}
        """By folder."""
        self.structured = tasks.structured_tasks(config, self.samples)
        self.distances = tasks.distance_tasks(config, self.samples)
        self.discoveries = tasks.discovery_tasks(config, self.samples)
        self.site_trials = tasks.site_tasks(config)
        jobs = sum(task.shards for task in self.distances.values())
        tasks.check_job_count(jobs)
        for search in self._list_searches():
            if self.searches.setdefault(search.folder, search) != search:
                raise EmsError(f"config: {search.label} is listed twice; join their `engines`")
            jobs += sum(
                search.n if run.engine == "friendhood" else run.shards
                for run in search.runs.values()
            )
            tasks.check_job_count(jobs)
        self._check_solvers()

    def _check_solvers(self) -> None:
        engines = {run.engine for search in self.planted for run in search.runs.values()}
        for name, solver in self.solvers.items():
            if SOLVER + name not in engines:
                raise EmsError(
                    f"config: solver {name} suits no instance; add one of {solver.alphabet} with "
                    f"the metric {solver.metric}, one strand and no quorum"
                )

    def _list_searches(self) -> Iterator[Search]:
        inherited: dict[str, Any] = {key: self.config[key] for key in _INHERITED}
        for grid in self.config["instances"]:
            for entry in _grid({**inherited, **grid}):
                yield from _planted_searches(self.config, entry)
        for sample in self.samples.values():
            for grid in sample.entry["find"]:
                yield from (_sample_search(sample, entry) for entry in _grid(grid))

    @property
    def planted(self) -> list[Search]:
        return [search for search in self.searches.values() if not search.sample]

    @property
    def is_only_a_study(self) -> bool:
        others = (self.searches, self.structured, self.distances, self.site_trials)
        return bool(self.sheet) and not any(others)

    @property
    def site_methods(self) -> list[str]:
        return ["edit", "hamming", *(["glam2"] if "glam2" in self.peers else [])]

    @property
    def other_results(self) -> list[str]:
        """What the report needs besides the (l,d) searches."""
        files = [f"{folder}/motifs.tsv" for folder in [*self.discoveries, *self.structured]]
        files += [f"{folder}/tree.svg" for folder in self.distances]
        checked = [*self.structured.values(), *self.distances.values()]
        files += [f"{task.folder}/recovered.txt" for task in checked if task.planted]
        return files + [f"{f}/{m}.score.tsv" for f in self.site_trials for m in self.site_methods]

    def seed(self, search: Search) -> int:
        """Differs between instances and replicates, and ignores the rest of the sweep."""
        l, d = search.options["l"], search.options["d"]
        return int(f"{self.config['seed']}{l:02}{d:02}{search.replicate:06}")

    @property
    def figures(self) -> dict[str, str]:
        """The figures that this sweep has data for, and their files."""
        names = ["time", "memory", "chance", "repeats"] if self.planted else []
        if names and len(self.config["benchmark"]["threads"]) > 1:
            names.append("speedup")
        return {name: f"{self.results}/figures/{name}.svg" for name in names}


def read_sweep(settings: str) -> Sweep:
    """From the file in which the workflow has saved its checked config."""
    return Sweep(json.loads(Path(settings).read_text(encoding="utf-8")))
