"""A profile's insertions, deletions and spacers, in terms of its most likely string."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.models.profile.columns import Profile

_BLANK_BITS = 0.2
"""A column with less information is part of a spacer, not of a box."""
_SHORTEST_FIXED = 4
_FAINT = 1 / 3
"""Of a profile's information."""
_FEW_LENGTHS, _AT_THE_EXTREMES = 3, 0.9
"""A spacer with more lengths, and this fraction of its sites at the extremes, has just those."""


class Gap(NamedTuple):
    """Where the string has the letters [start:end], a site has n letters with chance lengths[n]."""

    start: int
    end: int
    lengths: dict[int, float]

    @property
    def kind(self) -> str:
        if max(self.lengths) > 1:
            return "spacer"
        return "insertion" if self.start == self.end else "deletion"

    @property
    def caption(self) -> str:
        """What a logo says under it, which is nothing for a spacer of one length."""
        if self.kind == "insertion":
            return f"+1 in {self.lengths[1]:.0%}"
        if self.kind == "deletion":
            return f"-1 in {self.lengths[0]:.0%}"
        least, most = min(self.lengths), max(self.lengths)
        if least == most:
            return ""
        at_extremes = self.lengths[least] + self.lengths[most]
        has_two = len(self.lengths) > _FEW_LENGTHS and at_extremes > _AT_THE_EXTREMES
        return f"spacer of {least} {'or' if has_two else 'to'} {most}"


def _blank_runs(profile: Profile) -> list[list[int]]:
    edges = np.diff(profile.information < _BLANK_BITS, prepend=False, append=False)
    return list(np.flatnonzero(edges).reshape(-1, 2).tolist())


def profile_gaps(profile: Profile) -> list[Gap]:
    """Return a profile's gaps. A spacer takes in the blank columns around its optional ones."""
    letters_before = np.append(0, np.cumsum(profile.usual)).tolist()
    gaps, alone = [], list(profile.stretches)
    for start, stop in _blank_runs(profile):
        inside = [s for s in alone if start <= s.start and s.stop <= stop]
        between_boxes = start > 0 and stop < len(profile) and stop - start >= _SHORTEST_FIXED
        if between_boxes or any(len(s.chances) > 2 for s in inside):
            chances, least = np.ones(1), stop - start
            for stretch in inside:
                chances, least = (
                    np.convolve(chances, stretch.chances),
                    least - len(stretch.chances) + 1,
                )
                alone.remove(stretch)
            lengths = dict(enumerate(chances.tolist(), least))
            gaps.append(Gap(letters_before[start], letters_before[stop], lengths))
    gaps += [
        Gap(letters_before[s.start], letters_before[s.stop], dict(enumerate(s.chances)))
        for s in alone
    ]
    return sorted(gaps, key=lambda gap: gap[:2])


def ungapped(profile: Profile) -> Array:
    """Return the usual columns' frequencies, for programs that know no gaps.

    A faint part beyond a stretch would mislead those in most sites, so it is blurred, just as it is
    when the sites are aligned on the rest.
    """
    matrix = profile.frequencies[profile.usual]
    for start, chances in profile.stretches:
        cut, information = int(profile.usual[:start].sum()), profile.information[profile.usual]
        for outward, part in ((-1, slice(0, cut)), (1, slice(cut, None))):
            if information[part].sum() < _FAINT * information.sum():
                margin = profile.blanks(reach := len(chances))
                padded = np.vstack([margin, matrix[part], margin])
                shifts = outward * (np.arange(reach) - np.argmax(chances))
                views = [np.roll(padded, shift, axis=0)[reach:-reach] for shift in shifts]
                matrix[part] = np.average(views, axis=0, weights=chances)
    return np.asarray(matrix)
