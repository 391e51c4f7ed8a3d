"""FASTA, streamed in blocks."""

import re
from collections.abc import Iterable, Iterator

from ems.core import limits
from ems.core.errors import EmsError, warn
from ems.io.formats.letters import Fragment, clean_letters

_TITLE_OR_COMMENT = re.compile(r"\n[^\S\n]*([>;#!])([^\n]*)")
_LOOKS_LIKE_SEQUENCE = re.compile(r"^\s*(?:[ACGTUNacgtun]{8,}|[A-Z]{30,})\s*$", re.MULTILINE)


def _whole_titles(blocks: Iterable[str], name: str) -> Iterator[str]:
    """Recut blocks so that each title or comment lies in one block, with the \\n before it."""
    held = "\n"
    for block in blocks:
        text = held + block
        cut = text.rfind("\n")
        if cut < 0 or text[cut:].lstrip()[:1] not in ">;#!":
            cut = len(text)
        held = text[cut:]
        if len(held) > limits.LINE_CHARACTERS:
            raise EmsError(
                f"{name}: a title or comment runs for over {limits.LINE_CHARACTERS:,} characters; "
                "put each title on a line of its own"
            )
        yield text[:cut]
    yield held


def parse_fasta(blocks: Iterable[str], name: str) -> Iterator[Fragment]:
    line, started = 0, False
    for block in _whole_titles(blocks, name):
        marked = any(mark in block for mark in ">;#!")
        parts = _TITLE_OR_COMMENT.split(block) if marked else [block]
        for index in range(0, len(parts), 3):
            if index:
                line += 1
                if parts[index - 2] == ">":
                    started = True
                    yield Fragment(parts[index - 1].strip())
            text = parts[index]
            if started:
                yield clean_letters(text, name, line)
            elif text.strip():
                _pass_over_preamble(text, name, line)
            line += text.count("\n")


def _pass_over_preamble(text: str, name: str, line: int) -> None:
    if found := _LOOKS_LIKE_SEQUENCE.search(text):
        line += text.count("\n", 0, found.start() + len(found[0]) - len(found[0].lstrip()))
        raise EmsError(
            f"{name}, line {line}: a sequence stands before the first title; "
            "put a `>name` line above it"
        )
    warn(f"{name}: the text before the first `>` title was ignored")
