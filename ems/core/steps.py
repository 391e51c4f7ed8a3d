"""Call a function from a rule's command line, with each argument under its own name."""

import inspect
import sys
from argparse import ArgumentParser
from collections.abc import Mapping
from importlib import import_module
from typing import Any, get_args, get_origin

from ems.core.errors import EmsError
from ems.core.flags import flag


def _parsing(parameter: inspect.Parameter) -> dict[str, Any]:
    kind = parameter.annotation
    if kind is bool:
        return {"action": "store_true"}
    return {
        "type": (get_args(kind) or [kind])[0],
        "nargs": "*" if get_origin(kind) is list else None,
        "required": parameter.default is parameter.empty,
        "default": parameter.default,
    }


def run_step(steps: Mapping[str, str], name: str, *words: str) -> None:
    """Run the step of this name.

    `steps` maps names to `module:function`. Words after `--` go to the function's *arguments.
    """
    module, attribute = steps[name].split(":")
    function = getattr(import_module(module), attribute)
    parser = ArgumentParser(prog=name, allow_abbrev=False)
    for key, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            parser.add_argument(flag(key), **_parsing(parameter))
    end = words.index("--") if "--" in words else len(words)
    try:
        function(*words[end + 1 :], **vars(parser.parse_args(words[:end])))
    except EmsError as error:
        sys.exit(f"ems: error: {error}")
