"""The workflow's measuring steps: `python -m ems.trials.steps STEP --NAME VALUE ...`."""

import sys

from ems.core.steps import run_step

_STEPS = {
    "timed": "ems.trials.timing:timed",
    "trial": "ems.trials.trial:trial",
    "fuzz": "ems.trials.fuzz:fuzz_briefly",
    "count_repeats": "ems.trials.repeats:count_repeats",
    "compare_expansion": "ems.trials.expansion:compare_expansion",
    "score_sites": "ems.trials.site_scores:score",
}

if __name__ == "__main__":
    run_step(_STEPS, *sys.argv[1:])
