"""The engines by name. Each is imported only when asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ems.search.problem import Plan, Problem

_PLANNERS = {
    "sieve": ("ems.search.sieve.cost", "plan_sieve"),
    "pairs": ("ems.search.pairs.cost", "plan_pairs"),
    "ems1": ("ems.friendhood.ems1", "plan_ems1"),
    "ems2": ("ems.friendhood.ems2", "plan_ems2"),
    "ems2m": ("ems.friendhood.ems2", "plan_ems2m"),
    "ems2p": ("ems.friendhood.ems2p", "plan_ems2p"),
}
ENGINES = ("auto", *_PLANNERS)


def engine_plan(engine: str, problem: "Problem") -> "Plan":
    module, function = _PLANNERS[engine]
    plan: Plan = getattr(import_module(module), function)(problem)
    return plan
