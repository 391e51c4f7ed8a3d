"""One sequence a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ems.core.errors import EmsError, warn
from ems.io.formats.headings import is_heading
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.formats.placeholders import PLACEHOLDER
from ems.io.text import split_lines

_INTERVAL = re.compile(r"\S{1,200}(\t\S{1,200}\t\S{1,200})?[\t ]\d+[\t ]\d+(\s|$)")
_EMS2_TITLE = re.compile(r"^(?=\d+ Motif \S+ planted as )", re.MULTILINE)
_MOST_HEADINGS = 3
_ROW_OF_HEADINGS = re.compile(r"[^,;]{0,40}([,;][^,;]{1,40}){1,200}")


def is_interval(line: str) -> bool:
    """Return whether a line looks like BED or GFF."""
    return _INTERVAL.match(line) is not None


def _without_headings(lines: Iterator[str], name: str) -> Iterator[str]:
    """Return the lines with any headings blanked, so that the others keep their numbers."""
    top = list(islice(lines, 60))
    filled = [i for i, line in enumerate(top) if line.strip() and line.strip()[0] not in ";#!"]
    if len(filled) == 1 and _ROW_OF_HEADINGS.fullmatch(top[filled[0]]):
        raise EmsError(
            f"{name}, line {filled[0] + 1}: this looks like a table's headings, with no rows under "
            "them; check that the file is whole"
        )
    for rank, i in enumerate(filled[: min(_MOST_HEADINGS, len(filled) - 1)]):
        text, below = top[i].strip(), [top[j] for j in filled[max(rank + 1, len(filled) // 2) :]]
        if _EMS2_TITLE.match(text) or PLACEHOLDER.fullmatch(text) or not is_heading(text, below):
            break
        warn(f"{name}, line {i + 1}: {text[:40]!r} was taken for a heading, not a sequence")
        top[i] = ""
    return chain(top, lines)


def parse_lines(blocks: Iterable[str], name: str) -> Iterator[Fragment]:
    """Yield a sequence for each line. This also reads EMS2's files, whose titles have no `>`."""
    title = ""
    for number, line in enumerate(_without_headings(split_lines(iter(blocks), name), name), 1):
        words = line.split()
        if _EMS2_TITLE.match(line):
            title = line
        elif words and words[0][0] not in ";#!":
            if is_interval(line):
                raise EmsError(
                    f"{name}, line {number}: these are coordinates (BED or GFF), not sequences; "
                    "give a BED file with --genome (in a config, `genome:`), or fetch them with "
                    "`bedtools getfasta`"
                )
            fragment = clean_letters(line, name, number, title)
            if is_labelled(words) and not PLACEHOLDER.fullmatch(line.strip()):
                raise EmsError(
                    f"{name}, line {number}: this looks like a name or a heading, in a file with "
                    "no `>` titles and no column of sequences; save it as FASTA, a `>name` line "
                    "before each sequence"
                )
            if fragment.letters:
                yield fragment
            title = ""


def is_labelled(words: list[str]) -> bool:
    """Return whether a line's words are something other than a sequence in equal groups."""
    *groups, last = [word for word in words if not word.isdigit()] or [""]
    return not all(
        len(last) <= len(group) == len(groups[0]) and not any(map(str.isdigit, group))
        for group in groups
    )
