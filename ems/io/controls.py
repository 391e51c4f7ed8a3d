"""Read what the user gives as controls."""

from pathlib import Path

from ems.core.alphabet import Alphabet
from ems.core.errors import EmsError
from ems.core.sequences import Sequences
from ems.io.peaks import like_peaks
from ems.io.reader import Source, read_sequences
from ems.io.source import described, is_path

SHUFFLES = "shuffles"


def given_controls(
    control: Source, source: Source, alphabet: Alphabet, mask_lowercase: bool
) -> Sequences | None:
    """Return the controls, or None if the user asks for shuffles."""
    word = str(described(control)) if is_path(control) else ""
    if word == SHUFFLES and not Path(word).is_file():
        return None
    if word == "shuffle" and not Path(word).exists():
        raise EmsError(f"{control}: no such file; for shuffled controls, write {SHUFFLES}")
    return read_sequences(like_peaks(control, source), alphabet.name, mask_lowercase)
