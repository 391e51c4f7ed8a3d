# The config, the machine's limits, and look-ups that the rules share.

import shlex
import sys
import warnings
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from ems import EmsError
from ems.core.flags import flags
from ems.core.layout import folder_with_only_ems, workflow_root
from ems.core.machine import usable_cores, usable_memory
from ems.io.shard_labels import label_path
from ems.pipeline.config import load_config
from ems.pipeline.contents import Contents
from ems.pipeline.plan import Sweep
from ems.pipeline.searches import OUTSIDE, PARALLEL_ENGINES, PEER, SOLVER
from ems.pipeline.steps.failed_sample import failure_of
from ems.pipeline.steps.summary import crashes

ROOT = workflow_root()
IS_MODULE = workflow.modifier.parent_modifier is not None


def runs_here():
    """The executor is chosen after this file is read, so look it up as Snakemake will."""
    if workflow.remote_exec or workflow.resource_settings.nodes is None:
        return not workflow.remote_exec
    from snakemake.cli import parse_args
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    if "snakemake" not in sys.argv[0]:  # A program that calls Snakemake's API.
        return workflow.resource_settings.nodes == 1
    executor = parse_args(sys.argv[1:])[1].executor or "local"
    return ExecutorPluginRegistry().get_plugin(executor).common_settings.local_exec


LOCAL = runs_here()
CORES = min(workflow.resource_settings.cores or 1, usable_cores()) if LOCAL else 4

try:
    own_config = Path("config/config.yaml")
    defaults = own_config if own_config.exists() else ROOT / own_config
    with warnings.catch_warnings(record=True) as notes:
        # A module has only the config that it is given. The file here would be its user's.
        config = load_config(
            None if IS_MODULE else defaults,
            config,
            ROOT / "workflow/schemas/config.schema.yaml",
        )
    config["results"] = str(Path(config["results"]).expanduser())
    if LOCAL:
        # Timing more threads than there are cores would measure nothing.
        counts = {min(count, CORES) for count in config["benchmark"]["threads"]}
        config["benchmark"]["threads"] = sorted(counts)
    with warnings.catch_warnings(record=True) as notes_of_samples:
        SWEEP = Sweep(config)
    for note in notes + notes_of_samples:
        print(f"ems: warning: {note.message}", file=sys.stderr)
except EmsError as error:
    sys.exit(f"ems: error: {error}")

RESULTS = SWEEP.results
CONTENTS = Contents(SWEEP)
LIMITS = {key: config["benchmark"][key] for key in ("time_limit_s", "memory_limit_mb")}
EXCLUSIVE = config["benchmark"]["exclusive"] and LOCAL

# Snakemake trusts --cores and ignores mem_mb unless it has a limit, so give it this machine's.
# Only our rules ask for cpu_slots, but a limit on memory would hold for a module's host too.
if LOCAL and "cpu_slots" not in workflow.global_resources:
    workflow.register_resource("cpu_slots", CORES)
if LOCAL and "mem_mb" not in workflow.global_resources and not IS_MODULE:
    workflow.register_resource("mem_mb", int(0.7e-6 * usable_memory()))

# The commands of the rules, from Snakemake's Python or from the conda environment.
if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
    package = folder_with_only_ems(Path(".snakemake/ems"))
    python = f"PYTHONPATH={shlex.quote(str(package))} python -P"
else:
    python = f"{shlex.quote(sys.executable)} -P"


def unwatched(values):
    """Snakemake does not watch a parameter that takes `threads`."""
    return lambda wildcards, threads: values(wildcards)


def command(module):
    """A moved Python redoes no job."""
    return unwatched(lambda wildcards: f"{python} -m {module}")


EMS, STEP, MEASURE = command("ems"), command("ems.pipeline"), command("ems.trials.steps")


pathvars:
    results=RESULTS,


# An (l,d) search lives in {source}/{name}/{case}: planted/l9_d2/r1, or samples/peaks/l12_d2.
wildcard_constraints:
    source="planted|samples",
    name="[^/]+",
    case="[^/]+",
    replicate="[0-9]+",
    part="[0-9]+",
    parts="[0-9]+",
    run=r"(?!friendhood)[a-z0-9-]+(\.t\d+)?",


class Fallback(str):
    """A default target that gives way to the next rule, since Snakemake takes it for none."""

    def __bool__(self):
        return False


def search_of(w):
    return SWEEP.searches[f"{RESULTS}/{w.source}/{w.name}/{w.case}"]


def route_of(w):
    return search_of(w).run_named("friendhood")


def failing_softly(w):
    """A sample that lacks memory fails outright where it may be tried again, with more."""
    may_retry = not LOCAL or workflow.execution_settings.retries > 0
    return f"{python} -m ems.pipeline failed_sample{' --retry' * may_retry}"


def planted_search(w):
    return SWEEP.searches[f"{RESULTS}/planted/{w.name}/r{w.get('replicate', 1)}"]


def expectation_of(w):
    return SWEEP.expectations[f"{RESULTS}/planted/{w.name}/expected.tsv"]


def edge_of(w):
    return CONTENTS.edge_search(f"{RESULTS}/edges/{w.name}.tsv")


def discovery_of(w):
    return SWEEP.discoveries[f"{RESULTS}/samples/{w.name}/discover"]


def site_trial_of(w):
    return SWEEP.site_trials[f"{RESULTS}/sites/{w.name}/r{w.replicate}"]


def structured_of(w):
    if w.get("case"):
        return SWEEP.structured[f"{RESULTS}/samples/{w.name}/structured/{w.case}"]
    return SWEEP.structured[f"{RESULTS}/structured/{w.name}/r{w.replicate}"]


def distances_of(w):
    if w.get("case"):
        return SWEEP.distances[f"{RESULTS}/samples/{w.name}/distance/{w.case}"]
    return SWEEP.distances[f"{RESULTS}/trees/{w.name}/r{w.replicate}"]


def run_of(wildcards):
    return search_of(wildcards).run_named(wildcards.run)


def sequences_of(wildcards):
    return search_of(wildcards).sequences


def genome_of(wildcards):
    return search_of(wildcards).options.get("genome") or []


def search_flags(wildcards):
    return flags(search_of(wildcards).options)


def compiled(engine):
    """Jobs wait for this, so that kernels compile once. Its age says nothing about results."""
    return ancient(f"{RESULTS}/compiled/{engine}")


def peer_flags(wildcards):
    run = run_of(wildcards)
    if solver := SWEEP.solver_of(run):
        return flags({"command": solver.command})
    return flags({"peer": run.peer, "program": SWEEP.peers[run.peer]}) if run.peer else []
