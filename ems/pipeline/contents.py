"""The figures and tables that a sweep's report will hold.

They follow from the config alone, because Snakemake must know all files before any job has run.
"""

from typing import Any

from ems.core.flags import flags
from ems.pipeline.plan import Sweep
from ems.pipeline.searches import Search, unusual_options
from ems.report.sweep.instances import Instance, curves, series
from ems.search.friendhood.costs import expanded_bytes

FIGURE_TYPES = ("svg", "pdf")
TABLE_TYPES = ("tsv", "tex")
COSTS = ("time", "memory")
"""The resources that are plotted. Each is also the prefix of its figures' names."""
_PAPERS_METHODS = {"friendhood", "ems1", "ems2", "ems2m", "ems2p"}
"""The engines that implement the algorithms of the EMS2 paper."""
_MOST_EXPANDED_BYTES = 1.25e9
"""The memory limit of the expansion experiment, which admits the EMS2 paper's own, at (16,3)."""


def _expanded(instance: Instance) -> int:
    return expanded_bytes(instance.m, instance.l, instance.d)


def _setting(options: dict[str, Any]) -> tuple[str, ...]:
    return tuple(unusual_options({**options, "n": None, "m": None}))


def expectation_instance(options: dict[str, Any]) -> Instance:
    """Return the instance that some options of `ems expect` describe."""
    l, d, n, m = (options[size] for size in "ldnm")
    return Instance(f"({l},{d})", l, d, n, m, _setting(options))


def _instances(searches: list[Search]) -> dict[str, Instance]:
    """Return the instance of each search, keyed by the search's label.

    An instance's own label omits the tags that all generated instances have in common.
    """
    planted = [set(search.label.split()[1:]) for search in searches if not search.sample]
    shared = set.intersection(*planted) if planted else set()
    instances = {}
    for search in searches:
        words = [word for word in search.label.split() if search.sample or word not in shared]
        instances[search.label] = Instance(
            " ".join(words),
            *(search.options["l"], search.options["d"], search.n, search.m),
            _setting({**search.options, "kind": search.kind}),
            search.sample,
        )
    return instances


class Contents:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.instances = _instances(sweep.timed)
        self.replicates: dict[Instance, list[Search]] = {}
        for search in sweep.timed:
            self.replicates.setdefault(self.instances[search.label], []).append(search)
        self.curves = curves(self.replicates.keys())
        self.grids = series(self.replicates, "ld")
        self.edges = {
            title: f"{sweep.results}/edges/{self._edge_name(grid)}.tsv"
            for title, grid in self.grids.items()
            if not grid[0].sample
        }
        """The path of the edge-of-chance table for each grid of generated instances."""
        self.expansions = {
            instance: f"{self.replicates[instance][0].instance_folder}/expansion.tsv"
            for instance in sorted(filter(self._can_expand, self.replicates), key=_expanded)[-1:]
        }
        """The result file of the expansion experiment, run on the largest suitable instance."""

    def _can_expand(self, instance: Instance) -> bool:
        search = self.replicates[instance][0]
        if search.options["alphabet"] == "protein":  # The compact sort takes two bits a letter.
            return False
        engines = {run.engine for run in search.runs.values()}
        fits = _expanded(instance) <= _MOST_EXPANDED_BYTES
        return fits and not instance.sample and bool(engines & _PAPERS_METHODS)

    def _edge_name(self, grid: list[Instance]) -> str:
        first = self.replicates[grid[0]][0]
        tags = unusual_options({**first.options, "n": first.n, "m": first.m, "kind": first.kind})
        return "_".join(["edge", *tags])

    def edge_search(self, path: str) -> tuple[Search, list[str]]:
        """Return a search from the grid whose edge is at `path`, and the flags to compute it."""
        grid = next(self.grids[title] for title, file in self.edges.items() if file == path)
        first = self.replicates[grid[0]][0]
        sizes = {size: sorted({getattr(each, size) for each in grid}) for size in "ld"}
        return first, flags({**first.options, **sizes, "n": first.n, "m": first.m})

    def _has_run(self, engine: str) -> bool:
        return any(engine in search.runs for search in self.sweep.timed)

    @property
    def _runs_the_papers_methods(self) -> bool:
        return bool(self.sweep.planted) and not _PAPERS_METHODS.isdisjoint(self.sweep.engines)

    @property
    def _has_thread_counts(self) -> bool:
        counts = {run.threads for search in self.sweep.timed for run in search.runs.values()}
        return len(counts - {None}) > 1

    @property
    def figures(self) -> dict[str, str]:
        """The name of each figure that the sweep has data for, mapped to its caption's name."""
        has_route = self._has_run("friendhood")
        wanted = {
            "time": self.instances,
            "memory": self.instances,
            "heat_map": self.grids,
            "speedup": self._has_thread_counts,
            "stages": has_route,
            "intersection": has_route,
            "chance": self.sweep.planted,
            "repeats": self._runs_the_papers_methods,
        }
        figures = {name: name for name, has_data in wanted.items() if has_data}
        return figures | {f"{cost}_by_{axis}": "curves" for axis in self.curves for cost in COSTS}

    @property
    def tables(self) -> list[str]:
        """The name of each table that the sweep has data for."""
        sweep, has_route = self.sweep, self._has_run("friendhood")
        other_tasks = [*sweep.structured.values(), *sweep.distances.values()]
        sample_structured = [task for task in sweep.structured.values() if not task.planted]
        wanted = {
            "comparison": self.instances,
            "runs": self.instances,
            "paper_table3": any(each.has_published_times for each in self.replicates),
            "threads": self._has_thread_counts,
            "stages": has_route,
            "intersection": has_route,
            "expansion": self.expansions,
            "recovery": sweep.planted,
            "expected": sweep.config["chance_instances"],
            "other_recoveries": any(task.planted for task in other_tasks),
            "sites": sweep.site_trials,
            "discoveries": sweep.discoveries and not sweep.sheet,
            "searches": sample_structured or any(each.sample for each in sweep.searches.values()),
            "environment": True,
        }
        return [name for name, has_data in wanted.items() if has_data]

    def figure_file(self, name: str, ending: str) -> str:
        return f"{self.sweep.results}/figures/{name}.{ending}"

    def table_file(self, name: str, ending: str) -> str:
        return f"{self.sweep.results}/tables/{name}.{ending}"

    @property
    def inputs(self) -> list[str]:
        """The files that are made for the report alone."""
        repeats = [f"{self.sweep.results}/repeats.tsv"] if self._runs_the_papers_methods else []
        return [*repeats, *self.edges.values(), *self.expansions.values()]

    @property
    def outputs(self) -> list[str]:
        figures = [self.figure_file(name, end) for name in self.figures for end in FIGURE_TYPES]
        return figures + [self.table_file(name, end) for name in self.tables for end in TABLE_TYPES]
