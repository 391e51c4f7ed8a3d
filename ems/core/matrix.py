"""A motif as databases and other programs give it: letter counts by position."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array


def strands_of(table: Array, both_strands: bool) -> list[Array]:
    """Return a table of (columns, letters), and its reverse complement if both strands count."""
    return [table, table[::-1, ::-1]] if both_strands else [table]


class Matrix(NamedTuple):
    """A position frequency matrix with its annotation."""

    identifier: str
    name: str
    counts: Array
    """(columns, letters): the counts, with the letters in alphabetical order."""
    alphabet: Alphabet
    family: str = ""
    """The factor's family. A dimer has both families, joined by "::"."""
    species: str = ""
    group: str = ""
    """The taxonomic group, such as "vertebrates"."""

    @property
    def frequencies(self) -> Array:
        return np.asarray(self.counts / self.counts.sum(axis=1, keepdims=True))

    @property
    def sites(self) -> int:
        """The approximate number of sites that the matrix was built from."""
        return max(1, round(float(self.counts.sum(axis=1).max())))

    @property
    def likeliest(self) -> str:
        return self.alphabet.decode(self.counts.argmax(axis=1).astype(np.uint8))
