"""The names that the manual shows are pinned. Changing one needs an upgrade step in CHANGELOG.md.

`python -m tests.test_public_surface` prints the present surface.
"""

import argparse
import dataclasses
import inspect
from pathlib import Path

import ems
from ems.cli import build_parser
from ems.discovery.known.table import EnrichedMotif
from ems.discovery.results import DiscoveredMotif
from ems.distance.matrix import DistanceMatrix
from ems.distance.substring import CommonSubstring
from ems.io.settings import read_yaml
from ems.models.profile.gaps import Gap
from ems.search.chance.expectation import Expectation
from ems.sites.rows import Site
from ems.structured.api import StructuredMotif

ROOT = Path(__file__).parents[1]


def python_surface():
    for name in ems.__all__:
        value = getattr(ems, name)
        if isinstance(value, str):
            yield f"constant {name}"
            continue
        if inspect.isclass(value):
            yield (
                f"class {name}({value.__base__.__name__})"
                if issubclass(value, Exception)
                else f"class {name}"
            )
            continue
        for place, parameter in enumerate(inspect.signature(value).parameters.values(), 1):
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            position = "" if parameter.kind is parameter.KEYWORD_ONLY else f" (argument {place})"
            yield f"{name}: {parameter.name}{default}{position}"
    yield f"Expectation: {' '.join(Expectation._fields)}"
    yield f"Gap: {' '.join(Gap._fields)}"
    for result in (
        DiscoveredMotif,
        EnrichedMotif,
        Site,
        StructuredMotif,
        DistanceMatrix,
        CommonSubstring,
    ):
        names = (field.name for field in dataclasses.fields(result))
        yield from (f"{result.__name__}.{name}" for name in names if not name.startswith("_"))


def commands():
    action = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return action.choices


def command_surface():
    for name, parser in commands().items():
        for action in parser._actions[1:]:
            if action.help == argparse.SUPPRESS:
                continue
            for flag in action.option_strings or [action.metavar]:
                default = "" if action.default in (None, False) else f" (default {action.default})"
                yield f"ems {name} {flag}{default}"
                yield from (f"ems {name} {flag} {choice}" for choice in action.choices or ())


def config_surface(schema, path="config"):
    for key, rule in schema.get("properties", {}).items():
        yield f"{path}.{key}" + (f" (default {rule['default']})" if "default" in rule else "")
        yield from config_surface(rule.get("items", rule), f"{path}.{key}")


def surface():
    schema = read_yaml(ROOT / "workflow/schemas/config.schema.yaml")
    return sorted({*python_surface(), *command_surface(), *config_surface(schema)})


def test_the_surface_is_the_pinned_one():
    assert set(surface()) == set((ROOT / "tests/data/public_surface.txt").read_text().splitlines())


def test_the_references_cover_the_surface():
    reference = (ROOT / "docs/commands.md").read_text()
    for name, parser in commands().items():
        assert f"ems {name}" in reference
        flags = [
            action.option_strings[-1] for action in parser._actions[1:] if action.option_strings
        ]
        assert [flag for flag in flags if flag not in reference] == []
    reference = (ROOT / "docs/python.md").read_text()
    assert [name for name in ems.__all__ if name not in reference] == []


if __name__ == "__main__":
    print("\n".join(surface()))
