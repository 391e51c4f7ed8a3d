"""The formats that Biopython parses."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any

from ems.core import limits
from ems.core.errors import EmsError
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.text import split_lines

_MOST_READS_AT_END = 100


def record_title(record: Any) -> str:
    """Return a `SeqRecord`'s name, followed by any text that may give its genomic coordinates."""
    names = (str(getattr(record, field, "")) for field in ("id", "name"))
    if not (name := next((n for n in names if n.strip(".") and not n.startswith("<unknown")), "")):
        return ""
    accessions = " ".join(map(str, getattr(record, "annotations", {}).get("accessions", ())))
    region = accessions[accessions.find("REGION:") :] if "REGION:" in accessions else ""
    return f"{name} {region or str(getattr(record, 'description', '')).removeprefix(name)}"


@contextmanager
def _explained(place: Callable[[], str], format_name: str) -> Iterator[None]:
    try:
        yield
    except EmsError:
        raise
    except Exception as error:  # Biopython's parsers raise many kinds on damaged files.
        raise EmsError(
            f"{place()}: not valid {format_name} ({str(error)[:200]}); "
            "repair it, or export it again as FASTA"
        ) from None


def read_records(blocks: Iterable[str], name: str, format_name: str) -> Iterator[Any]:
    """Yield the `SeqRecord`s of a text."""
    from Bio import SeqIO

    number = 1
    with _explained(lambda: f"{name}, record {number}", format_name):
        for record in SeqIO.parse(_Lines(blocks, name), format_name):
            yield record
            number += 1


def parse_with_biopython(blocks: Iterable[str], name: str, format_name: str) -> Iterator[Fragment]:
    for number, record in enumerate(read_records(blocks, name, format_name), 1):
        if not record.seq.defined:
            raise EmsError(f"{name}, record {number}: it has no sequence; download the full record")
        title = record.id if format_name == "fastq" else record_title(record)
        yield clean_letters(str(record.seq), f"{name}, record {number}", None, title)


def _whole_text(blocks: Iterable[str], name: str) -> str:
    text = ""
    for block in blocks:
        if len(text := text + block) > limits.ALIGNMENT_CHARACTERS:
            raise EmsError(
                f"{name}: an alignment is limited to {limits.ALIGNMENT_CHARACTERS:,} characters; "
                "export it as FASTA"
            )
    return "".join(f"{line.rstrip()}\n" for line in text.strip().split("\n"))


def _rows(text: str, format_name: str) -> list[tuple[str, str]]:
    from Bio import AlignIO

    alignments = AlignIO.parse(_Lines([text], "the alignment"), format_name)
    return [(record.id, str(record.seq)) for alignment in alignments for record in alignment]


def _phylip_rows(text: str) -> list[tuple[str, str]]:
    """Return PHYLIP's names and sequences, in whichever of three dialects fits line 1."""
    if re.search(r"(?m)^\s*(-\d+|\+?0+)\s+\S+\s*$", text):  # Biopython would never end.
        raise ValueError("it has no sequences")
    length, readings = int(text.split(None, 2)[1]), []
    for dialect in ("phylip-relaxed", "phylip", "phylip-sequential"):
        with suppress(Exception):
            rows = _rows(text, dialect)
            if rows and all(len(letters) == length for _, letters in rows):
                readings.append(rows)
    if len({tuple(letters for _, letters in rows) for rows in readings}) != 1:
        fault = "it can be read in more than one way" if readings else "its rows do not fit line 1"
        raise ValueError(fault)
    return readings[0]


def parse_alignment(blocks: Iterable[str], name: str, format_name: str) -> Iterator[Fragment]:
    text = _whole_text(blocks, name)
    if (
        format_name == "clustal"
    ):  # Editors trim the lines of stars, and Biopython then refuses them.
        text = re.sub(r"(?m)^[ \t]+[*:.][*:. \t]*$", "", text)
    with _explained(lambda: name, format_name):
        rows = _phylip_rows(text) if format_name == "phylip" else _rows(text, format_name)
    for title, letters in rows:
        title = "_".join(title.split())
        yield clean_letters(letters.replace("?", "X"), f"{name}, sequence {title}", None, title)


class _Lines(io.TextIOBase):
    """Blocks of text as the file handle that Biopython wants, without blank lines at the top."""

    def __init__(self, blocks: Iterable[str], name: str) -> None:
        blocks = iter(blocks)
        self._lines = split_lines(chain([next(blocks).lstrip()], blocks), name)
        self._reads_at_end = 0

    def read(self, size: int | None = -1) -> str:
        return "" if size == 0 else "".join(iter(self.readline, ""))

    def readline(self, size: int | None = -1) -> str:  # type: ignore[override]
        line = next(self._lines, None)
        if line is None:
            self._reads_at_end += 1
        # A parser may wait for ever for a missing line.
        if self._reads_at_end > _MOST_READS_AT_END:
            raise ValueError("it ends too soon")
        return "" if line is None else line + "\n"
