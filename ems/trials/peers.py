"""Published solvers: how to give each the work of an `ems` command, and read its answer.

A peer runs in a folder that holds input.fa. What it prints is in the file `printed` there.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, NamedTuple

from ems.core.quorum import parse_quorum
from ems.core.record import FAILED, OK, Record
from ems.io.ems2 import output_name
from ems.trials.process import Limits, measure

INPUT = "input.fa"
PRINTED = "printed"


class Peer(NamedTuple):
    command: Callable[[Path, Namespace, Path], list[str]]
    """A function from the program, the `ems` options and the folder to a command line.

    It may first write other files in the folder.
    """
    answer: Callable[[Namespace, Path], str]
    """A function that reads the peer's answer, and returns it as `ems` would print it."""

    def run(
        self,
        program: Path,
        work: Namespace,
        folder: Path,
        limits: Limits,
        messages: IO[bytes] | None,
    ) -> Record:
        """Run and time the peer in `folder`. On success, its answer replaces the file `printed`."""
        with (folder / PRINTED).open("wb") as printed:
            record = measure(self.command(program, work, folder), limits, folder, printed, messages)
        try:
            if record.status == OK:
                (folder / PRINTED).write_text(self.answer(work, folder))
        except FileNotFoundError:
            return replace(record, status=FAILED, reason="it wrote no list of motifs")
        return record


def read_work(words: Sequence[str]) -> Namespace:
    """Return the options of an `ems find` command that a solver needs."""
    return work_parser().parse_known_args(words)[0]


def work_parser() -> ArgumentParser:
    """Return a parser for the options of `ems find` that a solver needs."""
    parser = ArgumentParser(allow_abbrev=False)
    parser.add_argument("-l")
    parser.add_argument("-d")
    parser.add_argument("--quorum")
    parser.add_argument("--engine", default="auto")
    parser.add_argument("-t", "--threads", default="1")
    return parser


def sorted_lines(items: Sequence[str]) -> str:
    return "".join(f"{item}\n" for item in sorted(set(items)))


def _ems2_version(work: Namespace) -> str:
    """Return EMS2's -s value for the requested engine, or else that of its fastest algorithm."""
    return str(work.engine.removeprefix("ems")) if work.engine.startswith("ems") else "2p"


def _ems2_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    options = ["-s", _ems2_version(work), "-l", work.l, "-d", work.d, "-t", work.threads]
    return [str(program), *options, INPUT]


def _ems2_answer(work: Namespace, folder: Path) -> str:
    return (folder / output_name(INPUT, _ems2_version(work), work.l, work.d)).read_text()


def _qpms9_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    """Return the command line of qPMS9.

    It takes the quorum as a percentage, and rounds the count down where `ems` rounds up.
    """
    total = (folder / INPUT).read_text().count(">")
    count = parse_quorum(work.quorum, total)
    quorum = ["-q", f"{100 * (count + 0.5) / total:.6f}"] if count < total else []
    return [str(program), INPUT, "-l", work.l, "-d", work.d, *quorum]


def _qpms9_answer(work: Namespace, folder: Path) -> str:
    return sorted_lines((folder / PRINTED).read_text().split())


SOLVERS = {
    "ems2": Peer(_ems2_command, _ems2_answer),
    "qpms9": Peer(_qpms9_command, _qpms9_answer),
}
