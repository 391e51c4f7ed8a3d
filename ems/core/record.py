"""The record of one timed run. Every table of a sweep is made from these alone.

docs/formats.md defines each field and each status. A record is stored as one flat JSON object.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

FORMAT_VERSION = 2
"""The version of the stored form. Version 1 stores no version number, and has only the status, the
times, the memory and the threads."""
OK = "ok"
FAILED = "failed"
REFUSED = "refused"
TIME_LIMIT = "time limit"
MEMORY_LIMIT = "memory limit"
UNVERIFIED = "unverified"
"""The status of a run that ended normally, but whose answer could not be checked."""
WRONG = "wrong"
"""The status of a run that ended normally, but whose answer failed the check."""
_DIGEST_LENGTH = 16


@dataclass(frozen=True)
class Record:
    status: str
    reason: str = ""
    """Why the run ended, if not well, such as "signal SIGSEGV"."""
    seconds: float | None = None
    cpu_seconds: float | None = None
    max_rss_mb: float | None = None
    threads: int = 1
    compiled: bool = False
    """Whether the time and the memory include compiling."""
    time_limit_s: float | None = None
    memory_limit_mb: float | None = None
    started: str = ""
    """The start time in UTC, as ISO 8601."""
    host: str = ""
    processor: str = ""
    machine: str = ""
    """A description of the cores, the memory and the operating system."""
    version: str = ""
    commit: str = ""
    libraries: str = ""
    input_digest: str = ""
    command_digest: str = ""
    solver_digest: str = ""
    """The digest of the files that an outside program's command names."""
    stats: dict[str, Any] = field(default_factory=dict)
    """What `ems --stats` wrote, such as `search_seconds`."""

    @property
    def is_stopped(self) -> bool:
        """Whether it was stopped at a limit."""
        return self.status in (TIME_LIMIT, MEMORY_LIMIT)

    def to_json(self) -> str:
        """Return the record as it is stored."""
        own = asdict(self)
        return json.dumps({"format": FORMAT_VERSION, **own.pop("stats"), **own}) + "\n"


def with_stats(stored: dict[str, Any]) -> Record:
    """Return the record of a flat object, in which the keys that are no fields are its stats."""
    names = {each.name for each in fields(Record)}
    stats = {key: value for key, value in stored.items() if key not in {*names, "format"}}
    return Record(**{key: value for key, value in stored.items() if key in names}, stats=stats)


def read_record(path: str | Path) -> Record:
    """Read a record of any format version."""
    return with_stats(json.loads(Path(path).read_text(encoding="utf-8")))


def digest_of_words(words: Iterable[str]) -> str:
    """Return the start of the SHA-256 digest of some words."""
    return hashlib.sha256(json.dumps(list(words)).encode()).hexdigest()[:_DIGEST_LENGTH]


def digest_of_file(path: str | Path) -> str:
    """Return the start of the SHA-256 digest of a file."""
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGEST_LENGTH]
