"""The workflow's work other than (l,d) searches: discovery, structured motifs and distances."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ems.core import limits
from ems.core.errors import EmsError, warn
from ems.core.flags import flags
from ems.core.problem import check_size
from ems.discovery.known.species import EVERY_SPECIES, group_of
from ems.io.genes.parts import PROMOTER, parse_part, parse_promoter
from ems.io.matrices.jaspar import read_jaspar
from ems.models.template import parse_template
from ems.pipeline.config import Config
from ems.pipeline.samples import Sample, existing_file, holds_peaks, is_empty, other_inputs

_COMPARISONS = {"control": "control", "score_column": "score", "cluster_column": "cluster"}
"""The keys that say what a sample is compared with, and the option of `ems discover` for each."""
_OF_GENES = ("annotation", "region", "promoter")


@dataclass(frozen=True)
class Task:
    folder: str
    label: str
    sequences: str
    options: dict[str, Any]
    """The options of the command that does the work."""
    planted: dict[str, Any] = field(default_factory=dict)
    """The parameters for generating the sequences. It is empty for a user's file."""
    shards: int = 1

    @property
    def flags(self) -> list[str]:
        return flags(self.options)

    @property
    def other_inputs(self) -> list[str]:
        return other_inputs(self.options)

    @property
    def blocks(self) -> list[str]:
        return [f"{self.folder}/blocks/{i + 1}-of-{self.shards}.json" for i in range(self.shards)]


def check_job_count(jobs: int) -> None:
    if jobs > limits.SWEEP_JOBS:
        raise EmsError(
            f"config: the sweep is over the limit of {limits.SWEEP_JOBS:,} jobs; "
            "use fewer instances, replicates or shards"
        )


def _by_folder(tasks: Iterable[Task]) -> dict[str, Task]:
    found: dict[str, Task] = {}
    for task in tasks:
        if found.setdefault(task.folder, task) != task:
            raise EmsError(f"config: {task.label} is listed twice; remove one")
        check_job_count(len(found))
    return found


def _slug(options: dict[str, Any]) -> str:
    """Return a folder name for the options, such as N6_16-18_N6_mismatches1."""
    words = []
    for key, value in options.items():
        if key == "template":
            words.append(re.sub(r"[{}\s]", "", value).replace(",", "-"))
        elif value not in (None, False, "forward", "0") or key == "k":
            words.append(key if value is True or key == "control" else f"{key}{value}")
    return re.sub(r"[^\w.-]+", "_", "_".join(words).replace("%", "pct"))[:150]


def _replicates(
    config: Config, kind: str, label: str, entry: Config, options: dict[str, Any]
) -> Iterator[Task]:
    shards, planted = entry.get("shards", 1), {k: v for k, v in entry.items() if k != "shards"}
    for replicate in range(1, config["replicates"] + 1):
        folder = f"{config['results']}/{kind}/{_slug(planted)}/r{replicate}"
        seeded = {**planted, "seed": int(f"{config['seed']}{replicate:06}")}
        yield Task(folder, label, f"{folder}/sequences.fa", options, seeded, shards)


def _sample_options(sample: Sample, entry: Config) -> dict[str, Any]:
    options = {**entry, **sample.reading_options}
    for key, no_file in (("control", "shuffles"), ("known", "none"), ("annotation", "")):
        if entry.get(key, no_file) != no_file:
            options[key] = existing_file(entry[key], f"the {key} file of {sample.name!r}")
    return options


def _with_checked_template(entry: Config) -> Config:
    try:
        parse_template(entry["template"], entry["mismatches"])
    except EmsError as error:
        raise EmsError(f"config: {error}") from None
    counts = entry["mismatches"] if isinstance(entry["mismatches"], list) else [entry["mismatches"]]
    return {**entry, "mismatches": ",".join(map(str, counts))}


def structured_tasks(config: Config, samples: dict[str, Sample]) -> dict[str, Task]:
    def tasks() -> Iterator[Task]:
        for entry in map(_with_checked_template, config["structured_instances"]):
            options = {key: entry[key] for key in ("template", "mismatches")}
            yield from _replicates(config, "structured", entry["template"], entry, options)
        for sample in samples.values():
            for entry in map(_with_checked_template, sample.entry["structured"]):
                # The ending selects the rule that has sites.bed among its outputs.
                ending = "_sites" if entry.get("sites") else ""
                folder = f"{sample.folder}/structured/{_slug({**entry, 'sites': None})}{ending}"
                options = {**_sample_options(sample, entry), "seed": config["seed"]}
                options["sites"] = f"{folder}/sites.bed" if entry.get("sites") else None
                yield Task(folder, f"{sample.name} {entry['template']}", sample.path, options)

    return _by_folder(tasks())


