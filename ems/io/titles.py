"""The genomic coordinates in a sequence's title. docs/formats.md has examples."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,5}|\d{1,18})"
_SPAN = rf"(?P<first>{_NUMBER})(?:-|\.\.)(?P<last>{_NUMBER})(?![\d.-]|,\s?\d)"
_DOTTED = rf"(?P<minus>complement\()?<?(?P<first>{_NUMBER})\.\.>?(?P<last>{_NUMBER})(?![\d,])"
_SEQUENCE_KINDS = "chromosome|scaffold|supercontig|contig|primary_assembly|plasmid"

_ONE_BASED = tuple(
    map(
        re.compile,
        (
            # Ensembl
            rf"\b(?:{_SEQUENCE_KINDS}):[^:\s]*:(?P<name>[^:\s]+):(?P<first>\d{{1,18}})"
            r":(?P<last>\d{1,18}):(?P<minus>-)?1\b",
            # UCSC
            rf"\brange=(?P<name>\S+):{_SPAN}(?P<minus>)",
            # GenBank
            rf"^(?P<name>\S+) .*?\bREGION: ?{_DOTTED}",
            # NCBI's coding sequences
            rf"^lcl\|(?P<name>\S+?)_(?:cds|gene)_.*\[location={_DOTTED}",
            # FlyBase
            rf"\bloc=(?P<name>[^:\s]+):{_DOTTED}",
        ),
    )
)
_PLAIN = re.compile(rf"(?<![^\s])(?P<name>\S+?):(?P<minus>c)?{_SPAN}(?P<after>\S*)")
_ALIGNED = re.compile(rf"(?P<name>\S+)/{_SPAN}(?![^\s])")
_MARK_AFTER = re.compile(r"(?:\(([-+.]?)\)|/(rc|fwd|rev)|[:_|]([-+.]|-?1))?(?:[|;,].*)?")
_MARK_APART = re.compile(
    r"(?i:\bstrand ?[=:] ?)(?P<value>\S+)"
    r"|(?<!\S)(?P<sign>[-+])(?=\s*$|\s*\|)|\s\((?P<bracketed>[-+])\)|\|(?P<field>[-+])(?!\w)"
    r"|(?i:\b(?P<words>revcomp=true|reverse[ _-]complement|(?:minus|reverse)[ _]strand))"
    r"|\d (?P<tair>REVERSE)\b"
)
_MINUS = ("-", "-1", "minus", "reverse", "rev", "rc")
_DATABASE = re.compile(r"(gi|gb|ref|emb|dbj|lcl|gnl|sp|tr|ENA)\|")
_HINT = re.compile(
    rf"[:=/]\s?c?\d[\d,]*(?:-|\.\.|\u2013)\d|(?:{_SEQUENCE_KINDS}):\S*:\d+:\d"
    r"|REGION:|\bloc(?:ation)?=\S*\d\.\."
    r"|(?i:chr)\w*?[-_: ]\d+[-_: ]\d+(?!\w*[A-Za-z])|\bfrom \d+-\d"
)


class Claim(NamedTuple):
    """A range as a title gives it."""

    chromosome: str
    first: int
    last: int
    reverse: bool
    counts_from: int | None
    """The first coordinate of a chromosome, 0 or 1, or None if the title does not show which."""


def seems_placed(title: str) -> bool:
    return _HINT.search(title) is not None


def _numbers(found: re.Match[str]) -> tuple[int, int]:
    return int(found["first"].replace(",", "")), int(found["last"].replace(",", ""))


def _strands_named(title: str) -> Iterator[bool]:
    """Yield, for each strand mark that stands apart from the range, whether it means minus."""
    for mark in _MARK_APART.finditer(title):
        word = mark[mark.lastgroup or 0].lower().rstrip(";,]")
        if word not in ("?", "."):
            yield mark.lastgroup in ("words", "tair") or word in _MINUS


def _chromosome(name: str) -> str:
    """Return a chromosome's name without any gene or peak before it. Database ids stay whole."""
    name = name.rpartition("::")[2]
    return name if _DATABASE.match(name) or name.endswith("|") else name.rpartition("|")[2]


def _plain_claim(found: re.Match[str], strands: set[bool]) -> Claim | None:
    """Parse chr:start-end, with bedtools's `name::` (-name) and `(-)` (-s) or samtools's `/rc`."""
    if not (mark := _MARK_AFTER.fullmatch(found["after"])):
        return None
    (first, last), signs = _numbers(found), [sign for sign in mark.groups() if sign and sign != "."]
    strands |= {sign in _MINUS for sign in signs}
    counts_from = 1 if mark[2] else 0 if mark[1] is not None or "::" in found["name"] else None
    if found["minus"]:  # NCBI's c200-101
        first, last, counts_from, strands = last, first, 1, strands | {True}
    if len(strands) > 1:
        return None
    return Claim(_chromosome(found["name"]), first, last, True in strands, counts_from)


def read_title(title: str) -> Claim | None:
    strands = set(_strands_named(title))
    if not (plain := _PLAIN.match(title)) or plain["name"].startswith(("range=", "loc=")):
        for pattern in _ONE_BASED:
            if found := pattern.search(title):
                reverse = bool(found["minus"]) or True in strands
                return Claim(found["name"], *_numbers(found), reverse, 1)
    if found := _ALIGNED.match(title):  # Pfam, Rfam and Jalview
        first, last = _numbers(found)
        return Claim(found["name"], min(first, last), max(first, last), first > last, 1)
    return _plain_claim(plain, strands) if (plain := _PLAIN.search(title)) else None
