"""Compile or load an engine's kernels by solving toy problems."""

from collections import deque

import numpy as np

from ems.core.alphabet import DNA
from ems.core.problem import Problem
from ems.core.sequences import Sequences
from ems.search.confirm import confirm
from ems.search.engines import engine_plan
from ems.search.plan import Run

_USUAL = ("sieve", "pairs")
"""What `auto` picks for nearly all small problems. The others compile when they are needed."""


def warm_up(engine: str) -> None:
    codes = list(np.random.default_rng(0).integers(0, 4, (2, 60), np.uint8))
    toy = Sequences(["a", "b"], codes, DNA)
    problems = [Problem(toy, l=9, d=1, quorum=2)]
    if engine in ("auto", "sieve", "selective"):
        problems.append(Problem(toy, l=9, d=2, quorum=2, indels=False))
    if engine.startswith("ems"):
        problems.append(
            Problem(toy, l=17, d=2 if engine == "ems2p" else 1, quorum=2)
        )  # in wider numbers
    for problem in problems:
        for name in _USUAL if engine == "auto" else (engine,):
            deque(engine_plan(name, problem).search(Run()), maxlen=0)
    confirm(problems[0], codes[0][None, :9], np.zeros(1, np.int32), 0)
