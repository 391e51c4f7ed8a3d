"""The workflow's own steps: `python -m ems.pipeline STEP --NAME VALUE ...`. Not public."""

import sys

from ems.core.startup import start_lean
from ems.core.steps import run_step

_STEPS = {
    "compile": "ems.pipeline.steps.compile:compile_kernels",
    "plain_copy": "ems.pipeline.steps.plain_copy:write_plain_copy",
    "chance_edge": "ems.pipeline.steps.chance_edge:write_edge",
    "verify": "ems.pipeline.steps.verify:verify",
    "summarise": "ems.pipeline.steps.summary:summarise",
    "require_right_answers": "ems.pipeline.steps.summary:require_right_answers",
    "plant_structured": "ems.pipeline.steps.structured:plant",
    "verify_structured": "ems.pipeline.steps.structured:verify",
    "plant_sites": "ems.pipeline.steps.sites:plant",
    "evolve": "ems.pipeline.steps.distances:evolve",
    "distance_block": "ems.pipeline.steps.distances:compute_block",
    "distance_matrix": "ems.pipeline.steps.distances:join_blocks",
    "verify_tree": "ems.pipeline.steps.distances:verify_tree",
    "failed_sample": "ems.pipeline.steps.failed_sample:write_blanks",
    "study": "ems.pipeline.steps.study:write_study",
    "report": "ems.pipeline.steps.report:write_report",
}

if __name__ == "__main__":
    start_lean()
    run_step(_STEPS, *sys.argv[1:])
