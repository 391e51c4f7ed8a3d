"""The sequences that the input is compared with: its shuffles, or the user's controls."""

from collections.abc import Sequence

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.errors import EmsError, warn
from ems.core.sequences import join_sequences, split_text
from ems.enrichment.shuffle import shuffled

_MOST_COPIES = 100
_TOLERANCE = 0.05
"""The relative difference in lengths from the cases within which controls are not recut."""
_TENTHS = np.linspace(0.1, 0.9, 9)


def shuffled_controls(
    sequences: Sequence[Codes], alphabet: Alphabet, letters: int, rng: np.random.Generator
) -> list[Codes]:
    """Return whole sets of shuffles, up to a total length of `letters`, but at least one set."""
    copies = min(_MOST_COPIES, max(1, letters // max(1, sum(map(len, sequences)))))
    return shuffled([*sequences] * copies, alphabet, rng)


def _length_mix(lengths: Array) -> Array:
    """Return the length-weighted deciles of some lengths (N90 to N10)."""
    ordered = np.sort(lengths)
    tenths = np.searchsorted(np.cumsum(ordered), _TENTHS * ordered.sum())
    return np.asarray(ordered[tenths])


def _layout(sequences: Sequence[Codes], size: int) -> Array:
    """Return summary statistics of the sequences' unmasked lengths, and of their unmasked runs."""
    text, offsets = join_sequences(sequences)
    known = np.add.reduceat(text < size, offsets, dtype=np.int64)
    runs = np.diff(np.flatnonzero(text >= size), prepend=-1) - 1
    return np.concatenate([[known.mean()], _length_mix(known), _length_mix(runs)])


def matched_controls(
    controls: list[Codes], cases: Sequence[Codes], alphabet: Alphabet, quietly: bool = False
) -> list[Codes]:
    """Return the user's controls, recut to the cases' lengths and masking if those differ.

    Longer controls would have more sites of any motif. To recut them, their unmasked letters are
    concatenated and written into the unmasked positions of copies of the cases.
    """
    size = alphabet.size
    if np.allclose(_layout(controls, size), _layout(cases, size), rtol=_TOLERANCE, atol=0):
        return controls
    if not quietly:
        warn(
            "the controls differ from the sequences in length or masking, so they were joined and "
            "recut to match before counting their sites"
        )
    # In a fixed random order, so that a part of either set is a fair sample of it.
    rng = np.random.default_rng(0)
    letters = np.concatenate([controls[i] for i in rng.permutation(len(controls))])
    letters = letters[letters < size]
    needed = np.array([np.count_nonzero(codes < size) for codes in cases])
    copies = min(_MOST_COPIES, len(letters) // max(1, needed.sum()) + 1)
    order = np.tile(rng.permutation(len(cases)), copies)
    order = order[np.cumsum(needed[order]) <= len(letters)]
    if not len(order):
        raise EmsError("the controls are shorter in all than one sequence; give more of them")
    text, offsets = join_sequences([cases[i] for i in order])
    text[text < size] = letters[: needed[order].sum()]
    return split_text(text, offsets)
