"""Runs that may not finish: peers, and engines under a limit. Either way they leave a record."""

import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ems.errors import EmsError
from ems.io.atomic import write_text
from ems.io.ems2 import output_name
from ems.sweep.measure import Limits, measure, measure_ems


def _run_ems2(job: dict[str, Any], limits: Limits, scratch: Path) -> dict[str, Any]:
    version, l, d = job["engine"].removeprefix("peer-ems"), job["l"], job["d"]
    options = ["-s", version, "-l", str(l), "-d", str(d), "-t", str(job["threads"])]
    record = measure([job["program"], *options, "input.fa"], limits, scratch)
    written = scratch / output_name("input.fa", version, l, d)
    if written.exists():
        written.rename(scratch / "motifs.txt")
    return record


def _run_qpms9(job: dict[str, Any], limits: Limits, scratch: Path) -> dict[str, Any]:
    command = [job["program"], "input.fa", "-l", str(job["l"]), "-d", str(job["d"])]
    with (scratch / "printed.txt").open("wb") as printed:
        record = measure(command, limits, scratch, stdout=printed)
    motifs = sorted(set((scratch / "printed.txt").read_text().split()))
    write_text(scratch / "motifs.txt", "".join(f"{motif}\n" for motif in motifs))
    return record


def _run_ems(job: dict[str, Any], limits: Limits, scratch: Path) -> dict[str, Any]:
    options = [f"--engine={job['engine']}", f"--threads={job['threads']}", *job["flags"]]
    files = [f"--output={scratch / 'motifs.txt'}", str(scratch / "input.fa")]
    with (scratch / "messages.txt").open("wb") as messages:
        record = measure_ems(["find", *options, *files], limits, stderr=messages)
    printed = (scratch / "messages.txt").read_text()
    print(printed, end="", file=sys.stderr)
    if record["status"] == "failed":
        if "ems: error:" not in printed:
            raise EmsError("the engine crashed")
        return {"status": "refused"}
    return record


def _passed_a_limit(trial_folder: str) -> bool:
    status: str = json.loads(Path(trial_folder, "record.json").read_text())["status"]
    return status.endswith("limit")


def trial(job_json: str, threads: str, sequences: str, folder: str, *earlier: str) -> None:
    """`earlier` is the same trial's first replicate, which need not be repeated past a limit."""
    job = {**json.loads(job_json), "threads": int(threads)}
    peer = _run_qpms9 if job["engine"] == "peer-qpms9" else _run_ems2
    record: dict[str, Any] = {"status": "skipped"}
    Path(folder).mkdir(parents=True, exist_ok=True)
    if not any(map(_passed_a_limit, earlier)):
        with TemporaryDirectory(dir=folder) as name:
            scratch = Path(name).absolute()
            shutil.copy(sequences, scratch / "input.fa")
            record = (peer if job["program"] else _run_ems)(job, Limits(*job["limits"]), scratch)
            if record["status"] == "ok" and not (scratch / "motifs.txt").exists():
                record["status"] = "failed"
            if record["status"] == "ok":
                (scratch / "motifs.txt").rename(Path(folder, "motifs.txt"))
    write_text(
        Path(folder, "record.json"), json.dumps({**record, "threads": job["threads"]}) + "\n"
    )
