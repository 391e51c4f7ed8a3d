"""Record that a sample of a study failed, so that the other samples can go on."""

import html
import re
import sys
from pathlib import Path

from ems.io.folder import FAILURE_FILE
from ems.io.text import read_lines

_KILLED = 128
"""The exit status above which a shell reports that a signal ended the job."""
_LACK_OF_MEMORY = re.compile("out of memory|of memory, and this process may use")


def failure_of(folder: str) -> str:
    """Return why a sample has no results, or "" if it has some."""
    file = Path(folder, FAILURE_FILE)
    return file.read_text(encoding="utf-8").strip() if file.is_file() else ""


def write_blanks(*, status: int, log: str, output: str, retry: bool = False) -> None:
    """Write empty files instead of a sample's results, and a file with the cause of failure.

    With `retry`, a sample that ran out of memory fails the job, so that it is run again with more.
    """
    from ems.discovery.output.folder import FILES, write_folder

    if status > _KILLED:  # It was interrupted or short of memory, and is worth another try.
        sys.exit(status)
    lines = [line for line in read_lines(log) if line.strip()] or [f"exit status {status}"]
    cause = lines[-1].removeprefix("ems: error: ")
    if retry and _LACK_OF_MEMORY.search(cause):
        sys.exit(f"ems: error: {cause}")
    page = (
        '<!doctype html><meta charset="utf-8"><title>No results</title>'
        f"<p>This sample has no results: {html.escape(cause)}</p>\n"
    )
    files = dict.fromkeys(FILES, "") | {"report.html": page, FAILURE_FILE: cause + "\n"}
    write_folder(Path(output), files, "ems workflow")
