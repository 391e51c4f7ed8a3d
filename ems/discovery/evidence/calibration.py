"""The offsets that make noise give E < x about x times a run.

On noise, the best motif's statistic S (`evalue.py`, with no offset) has a Gumbel distribution, as
the best score of any search over many dependent trials does:

    P(S > s) = 1 - exp(-exp(-(s + offset)))        so that        E = exp(-(S + offset))

A likelihood ratio's tail falls as exp(-s), which fixes the scale at 1. Only the location is fitted,
as in HMMER. It depends on the design, and on how many tests the input or the collection really has.

`python -m benchmarks.calibration` fits every number here, by maximum likelihood on the upper third
of simulated runs. An offset is good to about 0.15, and twice that is taken off to be safe.
tests/discovery/test_calibration.py fails if the search drifts from them.
"""

import math
from typing import NamedTuple

from ems.discovery.data.design import CLUSTERS, CONTROLS, SCORE, SHUFFLES, Design


class Line(NamedTuple):
    """An offset that is linear in the log of a size, over the range that was simulated."""

    intercept: float
    """The offset at the geometric middle of that range."""
    slope: float
    sizes: tuple[float, float]

    def position(self, size: float) -> float:
        """Return the log of a size, from the middle of the range, and kept within it."""
        least, most = self.sizes
        return math.log(min(max(size, least), most) / math.sqrt(least * most))

    def at(self, size: float) -> float:
        """Return the offset for a size."""
        return self.intercept + self.slope * self.position(size)


_LETTERS = (1e3, 3e5)
"""Of the cases and controls together. In fewer letters, fewer motifs have enough sites to test."""
SEARCHES = {
    SHUFFLES.name: Line(8.3, -0.46, _LETTERS),
    CONTROLS.name: Line(7.0, -0.49, _LETTERS),
    SCORE.name: Line(6.8, -0.7, _LETTERS),
    CLUSTERS.name: Line(6.7, -0.35, _LETTERS),
}
RESTRICTED = Line(6.2, -0.33, _LETTERS)
"""For any design, where the user gave the length or asked for strings. Less weight goes unused."""
COLUMNS = Line(7.0, 0.19, _LETTERS)
"""For motifs at fixed offsets, which may give a third of the false motifs of aligned windows."""
KNOWN = Line(1.3, 0.0, (1, 300))
"""By the number of matrices. These were unrelated, so a redundant collection is cautious."""


def search_offset(design: Design, letters: int, is_restricted: bool) -> float:
    """Return the offset for a search for new motifs in this many letters."""
    return (RESTRICTED if is_restricted else SEARCHES[design.name]).at(letters)
