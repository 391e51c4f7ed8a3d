"""Kill a sweep at ten moments, resume it, and compare its motif files with a whole run's.

Run it with: python -m tests.system.resume
"""

import os
import signal
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from ems.trials.timing import EMS

_KILLS = 10
_CONFIG = """
instances:
  - {l: 10, d: 2, n: 4, engines: [auto, friendhood]}
  - {l: 14, d: 4, shards: 3}
"""


def start(folder: Path) -> subprocess.Popen[bytes]:
    (folder / "config").mkdir(parents=True, exist_ok=True)
    (folder / "config/config.yaml").write_text(_CONFIG)
    with (folder / "log").open("ab") as log:
        command = [*EMS, "workflow", "results/summary.tsv", "--rerun-incomplete", "--nolock"]
        return subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, start_new_session=True)


def finish(folder: Path) -> dict[str, bytes]:
    if start(folder).wait():
        raise SystemExit((folder / "log").read_text()[-3000:])
    files = folder.glob("results/planted/*/*/*.txt")
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def main(scratch: Path) -> None:
    started = time.perf_counter()
    expected = finish(scratch / "whole")
    seconds = time.perf_counter() - started
    for kill in range(1, _KILLS + 1):
        folder, moment = scratch / str(kill), seconds * kill / (_KILLS + 2)
        process = start(folder)
        time.sleep(moment)
        if process.poll() is not None:
            raise SystemExit("the sweep ended before it could be killed; run this again")
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        if finish(folder) != expected:
            raise SystemExit(f"killed at {moment:.1f} s: the motif files differ")
        print(f"killed at {moment:.1f} s: the same {len(expected)} motif files", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
