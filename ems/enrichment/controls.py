"""The sequences that the input is compared with: its shuffles, or the user's controls."""

from collections.abc import Sequence

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.core.errors import EmsError, warn
from ems.core.sequences import Sequences
from ems.enrichment.shuffle import shuffled

_MOST_COPIES = 100
_LENGTH_TOLERANCE = 0.05


def shuffled_controls(
    sequences: Sequence[Codes], alphabet: Alphabet, letters: int, chance: np.random.Generator
) -> list[Codes]:
    """Whole sets of shuffles, about so many letters in all, and at least one set."""
    copies = min(_MOST_COPIES, max(1, letters // max(1, sum(map(len, sequences)))))
    return shuffled([*sequences] * copies, alphabet, chance)


def matched_controls(controls: Sequences, cases: Sequence[Codes]) -> list[Codes]:
    """The user's controls, recut if need be: longer sequences hold more of any motif."""
    lengths = np.array([len(codes) for codes in cases])
    if abs(controls.lengths.mean() / lengths.mean() - 1) <= _LENGTH_TOLERANCE:
        return controls.codes
    warn(
        f"the controls average {controls.lengths.mean():,.0f} letters and the sequences "
        f"{lengths.mean():,.0f}; the controls were joined and recut to match"
    )
    text = np.concatenate(controls.codes)
    ends = np.cumsum(np.tile(lengths, len(text) // lengths.sum() + 1))
    pieces = np.split(text, ends[ends <= len(text)])[:-1]
    if not pieces:
        raise EmsError("the controls are shorter in all than one sequence; give more of them")
    return pieces
