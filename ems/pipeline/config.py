"""Load the workflow's config, check it against the schema and fill in the defaults."""

import copy
import difflib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jsonschema

from ems.core import limits
from ems.core.errors import EmsError
from ems.io.settings import read_yaml
from ems.io.text import PathLike
from ems.pipeline.sheet import Row, read_sheet
from ems.search.engines import CHOICES

Config = dict[str, Any]
_SHEET_SCHEMA = "samples.schema.yaml"
_PATHS = ("path", "results", "control", "genome", "known", "annotation")
"""The keys whose values are file paths."""
_TEXTS = (
    "summit",
    *_PATHS,
    "name",
    "samples",
    "condition",
    "species",
    "command",
    "label",
    "template",
    "sequence_column",
    "name_column",
)
"""The keys whose values stay strings, even if they look like numbers or booleans."""
_WORDS = {
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    **dict.fromkeys(("null", "none", "~"), None),
}
"""The spellings of booleans and null, which Snakemake's --config leaves as strings."""
_CHOICES = ("alphabet", "metric", "strand", "engines", "support", "model", "kind")
"""The keys whose values come from a fixed list, and are matched in any case."""
_PLANTED = (
    "instances",
    "chance_instances",
    "structured_instances",
    "tree_instances",
    "site_instances",
)
"""The keys that list generated instances."""


def _folded(value: Any, key: str = "") -> Any:
    """Normalise the case of keys and choices, and convert quoted numbers and booleans.

    `Seed`, `DNA` and a quoted "3" can each mean only one thing, so they are accepted.
    """
    if isinstance(value, Mapping):
        return {str(name).lower(): _folded(item, str(name).lower()) for name, item in value.items()}
    if isinstance(value, list):
        return [_folded(item, key) for item in value]
    if not isinstance(value, str) or key in _TEXTS:
        return value
    if re.fullmatch(r"[0-9]{1,18}", value):
        return int(value)
    if re.fullmatch(r"(?i)[0-9]{0,18}\.?[0-9]{1,18}(e[-+]?[0-9]{1,2})?", value):
        return float(value)
    return _WORDS.get(value.lower(), value.lower() if key in _CHOICES else value)


def merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> Config:
    """Merge two configs as Snakemake does: mappings key by key, and anything else replaced."""
    result = dict(base)
    for key, value in overrides.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both else value
    return result


def _fill_defaults(value: Any, schema: Config) -> Any:
    if isinstance(value, list):
        return [_fill_defaults(item, schema.get("items", {})) for item in value]
    if not isinstance(value, dict):
        return value
    filled = dict(value)
    for key, rule in schema.get("properties", {}).items():
        # A key with nothing after it is what remains when its entries are commented out.
        if filled.get(key) is None and "default" in rule:
            filled[key] = copy.deepcopy(rule["default"])
        if key in filled:
            filled[key] = _fill_defaults(filled[key], rule)
    return filled


def _describe(error: Any, rows: list[Row]) -> str:
    key_path = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path)
    problem = error.message[:200]
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        unknown = str(next(key for key in error.instance if key not in known))
        close = difflib.get_close_matches(unknown, known, 1)
        advice = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
        problem = f"unknown key {unknown!r}; {advice}"
    elif list(error.absolute_path)[-1:] == ["width"]:
        problem = (
            f"{error.instance!r} is no width; give a whole number of bp up to "
            f"{limits.PEAK_WIDTH:,}, or `whole`"
        )
    if rows and len(path := list(error.absolute_path)) > 2 and path[0] == "samples":
        column = next(part for part in reversed(path) if isinstance(part, str))
        return f"{rows[path[1]].place}, {column}: {problem} (see config/README.md)"
    return f"config{key_path}: {problem} (see config/README.md)"


def _check_cells(rows: list[Row], schema_file: Path) -> None:
    """Check the syntax of a sample sheet's cells.

    Their values are checked later, with the rest of the config.
    """
    validator = jsonschema.Draft202012Validator(read_yaml(schema_file))
    for row in rows:
        for error in validator.iter_errors(row.cells):
            raise EmsError(
                f"{row.place}, {error.path[-1]}: {error.instance[:60]!r} does not suit this "
                f"column, which takes {error.schema['description']}"
            )


def _whole_if_possible(number: str) -> float:
    return int(float(number)) if float(number).is_integer() else float(number)


def load_config(
    default_file: PathLike | None, overrides: Mapping[str, Any], schema_file: Path
) -> Config:
    """Return the checked config.

    The rows of a sample sheet become the entries of `samples`, and its path goes to `sheet`.
    """
    schema = read_yaml(schema_file)
    schema["$defs"]["engines"]["items"] = {"enum": [*CHOICES, "friendhood"]}
    defaults, overrides = (
        _folded(read_yaml(default_file) if default_file else {}),
        _folded(overrides),
    )
    if isinstance(overrides.get("samples"), str):  # A study does not inherit the default sweep.
        defaults = {key: value for key, value in defaults.items() if key not in _PLANTED}
    given, rows = merged(defaults, overrides), []
    if isinstance(sheet := given.get("samples"), str):
        rows = read_sheet(sheet)
        _check_cells(rows, schema_file.with_name(_SHEET_SCHEMA))
        given["samples"] = [_folded(row.entry) for row in rows]
    # Through JSON, so that dates become text and 8.0 becomes 8.
    plain = json.dumps(given, default=str)
    config: Config = _fill_defaults(json.loads(plain, parse_float=_whole_if_possible), schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config)
    if error := jsonschema.exceptions.best_match(errors):
        raise EmsError(_describe(error, rows))
    return config | ({"sheet": sheet} if rows else {})
