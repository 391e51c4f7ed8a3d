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
    """The name of the module's function that makes a `Plan` from a `Problem`."""
    general: bool = False
    """Whether `auto` may pick it, and it supports shards. Its planner refuses what it cannot do,
    and is given the seconds to beat, so that it can skip a careful estimate of a losing plan."""
    parallel: bool = True
    usual: bool = False
    """Whether it is compiled in advance, because `auto` picks it for small problems."""
    indels: bool = True
    """Whether it supports edit distance."""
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
