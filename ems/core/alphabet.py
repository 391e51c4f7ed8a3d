"""Alphabets as data, and motifs as matrices of letter codes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ems.core.errors import EmsError

Array = NDArray[Any]
Codes = NDArray[np.uint8]
"""A sequence as letter codes: 0 to size - 1 in alphabetical order, `size` for any other letter."""
Motifs = NDArray[np.uint8]
"""Letter codes of shape (motifs, l)."""


IUPAC = {
    **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
    **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
}


@dataclass(frozen=True)
class Alphabet:
    name: str
    letters: str

    @property
    def size(self) -> int:
        return len(self.letters)

    @property
    def unit(self) -> str:
        """The unit of length: bp, nt or residues."""
        return {"dna": "bp", "rna": "nt"}.get(self.name, "residues")

    @property
    def is_nucleic(self) -> bool:
        return self.size == 4

    @property
    def unknown(self) -> str:
        """The letter that stands for any other."""
        return "N" if self.is_nucleic else "X"

    @cached_property
    def _code_table(self) -> bytes:
        table = bytearray([self.size] * 256)
        spellings = zip("ACGTU", (0, 1, 2, 3, 3), strict=True)
        codes = spellings if self.is_nucleic else zip(self.letters, range(self.size), strict=True)
        for letter, code in codes:
            table[ord(letter)] = table[ord(letter.lower())] = code
        return bytes(table)

    def encode(self, letters: bytes, mask_lowercase: bool = False) -> Codes:
        table = self._code_table
        if mask_lowercase:
            table = table[: ord("a")].ljust(256, bytes([self.size]))
        return np.frombuffer(bytearray(letters).translate(table), np.uint8)

    def encode_motif(self, motif: str) -> Codes:
        codes = self.encode(motif.encode("ascii", "replace"))
        if (codes == self.size).any():
            raise EmsError(
                f"the motif {motif[:40]!r} has the letter {motif[int(codes.argmax())]!r}; "
                f"a {self.name} motif uses only {self.letters}"
            )
        return codes

    def letter_sets(self, pattern: str) -> Array:
        """Return, for each letter of a motif with IUPAC codes, the codes it accepts, as bits."""
        sets = self._set_table[np.frombuffer(pattern.upper().encode("ascii", "replace"), np.uint8)]
        if not sets.all():
            letter = pattern.upper()[int(sets.argmin())]
            raise EmsError(
                f"the motif {pattern[:40]!r} has the letter {letter!r}; "
                f"a {self.name} motif uses {self.letters} and the codes {''.join(self._wildcards)}"
            )
        return np.asarray(sets)

    @property
    def _wildcards(self) -> dict[str, str]:
        inosine = {"I": "ACGT"}
        return IUPAC | inosine if self.is_nucleic else {"X": self.letters, "B": "DN", "Z": "EQ"}

    @cached_property
    def _set_table(self) -> Array:
        codes = np.frombuffer(self._code_table, np.uint8).astype(np.int64)
        table = np.where(codes < self.size, 1 << codes, 0)
        for wildcard, letters in self._wildcards.items():
            table[ord(wildcard)] = table[list(letters.encode())].sum()
        return table

    def decode(self, codes: Codes) -> str:
        spelling = (self.letters + self.unknown).encode()
        return codes.tobytes().translate(spelling.ljust(256)).decode()

    def reverse_complement(self, letters: str) -> str:
        """Return the reverse complement of a string of uppercase nucleotides."""
        return letters.translate(self._complement_table)[::-1]

    @cached_property
    def _complement_table(self) -> dict[int, int]:
        return str.maketrans(self.letters, self.letters[::-1])

    def lines(self, motifs: Motifs) -> bytes:
        """Return the motifs as text, one a line."""
        count, l = motifs.shape
        table = np.full((count, l + 1), self.size, np.uint8)
        as_keys(table[:, :l])[:] = as_keys(motifs)
        return table.tobytes().translate(f"{self.letters}\n".encode().ljust(256))

    def strings(self, motifs: Motifs) -> list[str]:
        return self.lines(motifs).decode().split()

    def check_strand(self, strand: str) -> None:
        if strand not in ("forward", "both"):
            raise EmsError(f"strand is {strand!r}; choose from forward, both")
        if strand == "both" and not self.is_nucleic:
            raise EmsError("proteins have no reverse strand; use strand 'forward'")


DNA = Alphabet("dna", "ACGT")
RNA = Alphabet("rna", "ACGU")
PROTEIN = Alphabet("protein", "ACDEFGHIKLMNPQRSTVWY")
ALPHABETS = {alphabet.name: alphabet for alphabet in (DNA, RNA, PROTEIN)}

_COMPLEMENT = np.array([3, 2, 1, 0, *range(4, 256)], np.uint8)


def reverse_complement(codes: Codes) -> Codes:
    """Return the reverse complement of one nucleotide sequence, or of each row of motifs."""
    return np.ascontiguousarray(_COMPLEMENT[codes[..., ::-1]])


def as_keys(motifs: Motifs) -> Array:
    """Return a view with one item a motif, which numpy orders alphabetically."""
    return motifs.view(f"S{motifs.shape[1]}")[:, 0]


def from_keys(keys: Array) -> Motifs:
    return np.ascontiguousarray(keys).view(np.uint8).reshape(len(keys), keys.itemsize)


def is_canonical(motifs: Motifs) -> NDArray[np.bool_]:
    """Return which motifs are lexicographically no greater than their reverse complement."""
    return np.asarray(as_keys(motifs) <= as_keys(reverse_complement(motifs)))


def canonical(motifs: Motifs) -> Motifs:
    return np.where(is_canonical(motifs)[:, None], motifs, reverse_complement(motifs))


def sorted_union(blocks: Iterable[Motifs]) -> Motifs:
    """Return the distinct motifs of one or more blocks, in order."""
    keys = np.sort(as_keys(np.concatenate(list(blocks))), kind="stable")
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return from_keys(keys[first])


def numbered_words(numbers: Array, length: int, size: int) -> Motifs:
    """Return the k-mers of `length` letters that have the lexicographic ranks `numbers`."""
    words = np.empty((len(numbers), length), np.uint8)
    for position in reversed(range(length)):
        numbers, words[:, position] = np.divmod(numbers, size)
    return words
