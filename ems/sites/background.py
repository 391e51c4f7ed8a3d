"""The letter shares that matrices are scored against, and that give their p-values."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Alphabet, Array
from ems.core.errors import EmsError
from ems.io.matrices import stated_background
from ems.io.reader import Census, Source
from ems.io.regions import RegionReader
from ems.io.source import is_path
from ems.io.text import read_text
from ems.sites.stream import read_batches

_RAREST = 1e-4


class Background(NamedTuple):
    """What the user asked for, and what that may need."""

    choice: str | Mapping[str, float] | None
    gc: float | None
    source: Source
    mask_lowercase: bool
    strand: str | None

    def _counted(self, alphabet: Alphabet) -> Array:
        if is_path(self.source) and not Path(self.source).is_file():
            raise EmsError(
                f"{self.source}: its composition is counted first; give a file, not a pipe"
            )
        counts = np.ones(alphabet.size)
        with warnings.catch_warnings(action="ignore"):  # The scan will tell.
            for batch in read_batches(self.source, Census(), RegionReader(), 0):
                codes = alphabet.encode(batch.letters, self.mask_lowercase)
                counts += np.bincount(codes, minlength=alphabet.size)[: alphabet.size]
        return counts

    def _given(self, alphabet: Alphabet, motif_file: str) -> Array:
        if isinstance(self.choice, Mapping):
            text = " ".join(f"{letter} {share}" for letter, share in self.choice.items())
        elif self.choice == "motifs":
            text = motif_file if "Background letter frequencies" in motif_file else ""
            if not text:
                raise EmsError(
                    "the motif file states no background; give `input`, or the frequencies"
                )
        else:
            text = str(self.choice)
            text = read_text(text) if len(text) < 250 and Path(text).is_file() else text
        shares = stated_background(text, alphabet.letters)
        if shares is None or not (shares.min() > 0 and np.isfinite(shares.sum())):
            raise EmsError(
                f"the background {str(self.choice)[:60]!r} needs a frequency above 0 for each of "
                f"{alphabet.letters}; give even, input, motifs, or a list like 'A 0.3 C ...'"
            )
        return shares

    def shares(self, alphabet: Alphabet, motif_file: str) -> Array:
        """Return the letter frequencies for matrices of an alphabet, from a file with this text."""
        if self.gc is not None:
            if self.choice is not None:
                raise EmsError("--gc and --background both set the background; leave one out")
            if not alphabet.is_nucleic:
                raise EmsError(
                    "these matrices are for proteins, which have no GC content; leave out --gc"
                )
            return np.array([(1 - self.gc) / 2, self.gc / 2, self.gc / 2, (1 - self.gc) / 2])
        if self.choice in (None, "even"):
            return np.full(alphabet.size, 1 / alphabet.size)
        counted = self.choice == "input"
        shares = self._counted(alphabet) if counted else self._given(alphabet, motif_file)
        if alphabet.is_nucleic and (self.strand == "both" or (not self.strand and alphabet == DNA)):
            shares = shares + shares[::-1]  # The two strands together have as many A as T.
        shares = np.maximum(_RAREST, shares / shares.sum())
        return np.asarray(shares / shares.sum())
