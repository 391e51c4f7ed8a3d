"""A profile's insertions, deletions and spacers, in terms of its most likely string."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.models.profile.columns import Profile

_BLANK_BITS = 0.2
"""The information content below which a column is part of a spacer, not of a box."""
_SHORTEST_FIXED = 4
"""The minimum number of uninformative columns that count as a spacer of fixed length."""
_FAINT_FRACTION = 1 / 3
"""The fraction of a profile's information below which `ungapped` blurs one side of a gap."""
_FEW_LENGTHS = 3
"""The number of lengths up to which a spacer is always captioned as a range."""
_AT_THE_EXTREMES = 0.9
"""The fraction of sites at a spacer's two extreme lengths above which only those are captioned."""


class Gap(NamedTuple):
    """An indel or a spacer, at the positions start:end of a profile's most likely string.

    A site has n letters there with probability lengths[n].
    """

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
        """The label under it in a logo, which is empty for a spacer of fixed length."""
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
    """Return a profile's gaps. A spacer includes the uninformative columns around its stretch."""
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
    """Return the frequencies of the most likely site's columns, for programs without gaps.

    A weak part beyond a gap would be misaligned in most sites. So it is averaged over the gap's
    lengths, as it would be if the sites were aligned on the rest.
    """
    matrix = profile.frequencies[profile.usual]
    for start, chances in profile.stretches:
        cut, information = int(profile.usual[:start].sum()), profile.information[profile.usual]
        for outward, part in ((-1, slice(0, cut)), (1, slice(cut, None))):
            if information[part].sum() < _FAINT_FRACTION * information.sum():
                margin = profile.blanks(reach := len(chances))
                padded = np.vstack([margin, matrix[part], margin])
                shifts = outward * (np.arange(reach) - np.argmax(chances))
                views = [np.roll(padded, shift, axis=0)[reach:-reach] for shift in shifts]
                matrix[part] = np.average(views, axis=0, weights=chances)
    return np.asarray(matrix)
