"""A folder of results, whose files all come from one run.

The new files are written into a hidden folder first. Only when that is complete are the old results
removed and the new ones copied out of it, and only then is it removed. So one complete set exists
at every moment, even if the run is killed, and the visible files never mix two runs.
"""

import fcntl
import json
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ems import __version__
from ems.core.errors import warn
from ems.io.atomic import unfinished, uninterrupted

RECORD = "ems-run.json"
"""The file that records the command, the version and the files of the run that wrote a folder."""
FAILURE_FILE = "failed.txt"
"""The file that says why a study's sample could not be searched, and so has empty results."""
_FORMAT = 1
_PARTIAL = ".ems-*.partial"
_COMPLETE = ".ems-*.complete"


def recorded_files(folder: Path) -> list[str] | None:
    """Return the files that the folder's last run wrote, or None if it left no record."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return [str(name) for name in json.loads((folder / RECORD).read_bytes())["files"]]
    return None


def _record(command: str, names: list[str]) -> str:
    fields = {"format": _FORMAT, "command": command, "version": __version__, "files": names}
    return json.dumps(fields, indent=2) + "\n"


def _keep_aside(file: Path) -> None:
    """Rename a user's file that has the name of a result."""
    names = (file.with_name(f"{file.stem}.kept{number}{file.suffix}") for number in count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    file.rename(kept)
    warn(f"{file} was not written by ems, so it is kept as {kept.name}")


def _write_aside(aside: Path, files: Mapping[str, str], folder: Path) -> None:
    for name, text in files.items():
        try:
            with uninterrupted:
                (aside / name).parent.mkdir(parents=True, exist_ok=True)
                (aside / name).write_bytes(text.encode(errors="replace"))
        except OSError as error:
            error.filename = str(folder / name)
            raise
        with suppress(OSError):
            shutil.copymode(folder / name, aside / name)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Wait until no other run is writing into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _publish(complete: Path, names: list[str], old: list[str]) -> None:
    """Put the files of a complete run in place of the old ones. Doing so twice does no harm."""
    folder = complete.parent
    for name in old:
        (folder / name).unlink(missing_ok=True)
    for subfolder in sorted({each for name in old for each in Path(name).parents[:-1]})[::-1]:
        with suppress(OSError):
            (folder / subfolder).rmdir()
    # The record comes first, so that the next run knows whatever this one has put there.
    for name in (RECORD, *names):
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.move(shutil.copy(complete / name, complete / ".next"), folder / name)
    for each in folder.glob(_COMPLETE):
        shutil.rmtree(each.rename(each.with_suffix(".partial")), ignore_errors=True)


def replace_results(
    folder: Path,
    files: Mapping[str, str],
    earlier: Callable[[], list[str]],
    command: str,
) -> None:
    """Write `files`, by their paths within a folder, in place of those that `earlier` lists."""
    with _locked(folder):
        for abandoned in folder.glob(_PARTIAL):
            shutil.rmtree(abandoned, ignore_errors=True)
        with unfinished(folder / _PARTIAL.replace("*", os.urandom(4).hex())) as aside:
            _write_aside(aside, {RECORD: _record(command, [*files]), **files}, folder)
            with uninterrupted:
                old = earlier()
                for name in files:
                    if name not in old and os.path.lexists(folder / name):
                        _keep_aside(folder / name)
                complete = aside.rename(aside.with_suffix(".complete"))
                try:
                    _publish(complete, [*files], old)
                except KeyboardInterrupt:  # From Python, where no signal handler of ours waits.
                    if complete.exists():
                        _publish(complete, [*files], old)
                    raise
