"""Record a run's machine, software and input. The digests decide whether it can be reused."""

import socket
from collections.abc import Iterable
from dataclasses import replace

from ems import __version__
from ems.core.layout import checkout_commit
from ems.core.record import Record, digest_of_file, digest_of_words
from ems.report.machine import libraries, machine, processor

_EXECUTION_OPTIONS = (
    "-o",
    "--output",
    "--engine",
    "--threads",
    "--shard",
    "--sequence",
    "--packed",
)
"""The options that affect how a problem is solved, but not the problem itself."""


def command_digest(words: Iterable[str], command: str = "") -> str:
    """Return the digest of the options of `ems` that pose a problem, and of a solver's command."""
    options = (word for word in words if word.startswith("-"))
    posing = (word for word in options if word.partition("=")[0] not in _EXECUTION_OPTIONS)
    return digest_of_words([command, *sorted(posing)])


def fuzz_digest(command: str, metric: str, alphabets: Iterable[str]) -> str:
    """Return the `command_digest` of a solver's test on small problems."""
    return command_digest(
        [f"--metric={metric}", *(f"--alphabet={each}" for each in alphabets)], command
    )


def solver_digest(file_digests: Iterable[str]) -> str:
    """Return one digest for all the files of an outside program, or "" if it has none."""
    return digest_of_words(digests) if (digests := list(file_digests)) else ""


def placed(record: Record, sequences: str | None, digest: str, files: Iterable[str] = ()) -> Record:
    """Return the record with this machine's description and the digests of the run's inputs."""
    return replace(
        record,
        host=socket.gethostname(),
        processor=processor(),
        machine=machine(),
        version=__version__,
        input_digest=digest_of_file(sequences) if sequences else "",
        command_digest=digest,
        solver_digest=solver_digest(map(digest_of_file, files)),
    )


def with_software(record: Record) -> Record:
    """Return a record with the commit and the libraries, which take a moment to look up."""
    return replace(record, commit=checkout_commit() or "", libraries=libraries())
