"""Tell a sequence file's format by its content, and parse it as a stream of fragments."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import NoReturn

from ems.core.errors import EmsError
from ems.io.formats.biopython import parse_with_biopython
from ems.io.formats.fasta import parse_fasta
from ems.io.formats.letters import Fragment
from ems.io.formats.plain import parse_lines
from ems.io.text import PathLike, display_name, read_blocks

Parser = Callable[[Iterable[str], str], Iterator[Fragment]]
"""Takes the text in blocks, and the file's name for messages."""


def _refuse_alignment(blocks: Iterable[str], name: str) -> NoReturn:
    raise EmsError(f"{name}: this alignment format is not read; export it as FASTA")


FORMATS: tuple[tuple[str, Parser], ...] = (
    (r"\A\s*>", parse_fasta),
    (r"\A\s*(CLUSTAL|# STOCKHOLM|#NEXUS)", _refuse_alignment),
    (r"\A\s*@", partial(parse_with_biopython, format_name="fastq")),
    (r"(?m)^LOCUS  ", partial(parse_with_biopython, format_name="genbank")),
    (r"\A\s*ID   ", partial(parse_with_biopython, format_name="embl")),
    (r"(?m)^[^\S\n]*>", parse_fasta),  # with text above the first title
    (r"", parse_lines),
)
"""A pattern to look for in the first block, and its parser. The first that is found wins."""


def read_fragments(path: PathLike, bounded: bool = True) -> Iterator[Fragment]:
    rest = read_blocks(path, bounded)
    head = next(rest, "")
    parse = next(parse for pattern, parse in FORMATS if re.search(pattern, head))
    return parse(chain([head], rest), display_name(path))
