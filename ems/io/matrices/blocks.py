"""Cut a file of MEME, TRANSFAC or CIS-BP into one block of numbers a motif."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ems.core.alphabet import ALPHABETS
from ems.core.errors import EmsError
from ems.io.matrices.cells import split_cells
from ems.io.matrices.rows import Row, heading_letters, read_row


@dataclass
class Block:
    line: int
    identifier: str = ""
    name: str = ""
    rows: dict[int, Row] = field(default_factory=dict)
    """The rows, by line number."""
    letters: str = ""
    """What the columns stand for, if the file says."""
    by_position: bool = False
    """Whether the format says that each row is a position."""
    by_letter: bool = False
    """Whether the file's other matrices show that each row is a letter."""
    comment: str = ""
    """The comment just above the matrix."""
    sites: float = 0
    """The number of sites behind the frequencies, or 0 if the file does not say."""
    width: int = 0
    """The number of positions that the file declares, or 0."""
    notes: tuple[str, str] = ("", "")
    """The factor's family and species."""


_SHOWN_CHARACTERS = 60
_NO_NAMES = ("width", "MEME", "DREME")
"""The words that may follow a motif's identifier in a report, and are not its name."""


def not_numbers(origin: str, number: int, line: str) -> EmsError:
    """Return the error for a line within a matrix that is not a row of numbers."""
    shown = " ".join(line.split())[:_SHOWN_CHARACTERS]
    return EmsError(
        f"{origin}, line {number}: expected a row of numbers, not {shown!r}; give each letter a "
        "count or a frequency"
    )


def unquoted(line: str) -> str:
    """Return a line as it was before a spreadsheet saved it."""
    line = line.strip().rstrip(",;\t")
    return "\t".join(split_cells(line)) if line.startswith('"') else line


def _setting(name: str, line: str) -> float:
    found = re.search(rf"\b{name}\s*=\s*(\d{{1,12}}(\.\d+)?([eE]\+?\d\d?)?)", line)
    return float(found[1]) if found else 0


def _defined_letters(lines: list[str], place: str) -> str:
    """Return the letters of a MEME alphabet that is spelled out, a symbol or a pair a line."""
    symbols: list[str] = []
    for line in lines[1:]:
        line = re.sub(r'"[^"]*"|#.*', "", line).strip()
        is_rule = line.startswith("***")  # Reports put one above the symbols, and one below.
        if line.startswith(("END ALPHABET", "MOTIF")) or (is_rule and symbols):
            break
        if "=" not in line and not is_rule:
            symbols += [part.split()[0] for part in line.split("~") if part.strip()]
    letters = "".join(sorted(symbols))
    if all(letters != alphabet.letters for alphabet in ALPHABETS.values()):
        raise EmsError(
            f"{place}: these motifs have a custom alphabet ({letters[:40]}), which ems does not "
            "read; give motifs of DNA, RNA or protein"
        )
    return letters


def meme_blocks(lines: list[str], origin: str) -> Iterator[Block]:
    """Yield the matrices of MEME's minimal format, also within the reports of MEME and STREME."""
    block, letters, reading = None, "", False
    for number, line in enumerate(map(unquoted, lines), 1):
        if reading and block and (row := read_row(line)):
            block.rows[number] = row
        elif found := re.match(r"ALPHABET\s*=\s*([A-Z]+)", line):
            letters = found[1]
        elif re.match(r'ALPHABET(\s+"|\s+\w+-LIKE|$)', line) and not letters:
            letters = _defined_letters(lines[number - 1 :], f"{origin}, line {number}")
        elif re.match(r"MOTIF\s", line):
            yield from filter(None, [block])
            first, *others = line.split()[1:3]
            names = [first, *(word for word in others if word not in _NO_NAMES)]
            block, reading = Block(number, names[0], names[-1], {}, letters, True), False
        elif line.startswith("letter-probability matrix"):
            if not block or block.rows:
                raise EmsError(f"{origin}, line {number}: a matrix has no title; add a MOTIF line")
            block.sites, block.width = _setting("nsites", line), int(_setting("w", line))
            reading = True
        elif line:
            if reading and line[0].isdigit():
                raise not_numbers(origin, number, line)
            reading &= line.startswith("#")
    yield from filter(None, [block])


def transfac_blocks(lines: list[str], origin: str) -> Iterator[Block]:
    tags: dict[str, str] = {}
    block, ended = Block(1, by_position=True), False
    for number, line in enumerate(map(unquoted, [*lines, "//"]), 1):
        tag, *rest = line.split(None, 1) or [""]
        starts_anew = block.rows and tag in ("AC", "ID", "DE", "P0", "PO") and tag in tags
        if tag == "//" or starts_anew:
            block.identifier = tags.get("AC") or tags.get("ID") or tags.get("DE", "")
            block.identifier = block.identifier or tags.get("NA", "")
            block.name = tags.get("NA") or tags.get("ID") or block.identifier
            yield from [block] if block.rows or block.letters else []
            block, tags = Block(number, by_position=True), {}
        tags.setdefault(tag, " ".join("".join(rest).split()))
        if tag in ("P0", "PO") or (len(tag) == 1 and heading_letters(line)):
            block.line, block.letters = number, heading_letters(line)
        elif tag[:1].isdigit() and not ended:
            if not (row := read_row(line)) or len(row.numbers) < 2:
                raise not_numbers(origin, number, line)
            block.rows[number] = row._replace(numbers=row.numbers[1:])
        # Other sections may follow the matrix, and have numbered rows too.
        ended = bool(block.rows) and (ended or tag == "XX")


def cisbp_blocks(lines: list[str], origin: str) -> Iterator[Block]:
    """Yield the matrices of a CIS-BP file.

    Fields such as `TF Name` stand above each matrix. Licensed ones are left empty.
    """
    fields, block = dict[str, str](), None
    for number, line in enumerate(map(unquoted, lines), 1):
        if line.startswith("Pos") and (letters := heading_letters(line)):
            yield from [block] if block and block.rows else []
            block = Block(
                number, fields.get("Motif", ""), fields.get("TF Name", ""), {}, letters, True
            )
            block.notes = fields.get("Family", ""), fields.get("Species", "").replace("_", " ")
            fields = {}
        elif block and line[:1].isdigit():
            if not (row := read_row(line)):
                raise not_numbers(origin, number, line)
            block.rows[number] = row
        elif found := re.match(r"(TF Name|\w+)[\s,;]+(.*)", line):
            fields[found[1]] = found[2]
    yield from [block] if block and block.rows else []
