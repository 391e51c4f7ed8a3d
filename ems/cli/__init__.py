"""The `ems` command. Each subcommand is a module with `EXAMPLES`, `add_arguments` and `execute`.

Those modules import the library inside `execute`, so that `--help` stays quick.
"""

import argparse
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

from ems import __version__
from ems.cli import example
from ems.cli.options import attach_columns
from ems.cli.process import run_to_exit
from ems.cli.terminal import say
from ems.core.errors import EmsError, EmsWarning

_GROUPS = {
    "find and name motifs in your data": ("discover", "enrich", "scan", "compare", "logo"),
    "exact searches and distances": ("find", "structured", "distance", "lcs"),
    "algorithm research": ("expect", "plant", "verify", "fuzz", "merge", "friendhood", "intersect"),
    "studies, sweeps and setting up": ("workflow", "example", "completion"),
}
COMMANDS = tuple(name for names in _GROUPS.values() for name in names)
_CLOSED_PIPE = 141
"""The exit status that a shell reports for a program ended by SIGPIPE."""


class _Layout(argparse.HelpFormatter):
    """A help formatter that wraps prose but not indented lists, so that examples can be pasted."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return text if "\n  " in text else super()._fill_text(text, width, indent)


def _examples(commands: tuple[str, ...]) -> str:
    return "\n  ".join(["examples:" if len(commands) > 1 else "example:", *commands])


def _listing(names: Sequence[str]) -> Iterator[str]:
    """Yield each group of commands, with the first line of each one's description."""
    for title, group in _GROUPS.items():
        about = {name: import_module(f"ems.cli.{name}").__doc__ for name in group if name in names}
        lines = (f"{name:<12}{str(text).splitlines()[0]}" for name, text in about.items())
        yield "\n  ".join([f"{title}:", *lines])


def build_parser(names: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ems",
        description="Find sequence motifs whose copies differ by substitutions, "
        "insertions and deletions. To learn what your sequences or peaks share, start with "
        "`discover`. `ems COMMAND --help` lists a command's options. "
        "`ems -s 1|2|2m|2p -l L -d D -t T FILE` is the command line of the original EMS2 program.",
        epilog="\n\n".join([*_listing(names), _examples(example.EXAMPLES)]),
        formatter_class=_Layout,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ems {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True, help="one of those below")
    for name in names:
        module = import_module(f"ems.cli.{name}")
        description = str(module.__doc__)
        command = commands.add_parser(
            name,
            description=description,
            epilog=_examples(module.EXAMPLES),
            formatter_class=_Layout,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def _parse(arguments: list[str]) -> argparse.Namespace:
    if not arguments or arguments[0] not in COMMANDS:
        from ems.cli import original

        if original.is_meant(arguments):
            return original.parse(arguments)
        return build_parser().parse_args(arguments or ["--help"])
    parser = build_parser(arguments[:1])  # The other commands would only slow the start.
    if arguments[0] != "workflow":
        return parser.parse_args(arguments)
    options, passed_on = parser.parse_known_args(arguments)
    options.passed_on = passed_on
    return options


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"warning: {message}")


def main(arguments: list[str]) -> int:
    """Run one command and return its exit status."""
    try:
        options = _parse(arguments)
        attach_columns(options)
        with warnings.catch_warnings():
            warnings.simplefilter("default", EmsWarning)
            warnings.showwarning = _show_warning
            options.execute(options)
        sys.stdout.flush()
    except SystemExit as request:
        return int(request.code or 0)
    except BrokenPipeError:
        return _CLOSED_PIPE
    except EmsError as error:
        say(f"error: {error}")
    except MemoryError:
        say("error: out of memory; use fewer threads or a smaller input")
    except OSError as error:
        path = error.filename or "the output"
        say(f"error: {path}: {error.strerror or error}; check the path and the free space")
    else:
        return 0
    return 1


def run() -> None:
    """Run the command line as a process of its own, and exit."""
    if "_ARGCOMPLETE" in os.environ:  # The shell is asking for tab completions.
        from argcomplete import autocomplete

        autocomplete(build_parser(), always_complete_options=False)
    logging.basicConfig(format="ems: %(message)s")
    logging.getLogger("ems").setLevel(logging.INFO)
    run_to_exit(lambda: main(sys.argv[1:]))
