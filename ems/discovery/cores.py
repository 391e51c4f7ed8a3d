"""A second test of a motif: on its core word, and in all the sequences.

A held-out third can lack a rare motif by bad luck. Words are few enough to allow for every one of
them, so they need nothing held out.
"""

import math
from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Alphabet
from ems.discovery.data.contrast import Contrast
from ems.discovery.significance import log_p_of_rates, log_p_of_string
from ems.models.profile.motif import ProfileMotif
from ems.models.strings.motif import StringMotif

_NUCLEIC_LENGTHS, _PROTEIN_LENGTHS = (6, 7, 8, 10), (3, 4, 5)


def _cores(motif: ProfileMotif | StringMotif, lengths: tuple[int, ...]) -> Iterator[StringMotif]:
    """For each length, the most informative piece of the motif's string."""
    bits = np.hanning(len(motif.name) + 2)[1:-1]
    if isinstance(motif, ProfileMotif):
        bits = motif.profile.information[motif.profile.usual]
    for length in (each for each in lengths if each <= len(bits)):
        start = int(np.convolve(bits, np.ones(length), "valid").argmax())
        yield StringMotif(motif.name[start : start + length], 0, indels=False)


def log_evalue_of_core(
    motif: ProfileMotif | StringMotif, training: Contrast, testing: Contrast
) -> float:
    """Against shuffles and any other controls, whichever explain it better."""
    alphabet: Alphabet = training.cases.alphabet
    lengths = _NUCLEIC_LENGTHS if alphabet.is_nucleic else _PROTEIN_LENGTHS
    cases = training.cases.followed_by(testing.cases)
    shuffles = training.shuffles.followed_by(testing.shuffles)
    given = testing.given
    if given is not None and training.given is not None:
        given = training.given.followed_by(given)
    best = math.inf
    for word in _cores(motif, lengths):
        log_p = log_p_of_string(word, cases, shuffles)
        if given is not None:
            log_p = max(log_p, log_p_of_rates(word, cases, given))
        best = min(best, log_p + math.log(len(lengths) * alphabet.size ** len(word.name)))
    return best
