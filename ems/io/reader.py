"""Sequences from a path, strings or Biopython records: names, alphabet, limits and notes."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ems.core import limits
from ems.core.alphabet import ALPHABETS, DNA, PROTEIN, RNA, Alphabet
from ems.core.errors import EmsError, check_choice, some_names, warn
from ems.core.region import Region
from ems.core.sequences import Sequences
from ems.io.formats import read_fragments
from ems.io.formats.biopython import record_title
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.formats.placeholders import without_placeholders
from ems.io.formats.table import parse_table
from ems.io.grid import read_grid
from ems.io.peaks import Peaks
from ems.io.source import described, is_frame, is_path
from ems.io.text import PathLike
from ems.kernels.threads import slices

Source = PathLike | Iterable[Any] | Peaks
"""A path, a DataFrame, or strings or Biopython records in an iterable or a dict by name."""

_KINDS = "give a path, a DataFrame, strings or Biopython records"
NO_LETTERS = "no sequence letters found; FASTA has a `>name` line, then the sequence"
_TITLE_CHARACTERS = 1000
_NUCLEIC_FRACTION = 0.75
"""The fraction of A, C, G, T, U and N that outweighs an amino acid. Proteins have about 0.25."""


def alphabet_of(source: Source, asked: str | None) -> str | None:
    """Return the alphabet to read a source in.

    A genome is written as DNA, also where the parts of genes that are cut from it are RNA.
    """
    return "rna" if asked is None and isinstance(source, Peaks) and source.is_rna else asked


def names_a_file(item: object) -> bool:
    """Return whether a string is a file's name.

    With `.` read as a gap, a name such as human.fa would otherwise pass for a protein.
    """
    suspect = isinstance(item, str) and len(item) < 250 and not item.isalpha()
    return suspect and Path(str(item)).is_file()


class _WholeName(str):
    """A dict's key, which is a name already and not a title that starts with one."""


def source_name(source: Source) -> str:
    return str(source.table if isinstance(source, Peaks) else described(source))


def source_fragments(source: Source, bounded: bool = True) -> Iterator[Fragment]:
    return without_placeholders(_all_fragments(source, bounded), source_name(source))


def _all_fragments(source: Source, bounded: bool) -> Iterator[Fragment]:
    if isinstance(source, Peaks):
        yield from source.fragments()
        return
    table, source = described(source), described(source).path
    if isinstance(source, str) and re.fullmatch("[A-Z]{20,}|[acgtun]{20,}", source):
        raise EmsError(
            f"{source[:20]}... looks like a sequence, not a path; put sequences in a list"
        )
    if is_path(table):
        yield from read_fragments(table, bounded)
    elif not is_frame(source):
        yield from _from_objects(source)
    elif fragments := parse_table(read_grid(table)):
        yield from fragments
    else:
        raise EmsError(
            f"{table}: no column holds sequences; name it with ems.Table(frame, sequences=...), or "
            "give the genome of these peaks or genes"
        )


def _from_objects(source: Any) -> Iterator[Fragment]:
    if hasattr(source, "seq") or hasattr(source, "reverse_complement"):
        source = [source]
    if not isinstance(source, Iterable):
        raise EmsError(f"the sequences are of type {type(source).__name__}; {_KINDS}")
    named = source.items() if hasattr(source, "items") else ((None, item) for item in source)
    for number, (name, item) in enumerate(named, 1):
        letters = getattr(item, "seq", item)
        if isinstance(letters, bytes):
            letters = letters.decode("latin-1")
        if not isinstance(letters, str) and not hasattr(letters, "reverse_complement"):
            raise EmsError(f"sequence {number} is of type {type(item).__name__}; {_KINDS}")
        if names_a_file(letters):
            raise EmsError(
                f"sequence {number} is a file's name, {letters}; give that path by itself"
            )
        title = record_title(item) if name is None else _WholeName(name)
        yield clean_letters(str(letters), f"sequence {number}", None, title)


def plain_title(title: str) -> str:
    title = title[:_TITLE_CHARACTERS]
    return title if title.isprintable() else "".join(c if c.isprintable() else " " for c in title)


class Namer:
    """Names sequences by the first word of their title, and makes repeats unique."""

    def __init__(self) -> None:
        self._copies: dict[str, int] = {}
        self._repeated: list[str] = []

    def name(self, title: str) -> str:
        words = plain_title(title).split()
        words = [" ".join(words)] if words and isinstance(title, _WholeName) else words
        stem = name = words[0] if words else f"seq{len(self._copies) + 1}"
        if self._copies.get(stem) == 1:
            self._repeated.append(stem)
        while name in self._copies:
            self._copies[stem] += 1
            name = f"{stem}_{self._copies[stem]}"
        self._copies[name] = 1
        return name

    def report(self, origin: str) -> None:
        if self._repeated:
            warn(f"{origin}: repeated names get _2, _3 and so on: {some_names(self._repeated)}")


