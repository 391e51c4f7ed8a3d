"""The background letter frequencies for the log-odds scores and p-values of matrices."""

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

_MIN_FREQUENCY = 1e-4


class Background(NamedTuple):
    """The user's choice of background, with the input from which it may have to be counted."""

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
        with warnings.catch_warnings(action="ignore"):  # The scan itself gives these warnings.
            for batch in read_batches(self.source, Census(), RegionReader(), 0):
                codes = alphabet.encode(batch.letters, self.mask_lowercase)
                counts += np.bincount(codes, minlength=alphabet.size)[: alphabet.size]
        return counts

    def _given(self, alphabet: Alphabet, motif_file: str) -> Array:
        if isinstance(self.choice, Mapping):
            text = " ".join(f"{letter} {frequency}" for letter, frequency in self.choice.items())
        elif self.choice == "motifs":
            text = motif_file if "Background letter frequencies" in motif_file else ""
            if not text:
                raise EmsError(
                    "the motif file states no background; give `input`, or the frequencies"
                )
        else:
            text = str(self.choice)
            text = read_text(text) if len(text) < 250 and Path(text).is_file() else text
        frequencies = stated_background(text, alphabet.letters)
        if frequencies is None or not (frequencies.min() > 0 and np.isfinite(frequencies.sum())):
            raise EmsError(
                f"the background {str(self.choice)[:60]!r} needs a frequency above 0 for each of "
                f"{alphabet.letters}; give even, input, motifs, or a list like 'A 0.3 C ...'"
            )
        return frequencies

    def shares(self, alphabet: Alphabet, motif_file: str) -> Array:
        """Return the background frequencies. `motif_file` is the content of the motif file."""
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
        frequencies = self._counted(alphabet) if counted else self._given(alphabet, motif_file)
        if alphabet.is_nucleic and (self.strand == "both" or (not self.strand and alphabet == DNA)):
            # The two strands together have as many A as T.
            frequencies = frequencies + frequencies[::-1]
        frequencies = np.maximum(_MIN_FREQUENCY, frequencies / frequencies.sum())
        return np.asarray(frequencies / frequencies.sum())
