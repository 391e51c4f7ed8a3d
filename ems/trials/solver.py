"""Run a researcher's own program, given as a command with placeholders such as {input}."""

import os
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path
from typing import IO, NamedTuple

from ems.core.errors import EmsError
from ems.core.record import FAILED, OK, Record
from ems.trials.process import Limits, measure

_PLACEHOLDERS = ("{input}", "{output}", "{l}", "{d}", "{quorum}", "{threads}")


class Work(NamedTuple):
    """The values of a command's placeholders, other than its files."""

    l: int
    d: int
    quorum: int
    """The number of sequences that must hold a motif."""
    threads: int


def check_command(command: str, place: str) -> None:
    """Raise an error that starts with `place` unless a solver's command can be run."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise EmsError(f"{place}: {str(error).lower()} in its command; correct it") from None
    unknown = set(re.findall(r"\{\w+\}", command)) - set(_PLACEHOLDERS)
    if unknown or "{input}" not in command:
        raise EmsError(
            f"{place}: its command must have {{input}} for the FASTA file; it may also have "
            "{output}, {l}, {d}, {quorum} and {threads}, and no other name in braces"
        )
    if {"<", ">", "|", "&&"} & set(words):
        raise EmsError(
            f"{place}: no shell runs its command; put pipes and redirections in a script"
        )
    if not shutil.which(words[0]):
        raise EmsError(f"{place}: cannot run {words[0]}; check its path, and that it is executable")


def files_of(command: str) -> list[str]:
    """Return the files that a command names, so that a change to its code can trigger a rerun."""
    words = [word for word in shlex.split(command) if "{" not in word]
    named = [shutil.which(words[0]) or words[0], *words[1:]]
    return list(filter(os.path.isfile, named))


def run_solver(
    command: str, work: Work, sequences: Path, limits: Limits, messages: IO[bytes] | None = None
) -> tuple[Record, list[str]]:
    """Run a solver in the current folder, and return its record and its sorted motifs."""
    filled, answer = shlex.split(command), sequences.with_name("answer.txt")
    for name, value in {**work._asdict(), "input": sequences, "output": answer}.items():
        filled = [word.replace(f"{{{name}}}", str(value)) for word in filled]
    answer.unlink(missing_ok=True)
    if "{output}" in command:
        record, verb = measure(filled, limits, stdout=messages, stderr=messages), "wrote"
    else:
        with answer.open("wb") as printed:
            record, verb = measure(filled, limits, stdout=printed, stderr=messages), "printed"
    if record.status != OK:
        return record, []
    if not answer.is_file():
        return replace(record, status=FAILED, reason="it did not write the file {output}"), []
    motifs = answer.read_text(errors="replace").split()
    for motif in motifs:
        if len(motif) != work.l or not (motif.isascii() and motif.isalpha()):
            reason = (
                f"it {verb} {motif[:40]!r}, which is not a motif of {work.l} letters; give only "
                "motifs there, and send messages to standard error"
            )
            return replace(record, status=FAILED, reason=reason), []
    return record, sorted(set(map(str.upper, motifs)))
