"""Detect strings that have sites only on the strand that is not searched, as reverse primers do."""

import logging

from ems.core.alphabet import DNA
from ems.core.errors import some_names
from ems.models.query import Query, Target
from ems.models.saved import MotifSet

_MOST_LETTERS = 20_000_000
"""The maximum bp checked for each motif, since the check costs twice as much as the scan."""


class OtherStrand:
    def __init__(self, motifs: MotifSet, query: Query) -> None:
        self._motifs, self._query = motifs, query._replace(both_strands=True)
        forward = query.alphabet == DNA and not query.both_strands and not motifs.scored
        self._letters = dict.fromkeys(range(len(motifs.motifs) * forward), 0)
        """For each motif with no forward site so far, the number of bp checked."""
        self._reversed: set[int] = set()

    def look(self, number: int, target: Target, found: bool) -> None:
        """Look for a motif on the reverse strand.

        `found` tells whether the motif has a forward site in this text.
        """
        if found:
            self._letters.pop(number, None)
        elif self._letters.get(number, _MOST_LETTERS) < _MOST_LETTERS:
            self._letters[number] += len(target.codes)
            if len(self._motifs.motifs[number].locate(target, self._query).starts):
                self._reversed.add(number)
                self._letters[number] = _MOST_LETTERS

    def report(self) -> None:
        motifs, labels = self._motifs.motifs, self._motifs.labels
        numbers = sorted(self._reversed & self._letters.keys())
        if names := [labels[n][0] if labels else motifs[n].name for n in numbers]:
            logging.getLogger(__name__).info(
                "these match only on the other strand, which --strand both lists too: %s",
                some_names(names),
            )
