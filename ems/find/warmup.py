"""Compile or load an engine's kernels by solving toy problems."""

from collections import deque

import numpy as np

from ems.alphabet import DNA
from ems.find.engines import engine_plan
from ems.search.matching import confirm
from ems.search.problem import Problem, Run
from ems.sequences import Sequences


def warm_up(engine: str) -> None:
    codes = list(np.random.default_rng(0).integers(0, 4, (2, 60), np.uint8))
    toy = Sequences(["a", "b"], codes, DNA)
    problems = [Problem(toy, l=9, d=1, quorum=2)]
    if engine in ("auto", "sieve"):
        problems.append(Problem(toy, l=9, d=2, quorum=2, indels=False))
    for problem in problems:
        for name in ("sieve", "pairs") if engine == "auto" else (engine,):
            deque(engine_plan(name, problem).search(Run()), maxlen=0)
    confirm(problems[0], codes[0][None, :9], np.zeros(1, np.int32), 0)
