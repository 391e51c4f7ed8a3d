"""The engines by name. Each is imported only when asked for."""

import math
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ems.core.problem import Problem
    from ems.search.plan import Plan


class Engine(NamedTuple):
    module: str
    planner: str
    """A function of that module, from a `Problem` to a `Plan`."""
    general: bool = False
    """`auto` may pick it, and it can work in shards. Its planner refuses what it cannot do. That is
    also given the seconds to beat, and need not look closely at a plan that cannot."""
    parallel: bool = True
    usual: bool = False
    """`auto` picks it for small problems, so it is compiled ahead. The others are when needed."""
    indels: bool = True
    """It takes the edit metric, besides any other."""
    proteins: bool = True


ENGINES = {
    "sieve": Engine("sieve.cost", "plan_sieve", general=True, usual=True),
    "index": Engine("index.cost", "plan_index", general=True),
    "stacks": Engine("stacks.cost", "plan_stacks", general=True, indels=False),
    "pairs": Engine("pairs.cost", "plan_pairs", general=True, usual=True),
    "selective": Engine("selective.cost", "plan_selective", general=True),
    "ems1": Engine("friendhood.ems1", "plan_ems1", parallel=False, proteins=False),
    "ems2": Engine("friendhood.ems2", "plan_ems2", parallel=False),
    "ems2m": Engine("friendhood.ems2", "plan_ems2m", parallel=False),
    "ems2p": Engine("friendhood.ems2p", "plan_ems2p", proteins=False),
}
CHOICES = ("auto", *ENGINES)
GENERAL = tuple(name for name, engine in ENGINES.items() if engine.general)


def engine_plan(name: str, problem: "Problem", rival_seconds: float = math.inf) -> "Plan":
    engine = ENGINES[name]
    planner = getattr(import_module(f"ems.search.{engine.module}"), engine.planner)
    plan: Plan = planner(problem, rival_seconds) if engine.general else planner(problem)
    return plan
