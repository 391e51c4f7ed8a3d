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
"""The paths at which Snakemake looks for a Snakefile by default."""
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
    """Replace each link to the manual, which is not installed, with the name of its page."""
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
    """Write a checked JSON copy of a config file, and return its path.

    Snakemake itself reads only UTF-8, and gives no line number for a syntax error.
    """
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
    """Return whether the profile runs jobs locally and sets no number of cores.

    A cluster profile must not be given this machine's number of cores.
    """
    from snakemake.cli import parse_args

    with redirect_stderr(StringIO()):  # It prints the profile's name, as the real run will.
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
    # The default scheduler starts an ILP solver for each job, which can take longer than the job.
    if not has_profile and not any(argument.startswith("--scheduler") for argument in arguments):
        command.append("--scheduler=greedy")
    os.execv(sys.executable, [*command, *arguments])
