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


def warm_up(engine: str) -> None:
    codes = list(np.random.default_rng(0).integers(0, 4, (2, 60), np.uint8))
    toy = Problem(Sequences(["a", "b"], codes, DNA), l=12, d=1, quorum=2)
    for name in [n for n in ENGINES if ENGINES[n].usual] if engine == "auto" else [engine]:
        if ENGINES[name].general:
            other = replace(toy, indels=False)
        else:  # Motifs of over 16 letters take wider numbers.
            other = replace(toy, l=17, d=2 if ENGINES[name].parallel else 1)
        for problem in (toy, other):
            deque(engine_plan(name, problem).search(Run()), maxlen=0)
    confirm(toy, codes[0][None, : toy.l], np.zeros(1, np.int32), 0)