def distance_tasks(config: Config, samples: dict[str, Sample]) -> dict[str, Task]:
    def tasks() -> Iterator[Task]:
        for entry in config["tree_instances"]:
            label = f"{entry['n']} evolved sequences, k = {entry['k']}"
            yield from _replicates(config, "trees", label, entry, {"k": entry["k"]})
        for sample in samples.values():
            for entry in sample.entry["distance"]:
                if "genome" in sample.entry:
                    raise EmsError(
                        f"config: sample {sample.name!r}: peaks have no distances; remove those"
                    )
                options = {"k": entry["k"], "strand": entry.get("strand")}
                yield Task(
                    folder=f"{sample.folder}/distance/{_slug(options)}",
                    label=f"{sample.name}, k = {entry['k']}",
                    sequences=sample.path,
                    options=_sample_options(sample, options),
                    shards=entry["shards"],
                )

    return _by_folder(tasks())


def _check_discovery(sample: Sample, options: dict[str, Any]) -> None:
    """Check a sample's inputs while planning, since its job may not start until hours later."""
    place = f"config: sample {sample.name!r}"
    if is_empty(sample.path):
        held = "peaks" if "genome" in options else "sequences"
        warn(f"{sample.name} has no {held}, as {sample.path} is empty; its row will be blank")
    if "genome" not in options:
        if holds_peaks(sample.path):
            raise EmsError(f"{place}: {sample.path} is peaks; add their `genome`")
        if holds_peaks(options.get("control") or sample.path):
            raise EmsError(f"{place}: its control is peaks, and it is not; give both in one form")
    if str(options.get("species", EVERY_SPECIES)).lower() != EVERY_SPECIES and (
        jaspar := read_jaspar()
    ):
        try:
            group_of(options["species"], jaspar[1])
        except EmsError as error:
            raise EmsError(f"{place}: {error}") from None


def _suited(entry: Config, sample: Sample) -> Config:
    """Return the entry without the gene options that do not apply to this sample.

    One study may mix sequences, peaks and gene lists.
    """
    unsuited = set(_OF_GENES)
    if "annotation" in entry and "genome" in sample.entry:
        unsuited = {"region", "promoter"} if holds_peaks(sample.path) else set()
    try:
        if parse_part(entry.get("region", PROMOTER)) != PROMOTER:
            unsuited.add("promoter")
        if "promoter" in entry:
            entry = {**entry, "promoter": "{},{}".format(*parse_promoter(entry["promoter"]))}
    except EmsError as error:
        raise EmsError(f"config: sample {sample.name!r}: {error}") from None
    return {key: value for key, value in entry.items() if key not in unsuited}


def discovery_tasks(config: Config, samples: dict[str, Sample]) -> dict[str, Task]:
    tasks = []
    for sample in samples.values():
        idle = not any(sample.entry[key] for key in ("find", "structured", "distance"))
        asked = sample.entry.get("discover", idle)
        if asked is not False:
            entry: Config = {key: config[key] for key in ("known", "species") if key in config}
            entry |= {"species": sample.entry["species"]} if "species" in sample.entry else {}
            entry |= {key: config[key] for key in _OF_GENES if key in config}
            entry = _suited(entry | ({} if asked is True else asked), sample)
            options = {**_sample_options(sample, entry), "seed": config["seed"]}
            compared = [key for key in _COMPARISONS if key in options]
            if len(compared) > 1:
                raise EmsError(
                    f"config: sample {sample.name!r} has both a {compared[0]} and a {compared[1]}; "
                    "keep one"
                )
            options = {_COMPARISONS.get(key, key): value for key, value in options.items()}
            if "sheet" in config:
                _check_discovery(sample, options)
            tasks.append(Task(f"{sample.folder}/discover", sample.name, sample.path, options))
    return _by_folder(tasks)


def site_tasks(config: Config) -> dict[str, Task]:
    def tasks() -> Iterator[Task]:
        for entry in config["site_instances"]:
            check_size(entry["l"], entry["d"])
            label = "({l},{d}) in {quorum} of {n} x {m}".format(**{"quorum": "half", **entry})
            label += f", {entry['kind']}" if "kind" in entry else ""
            yield from _replicates(config, "sites", label, entry, {})

    return _by_folder(tasks())
