"""A motif of any model, as tables and logos show it."""

from typing import NamedTuple

from ems.models.profile.columns import Profile
from ems.models.profile.gaps import Gap


class Summary(NamedTuple):
    profile: Profile
    d: int
    """A string's edit budget, or the most edits of any site of a profile."""
    gaps: tuple[Gap, ...] = ()
