# The config, the machine's limits, and look-ups that the rules share.

import json
import re
import shlex
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from ems import EmsError
from ems.machine import usable_cores, usable_memory
from ems.sweep.config import load_config
from ems.sweep.plan import Sweep
from ems.sweep.searches import PARALLEL_ENGINES, flags

ROOT = Path(workflow.basedir)
# The executor is not known yet, but only cluster executors leave --jobs as a count of nodes.
settings = workflow.resource_settings
LOCAL = not workflow.remote_exec and settings.cores is not None and settings.nodes in (None, 1)
CORES = min(workflow.cores, usable_cores()) if LOCAL else 4

try:
    own_config = Path("config/config.yaml")
    config = load_config(
        own_config if own_config.exists() else ROOT / own_config,
        config,
        ROOT / "workflow/schemas/config.schema.yaml",
    )
    config["results"] = str(Path(config["results"]).expanduser())
    if LOCAL:
        # Timing more threads than there are cores would measure nothing.
        counts = {min(count, CORES) for count in config["benchmark"]["threads"]}
        config["benchmark"]["threads"] = sorted(counts)
    SWEEP = Sweep(config)
except EmsError as error:
    sys.exit(f"ems: error: {error}")

RESULTS = SWEEP.results
EXCLUSIVE = config["benchmark"]["exclusive"] and LOCAL

# Snakemake trusts --cores and ignores mem_mb unless it has a limit, so give it this machine's.
if LOCAL:
    for name, limit in {"mem_mb": int(0.7e-6 * usable_memory()), "cpu_slots": CORES}.items():
        if name not in workflow.global_resources:
            workflow.register_resource(name, limit)

# Rules call `ems` and `step`, from the Python that runs Snakemake or from the conda environment.
if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
    python = f"PYTHONPATH={shlex.quote(str(ROOT))} python -P"
else:
    python = f"{shlex.quote(sys.executable)} -P"
shell.prefix(
    f'set -euo pipefail; ems() ( {python} -m ems "$@" ); step() ( {python} -m ems.sweep "$@" ); '
)


wildcard_constraints:
    search=f"{re.escape(RESULTS)}/(planted|samples)/[^/]+/[^/]+",
    discovery=f"{re.escape(RESULTS)}/samples/[^/]+/discover",
    structured=f"{re.escape(RESULTS)}/(structured/[^/]+|samples/[^/]+/structured)/[^/]+",
    distance=f"{re.escape(RESULTS)}/(trees/[^/]+|samples/[^/]+/distance)/[^/]+",
    sites=f"{re.escape(RESULTS)}/sites/[^/]+/[^/]+",
    run=r"(?!friendhood)[a-z0-9-]+(\.t\d+)?",


def search_of(wildcards):
    return SWEEP.searches[wildcards.search]


def run_of(wildcards):
    return search_of(wildcards).runs[wildcards.run]


def sequences_of(wildcards):
    return search_of(wildcards).sequences


def search_flags(wildcards):
    return flags(search_of(wildcards).options)


def task_memory(task):
    """Generous: a compressed or planted input cannot be sized before it is read."""
    file = Path(task.sequences)
    return 1000 + (file.stat().st_size // 5000 if file.exists() else 0)


def compiled(engine):
    """Jobs wait for this, so that kernels compile once. Its age says nothing about results."""
    return ancient(f"{RESULTS}/compiled/{engine}")


def compiled_for_run(wildcards):
    engine = run_of(wildcards).engine
    return [] if engine.startswith("peer-") else compiled(engine)


def search_threads(wildcards):
    run = run_of(wildcards)
    return (run.threads or CORES) if run.engine in PARALLEL_ENGINES else 1


def search_memory(wildcards):
    return search_of(wildcards).memory_mb(run_of(wildcards).engine, search_threads(wildcards))


def reserved(threads):
    """The threads to ask Snakemake for. A timed job that must run alone takes them all."""
    return workflow.cores if EXCLUSIVE else threads


def trial_settings(wildcards):
    search, engine = search_of(wildcards), run_of(wildcards).engine
    peer = "qpms9" if engine == "peer-qpms9" else "ems2"
    trial = {
        "engine": engine,
        "program": SWEEP.peers[peer] if engine.startswith("peer-") else None,
        "l": search.options["l"],
        "d": search.options["d"],
        "flags": search_flags(wildcards),
        "limits": [config["benchmark"][key] for key in ("time_limit_s", "memory_limit_mb")],
    }
    return json.dumps(trial)


def first_replicate_of_trial(wildcards):
    search = search_of(wildcards)
    return [f"{search.first_replicate}/trials/{wildcards.run}"] if search.replicate > 1 else []
