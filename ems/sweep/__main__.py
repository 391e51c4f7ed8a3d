"""The workflow's own steps: `python -m ems.sweep STEP ARGUMENT...`. Not a public interface."""

import sys
from importlib import import_module

from ems.errors import EmsError

_STEPS = {
    "compile": "ems.sweep.kernels:compile_kernels",
    "timed": "ems.sweep.measure:timed",
    "measure": "ems.sweep.measure:record_command",
    "trial": "ems.sweep.trials:trial",
    "verify": "ems.sweep.summary:verify",
    "summarise": "ems.sweep.summary:summarise",
    "count_repeats": "ems.sweep.repeats:count_repeats",
    "plant_structured": "ems.sweep.structured:plant",
    "verify_structured": "ems.sweep.structured:verify",
    "evolve": "ems.sweep.distances:evolve",
    "distance_block": "ems.sweep.distances:compute_block",
    "distance_matrix": "ems.sweep.distances:join_blocks",
    "verify_tree": "ems.sweep.distances:verify_tree",
    "score_sites": "ems.sweep.site_scores:score",
    "report": "ems.sweep.report:write_report",
}

if __name__ == "__main__":
    module, function = _STEPS[sys.argv[1]].split(":")
    try:
        getattr(import_module(module), function)(*sys.argv[2:])
    except EmsError as error:
        sys.exit(f"ems: error: {error}")
