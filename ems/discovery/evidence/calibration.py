"""The offsets that calibrate E-values, so that a run on null data has about x motifs with E < x.

Let S be -ln E before the offset is added (`evalue.py`). On null data, the best motif's S is
modelled by a Gumbel distribution, as is usual for the maximum of many dependent trials:

    P(S > s) = 1 - exp(-exp(-(s + offset)))        so that        E = exp(-(S + offset))

A log-likelihood ratio's tail falls as exp(-s), which fixes the scale at 1. Only the location is
fitted, as in HMMER. It depends on the design, and on the effective number of tests, and so on the
size of the input or of the collection of known motifs.

`python -m benchmarks.calibration` fits every intercept and slope here by maximum likelihood, with
the lower two thirds of the simulated runs censored. An offset's standard error is about 0.15 nats,
and twice that is subtracted to be conservative. tests/discovery/test_calibration.py fails if the
search drifts from these values.
"""

import math
from typing import NamedTuple

from ems.discovery.data.design import CLUSTERS, CONTROLS, SCORE, SHUFFLES, Design


class Line(NamedTuple):
    """An offset, in nats, that is linear in the log of a size over the simulated range."""

    intercept: float
    """The offset at the geometric mean of `sizes`."""
    slope: float
    sizes: tuple[float, float]
    """The smallest and the largest size that were simulated."""

    def position(self, size: float) -> float:
        """Return the log of a size, clipped to the simulated range and centred on its middle."""
        least, most = self.sizes
        return math.log(min(max(size, least), most) / math.sqrt(least * most))

    def at(self, size: float) -> float:
        """Return the offset for a size."""
        return self.intercept + self.slope * self.position(size)


_TOTAL_LENGTHS = (1e3, 3e5)
"""The simulated range of the total length of cases and controls, in bp or residues.

In a smaller input, fewer motifs have enough sites to be tested.
"""
SEARCHES = {
    SHUFFLES.name: Line(8.3, -0.46, _TOTAL_LENGTHS),
    CONTROLS.name: Line(7.0, -0.49, _TOTAL_LENGTHS),
    SCORE.name: Line(6.8, -0.7, _TOTAL_LENGTHS),
    CLUSTERS.name: Line(6.7, -0.35, _TOTAL_LENGTHS),
}
"""The offset of an unrestricted de novo search, by the name of its design."""
RESTRICTED = Line(6.2, -0.33, _TOTAL_LENGTHS)
"""The offset, for any design, if the user gave the motif length or asked for strings.

Less of the prior weight goes unused in such a search.
"""
COLUMNS = Line(7.0, 0.19, _TOTAL_LENGTHS)
"""The offset for motifs at fixed positions, fitted so that a null run has x / 3 with E < x.

They add to the other false motifs, which the safety margin of those offsets about makes up for.
"""
KNOWN = Line(1.3, 0.0, (1, 300))
"""The offset for known motifs, by the number of matrices.

The simulated matrices were unrelated, so E-values for a redundant collection are conservative.
"""


def search_offset(design: Design, letters: int, is_restricted: bool) -> float:
    """Return the offset for a de novo search of sequences whose total length is `letters`."""
    return (RESTRICTED if is_restricted else SEARCHES[design.name]).at(letters)
