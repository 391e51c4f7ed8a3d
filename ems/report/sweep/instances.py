"""The instances of a sweep, and the sets of them that make a curve or a grid."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ems.report.sweep import ems2_paper

AXES = {"l": ("l",), "d": ("d",), "ld": ("d", "l"), "n": ("n",), "m": ("m",)}
"""The possible horizontal axes of a curve, and the parameters that vary along each."""
_SIZES = ("l", "d", "n", "m")


class Instance(NamedTuple):
    label: str
    l: int
    d: int
    n: int
    m: int
    setting: tuple[str, ...]
    """A tag for each other option that differs from its default, such as hamming."""
    sample: str = ""
    """The name of the user's file, if the sequences were not generated."""

    def place(self, axis: str) -> tuple[int, ...]:
        return tuple(getattr(self, size) for size in AXES[axis])

    def all_but(self, axis: str) -> str:
        """Describe what stays the same along an axis."""
        sizes = [size for size in _SIZES if size not in AXES[axis]]
        if self.sample:
            sizes = [size for size in sizes if size in "ld"]
        words = [self.sample, *(f"{size} = {getattr(self, size):,}" for size in sizes)]
        return ", ".join(filter(None, [*words, *self.setting]))

    @property
    def is_the_papers(self) -> bool:
        """Whether the instance has the setting of the EMS2 paper, so that results compare."""
        usual = (self.n, self.m) == (20, 600) and set(self.setting) <= {"substitutions"}
        return usual and not self.sample

    @property
    def has_published_times(self) -> bool:
        """Whether the EMS2 paper gives its programs' times for this instance."""
        return self.is_the_papers and (self.l, self.d) in ems2_paper.SECONDS


def series(instances: Iterable[Instance], axis: str) -> dict[str, list[Instance]]:
    """Return each set of instances that differ only along the axis, by what they have in common."""
    groups = defaultdict(list)
    for instance in sorted(instances, key=lambda each: each.place(axis)):
        groups[instance.all_but(axis)].append(instance)
    return {title: group for title, group in groups.items() if len(group) > 1}


def curves(instances: Iterable[Instance]) -> dict[str, dict[str, list[Instance]]]:
    """Return the series of instances for each axis that was swept.

    Papers often raise l and d together. The joint (l,d) axis is used where the separate l and d
    axes would leave some instances out.
    """
    found = {axis: series(instances, axis) for axis in AXES}
    on_a_curve = {each for axis in "ld" for group in found[axis].values() for each in group}
    found["ld"] = {title: group for title, group in found["ld"].items() if set(group) - on_a_curve}
    return {axis: groups for axis, groups in found.items() if groups}
