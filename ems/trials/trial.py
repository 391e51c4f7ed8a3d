"""Runs that may not finish: outside programs, and engines under a limit. All leave a record."""

import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ems.core.errors import EmsError
from ems.core.quorum import parse_quorum
from ems.core.record import FAILED, OK, Record
from ems.io.atomic import write_text
from ems.trials.peers import INPUT, PRINTED, SOLVERS, read_work
from ems.trials.process import Limits
from ems.trials.provenance import command_digest, placed, with_software
from ems.trials.solver import Work, files_of, run_solver
from ems.trials.timing import measure_ems

_MOTIFS = "motifs.txt"


def _run_solver(command: str, words: list[str], limits: Limits, scratch: Path) -> Record:
    given = read_work(words)
    quorum = parse_quorum(given.quorum, (scratch / INPUT).read_bytes().count(b">"))
    work = Work(int(given.l), int(given.d), quorum, int(given.threads))
    record, motifs = run_solver(command, work, scratch / INPUT, limits)
    write_text(scratch / PRINTED, "".join(f"{motif}\n" for motif in motifs))
    return record


def _run_ems(words: list[str], limits: Limits, scratch: Path) -> Record:
    files = [f"--output={scratch / PRINTED}", str(scratch / INPUT)]
    record = measure_ems(["find", *words, *files], limits)
    if record.status == FAILED:
        raise EmsError(f"the engine crashed: {record.reason}")
    return record


def trial(
    *options: str,
    sequences: str,
    folder: str,
    engine: str,
    threads: int,
    peer: str = "",
    program: str = "",
    command: str = "",
    time_limit_s: float | None = None,
    memory_limit_mb: float | None = None,
) -> None:
    """Run `ems find` with `options`, or an outside program on the same problem, and record it.

    So that no program can read the answer, the input is copied away from the truth table, and its
    FASTA descriptions, which name the planted motif, are removed.
    """
    words = [*options, f"--engine={engine}", f"--threads={threads}"]
    limits = Limits(time_limit_s, memory_limit_mb)
    Path(folder).mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / INPUT).write_bytes(
            re.sub(rb"(?m)^(>\S*).*", rb"\1", Path(sequences).read_bytes())
        )
        if command:
            record, files = _run_solver(command, words, limits, scratch), files_of(command)
        elif peer:
            record = SOLVERS[peer].run(Path(program), read_work(words), scratch, limits, None)
            files = [program]
        else:
            record, files = _run_ems(words, limits, scratch), []
        if record.status == OK:
            shutil.move(scratch / PRINTED, Path(folder, _MOTIFS))
        else:
            print(f"{engine}: {record.status}: {record.reason}", file=sys.stderr)
    record = placed(
        replace(record, threads=threads), sequences, command_digest(options, command), files
    )
    write_text(Path(folder, "record.json"), with_software(record).to_json())
