"""Compile or load an engine's kernels by solving toy problems."""

from collections import deque
from dataclasses import replace

import numpy as np

from ems.core.alphabet import DNA
from ems.core.problem import Problem
from ems.core.sequences import Sequences
from ems.search.confirm import confirm
from ems.search.engines import ENGINES, engine_plan
from ems.search.plan import Run

_SHORT_MOTIF_LENGTH = 6
"""The toy's l for the EMS2 paper's engines. It is small because ems1 allocates 4 ** l bytes, which
count towards the run's peak memory."""


def warm_up(engine: str) -> None:
    codes = list(np.random.default_rng(0).integers(0, 4, (2, 60), np.uint8))
    toy = Problem(Sequences(["a", "b"], codes, DNA), l=12, d=1, quorum=2)
    for name in [n for n in ENGINES if ENGINES[n].usual] if engine == "auto" else [engine]:
        if not ENGINES[name].indels:
            problems = [replace(toy, indels=False)]
        elif ENGINES[name].general:
            problems = [toy, replace(toy, indels=False)]
        else:
            problems = [replace(toy, l=_SHORT_MOTIF_LENGTH)]
        for problem in problems:
            deque(engine_plan(name, problem).search(Run()), maxlen=0)
    if engine == "ems2p":
        from ems.search.friendhood.radix import warm_up_sorter

        warm_up_sorter()
    confirm(toy, codes[0][None, : toy.l], np.zeros(1, np.int32), 0)
