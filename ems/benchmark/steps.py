"""The workflow's measuring steps: `python -m ems.benchmark.steps STEP --NAME VALUE ...`."""

import sys

from ems.core.steps import run_step

_STEPS = {
    "timed": "ems.benchmark.timing:timed",
    "record": "ems.benchmark.timing:record_command",
    "trial": "ems.benchmark.trials:trial",
    "fuzz": "ems.benchmark.fuzz:fuzz_briefly",
    "count_repeats": "ems.benchmark.repeats:count_repeats",
    "compare_expansion": "ems.benchmark.expansion:compare_expansion",
    "score_sites": "ems.benchmark.site_scores:score",
}

if __name__ == "__main__":
    run_step(_STEPS, *sys.argv[1:])
