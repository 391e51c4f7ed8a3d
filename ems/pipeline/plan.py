"""Expand a config into all the work that it asks for."""

import json
from pathlib import Path

from ems.core.errors import EmsError
from ems.pipeline import tasks
from ems.pipeline.config import Config
from ems.pipeline.samples import existing_file, read_samples
from ems.pipeline.search_plan import list_expectations, list_searches
from ems.pipeline.searches import (
    PEER,
    SOLVER,
    Run,
    Search,
    built_in_name,
)
from ems.pipeline.solvers import Solver, read_solvers

_DISCOVERY_FILES = (
    *("motifs.tsv", "motifs.json", "motifs.meme", "enriched.tsv"),
    *("sites.tsv", "sites.bed", "matrix.tsv", "spacing.tsv", "report.html"),
)


class Sweep:
    """All the searches and other tasks of one config, and the files that they write."""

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
        """The (l,d) searches, keyed by output folder."""
        self.structured = tasks.structured_tasks(config, self.samples)
        self.distances = tasks.distance_tasks(config, self.samples)
        self.discoveries = tasks.discovery_tasks(config, self.samples)
        self.site_trials = tasks.site_tasks(config)
        self.expectations = list_expectations(config)
        jobs = sum(task.shards for task in self.distances.values())
        tasks.check_job_count(jobs)
        for search in list_searches(config, self.samples):
            if self.searches.setdefault(search.folder, search) != search:
                raise EmsError(f"config: {search.label} is listed twice; join their `engines`")
            jobs += sum(
                search.n if run.engine == "friendhood" else run.shards
                for run in search.runs.values()
            )
            tasks.check_job_count(jobs)
        self.engines = list(
            dict.fromkeys(run.engine for search in self.timed for run in search.runs.values())
        )
        """The engines and outside programs that are timed, in the order of the config."""
        self._check_solvers()
        self.baseline = self._engine_named(config["benchmark"].get("baseline"))

    def _check_solvers(self) -> None:
        names = [*map(self.name_of, self.engines)]
        for name, solver in self.solvers.items():
            if SOLVER + name not in self.engines:
                raise EmsError(
                    f"config: solver {name} suits no instance; add one of {solver.alphabets[0]} "
                    f"with the metric {solver.metric} and one strand. A quorum needs {{quorum}} "
                    "in its command"
                )
            if names.count(solver.label) > 1:
                raise EmsError(
                    f"config: solver {name}: another program is called {solver.label}; "
                    "give it a `label` of its own"
                )

    def _engine_named(self, name: str | None) -> str | None:
        if name is None:
            return None
        for engine in (SOLVER + name, PEER + name, name):
            if engine in self.engines:
                return engine
        names = {self.name_of(engine).casefold(): engine for engine in self.engines}
        if name.casefold() not in names:
            raise EmsError(
                f"config: benchmark.baseline is {name!r}, which this sweep does not run; choose "
                f"from {', '.join(map(self.name_of, self.engines)) or 'none'}"
            )
        return names[name.casefold()]

    def name_of(self, engine: str) -> str:
        """Return a program's display name in the report."""
        is_solver = engine.startswith(SOLVER)
        return (
            self.solvers[engine.removeprefix(SOLVER)].label if is_solver else built_in_name(engine)
        )

    def solver_of(self, run: Run) -> Solver | None:
        return (
            self.solvers[run.engine.removeprefix(SOLVER)] if run.engine.startswith(SOLVER) else None
        )

    def files_of(self, run: Run) -> list[str]:
        """Return the files of an outside program."""
        if solver := self.solver_of(run):
            return solver.files
        return [self.peers[run.peer]] if run.peer else []

    @property
    def has_outside_programs(self) -> bool:
        return any(engine.startswith((PEER, SOLVER)) for engine in self.engines)

    @property
    def fuzzed(self) -> list[str]:
        """The solvers that are tested on small problems before they are timed."""
        wanted = self.config["benchmark"].get("fuzz", False)
        return [name for name, solver in self.solvers.items() if wanted and solver.is_exact]

    def fuzz_record(self, name: str) -> str:
        return f"{self.results}/fuzz/{name}.json"

    @property
    def planted(self) -> list[Search]:
        return [search for search in self.searches.values() if not search.sample]

    @property
    def timed(self) -> list[Search]:
        """The planted searches, and the races on the user's files."""
        return [search for search in self.searches.values() if search.is_timed]

    @property
    def packs_arrays(self) -> bool:
        return bool(self.config.get("packed_arrays", not self.config["keep_arrays"]))

    @property
    def is_only_a_study(self) -> bool:
        others = (
            self.searches,
            self.expectations,
            self.structured,
            self.distances,
            self.site_trials,
        )
        return bool(self.sheet) and not any(others)

    @property
    def site_methods(self) -> list[str]:
        return ["edit", "hamming", *(["glam2"] if "glam2" in self.peers else [])]

    @property
    def other_results(self) -> list[str]:
        """The files that the report needs besides those of the (l,d) searches."""
        files = [f"{folder}/motifs.tsv" for folder in [*self.discoveries, *self.structured]]
        files += [f"{folder}/tree.svg" for folder in self.distances]
        checked = [*self.structured.values(), *self.distances.values()]
        files += [f"{task.folder}/recovered.txt" for task in checked if task.planted]
        return files + [f"{f}/{m}.score.tsv" for f in self.site_trials for m in self.site_methods]

    def seed(self, search: Search) -> int:
        """Return a seed that differs between instances and replicates, whatever else is swept."""
        l, d = search.options["l"], search.options["d"]
        return int(f"{self.config['seed']}{l:02}{d:02}{search.replicate:06}")

    @property
    def kept_results(self) -> list[str]:
        """Every permanent output of the jobs before the report.

        Snakemake rebuilds a deleted file only if it is asked for by name.
        """
        files = [*self.expectations, *self.other_results, *map(self.fuzz_record, self.fuzzed)]
        for search in self.searches.values():
            files += [search.sequences, *search.truth, *search.results, search.verified]
            for run in search.runs.values():
                files += [search.plain_sequences] if run.trial else search.records(run)
                if run.engine == "friendhood" and self.config["keep_arrays"]:
                    files += search.friendhood_parts(".array")
        for folder in self.discoveries:
            files += [f"{folder}/{name}" for name in _DISCOVERY_FILES]
        for folder, task in self.structured.items():
            files += [task.sequences, f"{folder}/truth.txt"] if task.planted else []
            files += [task.options["sites"]] if task.options.get("sites") else []
        for folder, task in self.distances.items():
            files += [f"{folder}/{name}" for name in ("distances.phy", "tree.nwk", "tree.pdf")]
            files += [task.sequences, f"{folder}/truth.nwk"] if task.planted else []
        for folder, task in self.site_trials.items():
            files += [task.sequences, f"{folder}/truth.tsv"]
            files += [f"{folder}/{method}.found" for method in self.site_methods]
        return list(dict.fromkeys(files))


def read_sweep(settings: str) -> Sweep:
    """Read a sweep from the file in which the workflow has saved its checked config."""
    return Sweep(json.loads(Path(settings).read_text(encoding="utf-8")))
