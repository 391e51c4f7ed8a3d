"""One program's runs on one input, each in a fresh folder."""

import os
import shutil
import subprocess
import tarfile
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path
from statistics import median

from benchmarks.answers import Answer
from benchmarks.peers import PEERS, read_work
from ems.core.errors import EmsError
from ems.core.record import FAILED, OK, REFUSED, Record
from ems.trials.peers import PRINTED
from ems.trials.process import Limits, measure
from ems.trials.timing import EMS

CHECKOUT = Path(__file__).parents[1]


def export_commit(commit: str, folder: Path) -> dict[str, str]:
    """Unpack a commit of this checkout, and return the environment that runs its `ems`."""
    done = subprocess.run(["git", "-C", CHECKOUT, "archive", commit, "--"], capture_output=True)
    if done.returncode:
        raise EmsError(f"git cannot export {commit}: {done.stderr.decode().strip()}")
    with tarfile.open(fileobj=BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / ".kernels")}


@dataclass
class Runner:
    label: str
    work: str
    """An `ems` command line, which a peer translates."""
    environment: dict[str, str] = field(default_factory=dict)
    peer: str = ""
    program: Path = Path()
    comparable: bool = True
    """Whether its answer must equal that of `ems`."""
    variant: bool = False
    """Whether it is `ems` with extra options, which may name an engine that refuses the work."""
    records: list[Record] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)

    def run(
        self, words: list[str], inputs: Path, folder: Path, cold: bool, time_limit: float | None
    ) -> Record:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(inputs, folder, copy_function=os.symlink)
        settings = self.environment | ({"NUMBA_CACHE_DIR": str(folder / "kernels")} if cold else {})
        command = ["env", *(f"{name}={value}" for name, value in settings.items()), *EMS, *words]
        limits = Limits(time_limit)
        with (folder / "messages").open("wb") as messages:
            if self.peer:
                record = PEERS[self.peer].run(
                    self.program, read_work(words), folder, limits, messages
                )
            else:
                with (folder / PRINTED).open("wb") as printed:
                    record = measure(command, limits, folder, printed, messages)
        if record.status != FAILED:
            return record
        said = (folder / "messages").read_text(errors="replace")
        if self.variant and "use engine auto" in said:
            return replace(record, status=REFUSED)
        raise EmsError(f"{self.label} failed ({record.reason}): {said[-300:]}")

    def median(self, figure: str) -> float:
        return float(median(getattr(record, figure) for record in self.records))

    @property
    def stopped(self) -> bool:
        return any(record.status != OK for record in self.records)
