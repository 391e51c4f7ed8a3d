"""One program's runs on one input, each in a fresh folder."""

import json
import os
import shutil
import subprocess
import tarfile
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.answers import Answer
from benchmarks.peers import PEERS, read_work
from ems.core.errors import EmsError
from ems.trials.peers import PRINTED
from ems.trials.timing import EMS

CHECKOUT = Path(__file__).parents[1]
_RECORDER = (*EMS[:-1], "ems.trials.steps", "record", "--record=record.json")


def export_commit(commit: str, folder: Path) -> dict[str, str]:
    """Unpack a commit of this checkout, and return the environment in which `ems` is that."""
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
    """Whether its answer must be ours."""
    variant: bool = False
    """Our own work with more options, which may name an engine that does not take it."""
    records: list[dict[str, Any]] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)

    def run(
        self, words: list[str], inputs: Path, folder: Path, cold: bool, time_limit: float | None
    ) -> dict[str, Any]:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(inputs, folder, copy_function=os.symlink)
        settings = self.environment | ({"NUMBA_CACHE_DIR": str(folder / "kernels")} if cold else {})
        command = ["env", *(f"{name}={value}" for name, value in settings.items()), *EMS, *words]
        if self.peer:
            command = PEERS[self.peer].command(self.program, read_work(words), folder)
        limit = [f"--time-limit={time_limit}"] if time_limit else []
        with (folder / PRINTED).open("wb") as printed, (folder / "messages").open("wb") as messages:
            recorder = [*_RECORDER, *limit, "--", *command]
            failed = subprocess.call(recorder, cwd=folder, stdout=printed, stderr=messages)
        record: dict[str, Any] = {} if failed else json.loads((folder / "record.json").read_text())
        if record.get("status", "failed") == "failed":
            said = (folder / "messages").read_text(errors="replace")
            if self.variant and "use engine auto" in said:
                return record | {"status": "refused"}
            raise EmsError(f"{self.label} failed: {said[-300:]}")
        if self.peer and record["status"] == "ok":
            (folder / PRINTED).write_text(PEERS[self.peer].answer(read_work(words), folder))
        return record

    def median(self, figure: str) -> float:
        return float(median(record[figure] for record in self.records))

    @property
    def stopped(self) -> bool:
        return any(record["status"] != "ok" for record in self.records)
