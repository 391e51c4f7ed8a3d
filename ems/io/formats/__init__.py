"""Detect a sequence file's format from its content, and parse it as a stream of fragments."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, tee
from typing import NoReturn

from ems.core.errors import EmsError
from ems.io.formats.biopython import parse_alignment, parse_with_biopython
from ems.io.formats.fasta import parse_fasta
from ems.io.formats.letters import Fragment
from ems.io.formats.plain import is_labelled, parse_lines
from ems.io.formats.table import parse_table
from ems.io.formats.two_bit import is_two_bit, read_two_bit
from ems.io.grid import Grid, text_grid
from ems.io.source import described
from ems.io.text import PathLike, display_name, read_blocks

Parser = Callable[[Iterable[str], str], Iterator[Fragment]]
"""A function that takes the text in blocks, and the file's name for messages."""


def _refuse(blocks: Iterable[str], name: str) -> NoReturn:
    raise EmsError(f"{name}: this alignment format is not read; export it as FASTA")


FORMATS: tuple[tuple[str, Parser], ...] = (
    (r"\A\s*>(P1|F1|DL|DC|RL|RC|N1|N3|XX);", partial(parse_with_biopython, format_name="pir")),
    (r"\A\s*>", parse_fasta),
    (
        r"\A\s*(CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign) )",
        partial(parse_alignment, format_name="clustal"),
    ),
    (r"\A\s*# STOCKHOLM", partial(parse_alignment, format_name="stockholm")),
    (r"\A\s*#(?i:NEXUS)", partial(parse_alignment, format_name="nexus")),
    (r"\A\s*\d{1,9}[ \t]+\d{1,9}[ \t]*\n", partial(parse_alignment, format_name="phylip")),
    (r"\A\s*(#(?i:mega)\b|##maf|PileUp|!![AN]A_MULTIPLE)", _refuse),
    (r"\A\s*@", partial(parse_with_biopython, format_name="fastq")),
    (r"(?m)^LOCUS  ", partial(parse_with_biopython, format_name="genbank")),
    (r"\A\s*ID   ", partial(parse_with_biopython, format_name="embl")),
    (r"(?m)^[^\S\n]*>", parse_fasta),  # with text above the first title
)
"""A pattern to look for in the first block, and its parser. The first that is found wins.

A file with none of them is a table, or else has one sequence a line.
"""


def read_fragments(path: PathLike, bounded: bool = True) -> Iterator[Fragment]:
    return read_two_bit(path) if is_two_bit(path) else parse_text(read_blocks(path, bounded), path)


def _is_table(grid: Grid, head: str) -> bool:
    """Return whether a text is more than one sequence a line, which may have spaces in it."""
    if grid.table.sequences is not None or grid.table.names is not None:
        return True
    if grid.delimiter == " " and '"' not in head:
        return 2 * sum(map(is_labelled, grid.body)) > len(grid.body) and " planted as " not in head
    return any(len(cells) > 1 for cells in grid.body) or head.lstrip().startswith('"')


def parse_text(rest: Iterator[str], path: PathLike) -> Iterator[Fragment]:
    name = display_name(path)
    blocks = chain([head := next(rest, "")], rest)
    if parse := next((parse for pattern, parse in FORMATS if re.search(pattern, head)), None):
        return parse(blocks, name)
    as_table, as_lines = tee(blocks)
    grid = text_grid(as_table, described(path))
    return (_is_table(grid, head) and parse_table(grid)) or parse_lines(as_lines, name)
