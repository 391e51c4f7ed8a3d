"""Run the Snakemake workflow in the current folder.

Every option but --init goes to Snakemake; --cores defaults to all, and --scheduler to greedy.
The config is config/config.yaml if that exists, and otherwise the default sweep.
"""

import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path

from ems.cli.terminal import say
from ems.core.errors import EmsError
from ems.core.layout import workflow_root
from ems.io.atomic import write_text

_CORES_OPTIONS = ("-c", "--cores", "-j", "--jobs")
_SNAKEFILES = ("Snakefile", "snakefile", "workflow/Snakefile", "workflow/snakefile")
"""Where Snakemake looks."""
_SNAKEFILE = """\
# The workflow of the installed ems. config/README.md describes its settings.

from ems import SNAKEFILE


include: SNAKEFILE


# Snakemake forgets the default target of an included file.
workflow.default_target = "all"
"""

EXAMPLES = ("ems workflow --init", "ems workflow --cores 4")


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "ems workflow [--init] [snakemake options]"
    parser.add_argument(
        "--init",
        action="store_true",
        help="write a Snakefile, config/ and profiles here, to edit, and stop",
    )


def _without_outside_links(page: str) -> str:
    """The manual is not installed, so a link to one of its pages becomes that page's name."""
    return re.sub(r"\[([^]]*)\]\(\.\./([^)#]*)[^)]*\)", r"\1 (\2 in the source of ems)", page)


def _write_configs() -> None:
    if Path("config/config.yaml").exists():
        raise EmsError("config/config.yaml exists already; edit it, or move it away first")
    root, patterns = workflow_root(), ["config/*", "workflow/profiles/*/*.yaml"]
    if own := next(filter(os.path.exists, _SNAKEFILES), None):
        say(f"left your {own} alone, so plain `snakemake` runs that, and `ems workflow` runs ours")
    else:
        write_text("Snakefile", _SNAKEFILE)
        patterns.append("profiles/default/*.yaml")
    for source in sorted(file for pattern in patterns for file in root.glob(pattern)):
        if not (copy := source.relative_to(root)).exists():
            write_text(copy, _without_outside_links(source.read_text(encoding="utf-8")))
    command = "`ems workflow`" if own else "`snakemake --cores 16` or `ems workflow`"
    say(f"wrote config/config.yaml, a sweep of planted motifs; edit it, then run {command}")
    say(
        "for a study of your own samples, edit config/samples.tsv and config/study.yaml, then run "
        "`ems workflow --configfile config/study.yaml`"
    )


def _as_plain_json(path: str) -> str:
    """Snakemake reads only UTF-8, and names no line of a fault; so give it a checked copy."""
    from hashlib import sha256

    from ems.io.settings import read_yaml

    text = json.dumps(read_yaml(path), default=str)
    copy = Path(".snakemake/ems", sha256(text.encode()).hexdigest()[:16] + ".json").absolute()
    write_text(copy, text)
    return str(copy)


def _with_plain_configs(arguments: list[str]) -> list[str]:
    words, in_configs = [], False
    for argument in arguments:
        if argument.startswith("-"):
            option, _, value = argument.partition("=")
            in_configs = option in ("--configfile", "--configfiles")
            words.append(f"{option}={_as_plain_json(value)}" if in_configs and value else argument)
            in_configs &= not value
        else:
            words.append(_as_plain_json(argument) if in_configs else argument)
    return words


def _leaves_cores_open(arguments: list[str]) -> bool:
    """Return whether a profile runs jobs here and gives no cores. A cluster's must not get ours."""
    from snakemake.cli import parse_args

    with redirect_stderr(StringIO()):  # It names the profile, as it will again.
        settings = parse_args(arguments)[1]
    return settings.executor in (None, "local") and not (settings.cores or settings.jobs)


def execute(options: Namespace) -> None:
    if options.init:
        _write_configs()
        return
    arguments = _with_plain_configs(options.passed_on)
    configured = any(argument.startswith("--config") for argument in arguments)
    if not configured and not Path("config/config.yaml").exists():
        say("no config/config.yaml here, so this is the default sweep; `--init` writes one to edit")
    command = [sys.executable, "-P", "-m", "snakemake", "--show-failed-logs"]
    command.append(f"--snakefile={workflow_root() / 'Snakefile'}")
    has_profile = "SNAKEMAKE_PROFILE" in os.environ or any(
        each.startswith("--profile") for each in arguments
    )
    has_cores = any(argument.startswith(_CORES_OPTIONS) for argument in arguments)
    if not has_cores and (not has_profile or _leaves_cores_open([command[-1], *arguments])):
        command.append("--cores=all")
    # Snakemake's own choice starts a solver for each job, which can take longer than the job.
    if not has_profile and not any(argument.startswith("--scheduler") for argument in arguments):
        command.append("--scheduler=greedy")
    os.execv(sys.executable, [*command, *arguments])
