"""Time a command of `ems`, without the time that it takes to compile."""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ems.core.record import FAILED, OK, REFUSED, Record
from ems.io.atomic import write_text
from ems.trials.process import NO_LIMITS, Limits, measure
from ems.trials.provenance import command_digest, placed, with_software

EMS = (sys.executable, "-P", "-m", "ems")
_WITH_STATS = ("find", "friendhood", "intersect")
_WITH_SEQUENCES = ("find", "friendhood")
_WORTH_REPEATING_SECONDS = 120
"""The longest run that is repeated because it had to compile. A longer one is only marked."""
_COMPILING_SECONDS = 90
"""The extra time that a stopped run gets to compile in, before it is measured again."""
_MOST_TRIES = 3
_COMPILING = "ems: compiling"
"""The prefix of the line that `ems` prints when it compiles kernels."""
_ERROR = "ems: error: "
"""The prefix of the line that `ems` prints when it refuses an input."""


def _measure_once(arguments: Sequence[str], limits: Limits) -> Record:
    with TemporaryDirectory() as scratch:
        stats_file, messages_file = Path(scratch, "stats.json"), Path(scratch, "messages.txt")
        extra = ["--stats", str(stats_file)] if arguments[0] in _WITH_STATS else []
        with messages_file.open("wb") as messages:
            record = measure([*EMS, *arguments, *extra], limits, stderr=messages, reads_stdin=True)
        stats = json.loads(stats_file.read_text()) if stats_file.exists() else {}
        print(said := messages_file.read_text(errors="replace"), end="", file=sys.stderr)
    if record.status == FAILED and _ERROR in said:
        record = replace(record, status=REFUSED, reason=said.partition(_ERROR)[2].strip())
    compiled = stats.pop("compiled", False) or _COMPILING in said
    return replace(record, threads=stats.pop("threads", 1), compiled=compiled, stats=stats)


def measure_ems(arguments: Sequence[str], limits: Limits = NO_LIMITS) -> Record:
    """Run `ems`, again if it had to compile kernels, and return the last run's record."""
    record = _measure_once(arguments, limits)
    for _ in range(_MOST_TRIES - 1 if "--files-from" not in arguments else 0):
        if not record.compiled:
            break
        if record.is_stopped:  # Compiling must not count against a limit.
            _measure_once(arguments, Limits((record.seconds or 0) + _COMPILING_SECONDS))
        elif (record.seconds or 0) > _WORTH_REPEATING_SECONDS:
            break
        record = _measure_once(arguments, limits)
    return record


def timed(*arguments: str, record: str) -> None:
    """Run `ems` with the arguments and write its record to `record`. Exit if the run fails."""
    measured = measure_ems(arguments)
    if measured.status != OK:
        sys.exit(f"ems {arguments[0]}: {measured.reason}" if measured.status == FAILED else 1)
    sequences = arguments[1] if arguments[0] in _WITH_SEQUENCES else None
    measured = placed(measured, sequences, command_digest(arguments[2:]))
    # The friendhood route has many short jobs, so only its last looks up the software versions.
    write_text(
        record, (measured if arguments[0] == "friendhood" else with_software(measured)).to_json()
    )
