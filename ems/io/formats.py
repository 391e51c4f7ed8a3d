"""Tell a sequence file's format by its content, and parse it as a stream of fragments."""

import io
import re
import string
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from ems import limits
from ems.errors import EmsError, warn
from ems.io.text import PathLike, display_name, read_blocks, split_lines

_NUCLEOTIDES = b"ACGTUNRYSWKMBDHVXacgtunryswkmbdhvx"
_SPACING = (string.whitespace + string.digits).encode()
_GAPS = b"-.~"
_UNUSUAL_SPACE = re.compile(r"[^\S\n]|\u200b")
_STRAY = re.compile(r"[^A-Za-z*0-9\s\u200b.~-]")
_AMINO_ACID_ONLY = re.compile(r"(?i)[EFIJLOPQZ]|\*(?=[^\n]*[A-Z])")
_TITLE_OR_COMMENT = re.compile(r"\n[^\S\n]*([>;#!])([^\n]*)")
_INTERVAL = re.compile(r"\S{1,200}(\t\S{1,200}\t\S{1,200})?[\t ]\d+[\t ]\d+(\s|$)")
_EMS2_TITLE = re.compile(r"^(?=\d+ Motif \S+ planted as )", re.MULTILINE)
_LOOKS_LIKE_SEQUENCE = re.compile(r"^\s*(?:[ACGTUNacgtun]{8,}|[A-Z]{30,})\s*$", re.MULTILINE)


class Fragment(NamedTuple):
    """A stretch of one sequence. A title starts a new sequence; None continues the last."""

    title: str | None
    letters: bytes = b""
    had_gaps: bool = False
    amino_acid: str = ""
    """Where the first letter that is no nucleotide code stands, as the start of a message."""


def clean_letters(text: str, origin: str, line: int | None, title: str | None = None) -> Fragment:
    """Drop spaces, digits and gaps from sequence text that starts on `line` of `origin`."""

    def locate(match: re.Match[str]) -> str:
        lines_down = text.count("\n", 0, match.start())
        place = f"position {match.start() + 1}" if line is None else f"line {line + lines_down}"
        return f"{origin}, {place}: {match.group()!r}"

    raw = (text if text.isascii() else _UNUSUAL_SPACE.sub(" ", text)).encode(errors="replace")
    unusual = raw.translate(None, _NUCLEOTIDES + _SPACING + _GAPS)
    amino_acid = None
    if unusual:
        if stray := _STRAY.search(text):
            remedy = {
                ">": "start each title on a line of its own",
                ",": "save tables as FASTA, a `>name` line before each sequence",
            }.get(stray.group(), "remove it, or write N (X in a protein) for an unknown letter")
            raise EmsError(f"{locate(stray)} is not a sequence letter; {remedy}")
        amino_acid = _AMINO_ACID_ONLY.search(text)
    spaceless = raw.translate(None, _SPACING + b"\x1c\x1d\x1e\x1f")
    letters = spaceless.translate(None, _GAPS)
    had_gaps = len(letters) < len(spaceless)
    return Fragment(title, letters, had_gaps, locate(amino_acid) if amino_acid else "")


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


def _fasta(blocks: Iterable[str], name: str) -> Iterator[Fragment]:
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


def _one_a_line(lines: Iterable[str], name: str) -> Iterator[Fragment]:
    """Also the files of EMS2's generator, whose titles have no `>`."""
    title = ""
    for number, line in enumerate(lines, 1):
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


def _biopython(blocks: Iterable[str], name: str, format_name: str) -> Iterator[Fragment]:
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


def read_fragments(path: PathLike, bounded: bool = True) -> Iterator[Fragment]:
    name = display_name(path)
    rest = read_blocks(path, bounded)
    head = next(rest, "")
    blocks = chain([head], rest)
    if head.lstrip().startswith(("CLUSTAL", "# STOCKHOLM", "#NEXUS")):
        raise EmsError(f"{name}: this alignment format is not read; export it as FASTA")
    if head.lstrip().startswith("@"):
        return _biopython(blocks, name, "fastq")
    if not head.lstrip().startswith(">"):
        if re.search(r"^LOCUS {2}", head, re.MULTILINE):
            return _biopython(blocks, name, "genbank")
        if head.lstrip().startswith("ID   "):
            return _biopython(blocks, name, "embl")
        if not re.search(r"^[^\S\n]*>", head, re.MULTILINE):
            return _one_a_line(split_lines(blocks, name), name)
    return _fasta(blocks, name)
