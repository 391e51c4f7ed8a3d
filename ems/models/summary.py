"""A motif of any model, as tables and logos show it."""

from typing import NamedTuple

from ems.models.profile.columns import Profile
from ems.models.profile.gaps import Gap


class Summary(NamedTuple):
    profile: Profile
    d: int
    """The most edits of a site."""
    gaps: tuple[Gap, ...] = ()
