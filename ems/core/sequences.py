"""Named sequences over one alphabet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.errors import some_names, warn
from ems.core.region import Region

BREAK = 31
"""The code between two stretches of one text that no occurrence may join."""


@dataclass(frozen=True)
class Sequences:
    names: list[str]
    codes: list[Codes]
    alphabet: Alphabet
    titles: list[str] | None = None
    """The title of each sequence, cut to its first words."""
    peaks: list[Region] | None = None
    """The genomic region of each sequence, if they were cut from a genome."""
    cells: list[tuple[int, str]] | None = None
    """Each sequence's line number and its cell in a further table column, if one was asked for."""
    ids: list[str] | None = None
    """For genes, the identifier that the user gave for each sequence's gene."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def lengths(self) -> Array:
        return np.array([len(codes) for codes in self.codes], np.int64)

    def warn_of_short(self, least: int) -> None:
        pairs = zip(self.names, self.codes, strict=True)
        if short := [name for name, codes in pairs if len(codes) < least]:
            warn(
                f"too short to hold an occurrence, which takes {least} letters: {some_names(short)}"
            )

    def take(self, indices: Iterable[int]) -> "Sequences":
        chosen = list(indices)
        names, codes = [self.names[i] for i in chosen], [self.codes[i] for i in chosen]
        peaks = self.peaks and [self.peaks[i] for i in chosen]
        ids = self.ids and [self.ids[i] for i in chosen]
        return Sequences(names, codes, self.alphabet, peaks=peaks, ids=ids)


class Texts(NamedTuple):
    """Sequences end to end, for kernels: text z is codes[bounds[z]:bounds[z + 1]]."""

    codes: Codes
    bounds: Array

    @property
    def lengths(self) -> Array:
        return np.diff(self.bounds)

    def text(self, z: int) -> Codes:
        return self.codes[self.bounds[z] : self.bounds[z + 1]]

    def part(self, first: int, stop: int) -> "Texts":
        return Texts(self.codes, self.bounds[first : stop + 1])


def pack_texts(sequences: Sequence[Codes], both_strands: bool = False, gap: int = 0) -> Texts:
    """Return some sequences as the texts that engines read.

    With both strands, a text is the sequence, `gap` BREAKs and the reverse complement.
    """
    if both_strands:
        breaks = np.full(gap, BREAK, np.uint8)
        sequences = [np.concatenate([s, breaks, reverse_complement(s)]) for s in sequences]
    bounds = np.cumsum([0, *map(len, sequences)], dtype=np.int64)
    return Texts(np.concatenate([np.empty(0, np.uint8), *sequences]), bounds)


def join_sequences(sequences: Sequence[Codes]) -> tuple[Codes, Array]:
    """Return one text with a BREAK after each sequence, and where each starts."""
    separator = np.full(1, BREAK, np.uint8)
    text = np.concatenate([part for codes in sequences for part in (codes, separator)])
    return text, np.cumsum([0, *(len(codes) + 1 for codes in sequences[:-1])])


def split_text(text: Codes, offsets: Array) -> list[Codes]:
    """Undo `join_sequences`."""
    return [text[start : stop - 1] for start, stop in pairwise([*offsets.tolist(), len(text)])]
