"""Imports run one way, as docs/architecture.md lays out."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "ems"


def imported_parts(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ems"):
            inner = node.module.split(".")[1:2]
            yield from inner or (alias.name for alias in node.names)


def test_no_two_parts_of_the_package_need_each_other():
    needs = {}
    for file in PACKAGE.rglob("*.py"):
        part = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        needs.setdefault(part, set()).update(set(imported_parts(file)) - {part})
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("alphabet") < order.index("search") < order.index("cli")
