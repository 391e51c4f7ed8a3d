"""Count the pattern sites that are left out because they overlap, which ScanProsite would list."""

import logging

from ems.models.pattern.motif import PatternMotif
from ems.models.query import Query, Target
from ems.models.saved import MotifSet

_MOST_LETTERS = 20_000_000
"""The maximum number of positions checked for each pattern, since counting costs a second scan."""


class Overlaps:
    """A count of the sites that only `--all` lists."""

    def __init__(self, motifs: MotifSet, query: Query) -> None:
        self._motifs, self._query = motifs.motifs, query._replace(overlapping=True)
        patterns = [n for n, motif in enumerate(motifs.motifs) if motif.kind == PatternMotif.kind]
        # Each motif has its own entries, since threads look at several at once.
        self._letters = dict.fromkeys([] if query.overlapping else patterns, 0)
        self._left_out = dict(self._letters)

    def look(self, number: int, target: Target, stretch: range, listed: int) -> None:
        """Count a motif's sites that start in a stretch of the text, beyond those listed."""
        if listed and self._letters.get(number, _MOST_LETTERS) < _MOST_LETTERS:
            self._letters[number] += len(stretch)
            starts = self._motifs[number].locate(target, self._query).starts
            within = (starts >= stretch.start) & (starts < stretch.stop)
            self._left_out[number] += int(within.sum()) - listed

    def report(self) -> None:
        """Log the number of sites that were left out, if there are any."""
        if left_out := sum(self._left_out.values()):
            is_partial = max(self._letters.values()) >= _MOST_LETTERS
            logging.getLogger(__name__).info(
                "sites that overlap a listed one are left out; --all lists %s more",
                f"at least {left_out:,}" if is_partial else f"{left_out:,}",
            )
