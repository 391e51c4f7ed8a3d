"""The formats that Biopython parses."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain

from ems.core.errors import EmsError
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.text import split_lines


def parse_with_biopython(blocks: Iterable[str], name: str, format_name: str) -> Iterator[Fragment]:
    from Bio import SeqIO

    number = 1
    try:
        for record in SeqIO.parse(_Lines(blocks, name), format_name):
            yield clean_letters(str(record.seq), f"{name}, record {number}", None, record.id)
            number += 1
    except EmsError:
        raise
    except Exception as error:  # Biopython's parsers raise many kinds on damaged files.
        raise EmsError(
            f"{name}, record {number}: not valid {format_name} ({error}); "
            "repair it, or export it again as FASTA"
        ) from None


class _Lines(io.TextIOBase):
    """Blocks of text as the file handle that Biopython wants, without blank lines at the top."""

    def __init__(self, blocks: Iterable[str], name: str) -> None:
        blocks = iter(blocks)
        self._lines = split_lines(chain([next(blocks).lstrip()], blocks), name)

    def read(self, size: int | None = -1) -> str:
        return "" if size == 0 else "".join(iter(self.readline, ""))

    def readline(self, size: int | None = -1) -> str:  # type: ignore[override]
        line = next(self._lines, None)
        return "" if line is None else line + "\n"
