"""One sequence a line."""

import re
from collections.abc import Iterable, Iterator

from ems.core.errors import EmsError
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.text import split_lines

_INTERVAL = re.compile(r"\S{1,200}(\t\S{1,200}\t\S{1,200})?[\t ]\d+[\t ]\d+(\s|$)")
_EMS2_TITLE = re.compile(r"^(?=\d+ Motif \S+ planted as )", re.MULTILINE)


def parse_lines(blocks: Iterable[str], name: str) -> Iterator[Fragment]:
    """Also the files of EMS2's generator, whose titles have no `>`."""
    title = ""
    for number, line in enumerate(split_lines(iter(blocks), name), 1):
        words = line.split()
        if _EMS2_TITLE.match(line):
            title = line
        elif words and words[0][0] not in ";#!":
            if _INTERVAL.match(line):
                raise EmsError(
                    f"{name}, line {number}: these are coordinates (BED or GFF), not sequences; "
                    "fetch the sequences with `bedtools getfasta`"
                )
            fragment = clean_letters(line, name, number, title)
            if _is_labelled(words):
                raise EmsError(
                    f"{name}, line {number}: this looks like a name or a heading, in a file with "
                    "no `>` titles; save it as FASTA, a `>name` line before each sequence"
                )
            if fragment.letters:
                yield fragment
            title = ""


def _is_labelled(words: list[str]) -> bool:
    """Whether a line's words are something other than a sequence in equal groups."""
    *groups, last = [word for word in words if not word.isdigit()] or [""]
    return not all(
        len(last) <= len(group) == len(groups[0]) and not any(map(str.isdigit, group))
        for group in groups
    )