class Census:
    """Counts the letters seen so far, to detect their alphabet."""

    def __init__(self) -> None:
        self._counts = np.zeros(256, np.int64)
        self.amino_acid = ""
        self.had_gaps = False

    def note(self, fragment: Fragment) -> None:
        self.amino_acid = self.amino_acid or fragment.amino_acid
        self.had_gaps |= fragment.had_gaps

    def count(self, letters: bytes) -> None:
        values = np.frombuffer(letters, np.uint8)
        for part in slices(len(values), 1 << 20):
            self._counts += np.bincount(values[part], minlength=256)

    def _total(self, letters: str) -> int:
        return int(self._counts[list((letters + letters.lower()).encode())].sum())

    def alphabet(self, requested: str | None, origin: str) -> Alphabet:
        if requested is not None:
            check_choice("alphabet", requested, ALPHABETS)
        alphabet = ALPHABETS[requested] if requested else self._detect(origin)
        self.check(alphabet)
        if alphabet.is_nucleic and self._total("T") and self._total("U"):
            warn(f"{origin}: has both T and U; both are read as {alphabet.letters[3]}")
        return alphabet

    def check(self, alphabet: Alphabet) -> None:
        if alphabet.is_nucleic and self.amino_acid:
            raise EmsError(
                f"{self.amino_acid} is not a nucleotide; replace it with N, "
                "or give --alphabet protein if these are proteins"
            )

    def _detect(self, origin: str) -> Alphabet:
        known = int(self._counts.sum()) - self._total("X")
        fraction = self._total("ACGTUN") / known if known else 1.0
        nucleic = RNA if self._total("U") > self._total("T") else DNA
        if self.amino_acid:
            return nucleic if fraction >= _NUCLEIC_FRACTION else PROTEIN
        guess = nucleic if fraction >= 0.5 else PROTEIN
        if fraction < 0.9:
            warn(
                f"{origin}: every letter is both a nucleotide code and an amino acid; "
                f"read as {guess.name}, which --alphabet overrides"
            )
        return guess

    def report(self, origin: str) -> None:
        if self.had_gaps:
            warn(f"{origin}: alignment gaps were dropped, and positions count residues only")


class _Records(NamedTuple):
    names: list[str]
    titles: list[str]
    peaks: list[Region]
    cells: list[tuple[int, str]]
    ids: list[str]
    letters: list[bytes]


def _collect(source: Source, census: Census) -> _Records:
    origin, namer = source_name(source), Namer()
    names: list[str] = []
    titles: list[str] = []
    peaks: list[Region] = []
    cells: list[tuple[int, str]] = []
    ids: list[str] = []
    parts: list[list[bytes]] = []
    total = 0
    for fragment in source_fragments(source):
        if fragment.title is not None:
            names.append(namer.name(fragment.title))
            titles.append(plain_title(fragment.title))
            peaks += [fragment.peak] if fragment.peak else []
            cells += [fragment.cell] if fragment.cell else []
            ids += [fragment.listed_as] if fragment.listed_as else []
            parts.append([])
        if fragment.letters:
            parts[-1].append(fragment.letters)
        census.note(fragment)
        total += len(fragment.letters)
        for count, limit, unit in (
            (total, limits.LETTERS, "letters"),
            (len(names), limits.SEQUENCES, "sequences"),
        ):
            if count > limit:
                raise EmsError(f"{origin}: over the limit of {limit:,} {unit}; use a part of it")
    if not total:
        raise EmsError(f"{origin}: {NO_LETTERS}")
    namer.report(origin)
    # A trailing * is a translated stop codon, not a residue.
    return _Records(
        names, titles, peaks, cells, ids, [b"".join(each).rstrip(b"*") for each in parts]
    )


def read_sequences(
    source: Source, alphabet: str | None = None, mask_lowercase: bool = False
) -> Sequences:
    origin, census, alphabet = source_name(source), Census(), alphabet_of(source, alphabet)
    names, titles, peaks, cells, ids, records = _collect(source, census)
    letters = b"".join(records)
    ends = np.cumsum([len(record) for record in records]).tolist()
    del records
    census.count(letters)
    census.report(origin)
    chosen = census.alphabet(alphabet, origin)
    if mask_lowercase and letters.islower():
        raise EmsError(f"{origin}: all lowercase, so all of it would be masked; do not mask it")
    codes = chosen.encode(letters, mask_lowercase)
    if codes.min(initial=chosen.size) == chosen.size:
        warn(f"{origin}: every letter is unknown (N or X), so nothing can match")
    parts = [codes[a:b] for a, b in pairwise([0, *ends])]
    return Sequences(names, parts, chosen, titles, peaks or None, cells or None, ids or None)
