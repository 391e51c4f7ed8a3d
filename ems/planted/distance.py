"""A plain dynamic program that shares no code with the engines, used to check their answers."""

import numpy as np

from ems.core.alphabet import Array, Codes, Motifs


def least_errors(motifs: Motifs, text: Codes, indels: bool) -> Array:
    """Return each motif's minimum edit or Hamming distance to a substring of the text.

    Without `indels`, a text shorter than the motif gives l.
    """
    count, l = motifs.shape
    if not indels:
        windows = max(0, len(text) - l + 1)
        errors = np.zeros((count, windows), np.int32)
        for i in range(l):
            errors += motifs[:, i, None] != text[i : i + windows]
        return np.asarray(errors.min(axis=1, initial=l))
    ramp = np.arange(len(text) + 1, dtype=np.int32)
    row = np.zeros((count, len(text) + 1), np.int32)
    for i in range(l):
        substituted = row[:, :-1] + (motifs[:, i, None] != text)
        row += 1
        np.minimum(row[:, 1:], substituted, out=row[:, 1:])
        row = np.minimum.accumulate(row - ramp, axis=1) + ramp
    return np.asarray(row.min(axis=1))
