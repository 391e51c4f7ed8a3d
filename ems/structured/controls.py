"""What the input is compared with, besides shuffles."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.enrichment.places import matched_places
from ems.io.controls import given_controls
from ems.io.peaks import Peaks
from ems.io.reader import Source


class Controls(NamedTuple):
    codes: list[Codes]
    from_genome: bool


def read_controls(
    control: Source | None, source: Source, alphabet: Alphabet, mask_lowercase: bool, seed: int
) -> Controls | None:
    """Return the user's controls, matched genomic regions for peaks, or None for shuffles alone."""
    if control is not None:
        given = given_controls(control, source, alphabet, mask_lowercase)
        return None if given is None else Controls(given.codes, from_genome=False)
    if not isinstance(source, Peaks) or not alphabet.is_nucleic:
        return None
    rng = np.random.default_rng([seed, 1])
    if (regions := matched_places(*source.elsewhere(rng), rng)) is None:
        return None
    return Controls(
        [alphabet.encode(region, mask_lowercase) for region in regions], from_genome=True
    )
