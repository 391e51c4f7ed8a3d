"""Controls from a genome: regions matched to the peaks in length, GC content and repeat content."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from ems.core.alphabet import Array
from ems.core.errors import warn
from ems.kernels.jit import kernel

_GC_LEVELS = 40
"""The number of steps to which GC content is rounded."""
_REPEAT_LEVELS = 4
"""The number of steps to which repeat content is rounded."""
_CONTROL_BP = 2_000_000
"""The total length of controls to aim for, in bp. At least one round is always drawn."""
_MOST_ROUNDS = 10
"""The maximum number of rounds, each of which draws one control for each peak."""
_TOLERANCE = 0.5
"""The amount by which a round's mean squared distance from the peaks may exceed the first's."""
_LENGTH_RATIO = 1.15
"""The ratio between successive length bins. The peaks of a bin draw from the same windows."""
_GC_PER_REPEAT_LEVEL = 2
"""The GC levels that one repeat level counts as: 25% more repeats is as far as 5% more GC."""
_STRONG, _WEAK, _LOWER = range(3)
"""The indices of the classes of base: G or C, A or T (U), and lowercase (soft-masked)."""
_CLASSES = np.array([np.isin(range(256), list(each)) for each in (b"CGcg", b"ATUatu", b"acgtu")])
"""A table of whether each byte belongs to each of those three classes."""

Kind = tuple[int, int]
"""A level of GC content, and one of repeat content, which is the fraction of lowercase bases."""


@kernel
def _count_classes(windows: Array, classes: Array, counts: Array) -> None:
    for row in range(len(windows)):
        strong = weak = lower = 0
        for letter in windows[row]:
            strong += classes[_STRONG, letter]
            weak += classes[_WEAK, letter]
            lower += classes[_LOWER, letter]
        counts[_STRONG, row], counts[_WEAK, row], counts[_LOWER, row] = strong, weak, lower


def _kinds(windows: Array) -> tuple[list[Kind], Array]:
    """Return the GC and repeat levels of each window, and whether it has no ambiguous base."""
    strong, weak, lower = counts = np.empty((len(_CLASSES), len(windows)), np.int64)
    _count_classes(windows, _CLASSES, counts)
    known = np.maximum(1, strong + weak)
    gc, repeats = np.rint(_GC_LEVELS * strong / known), np.rint(_REPEAT_LEVELS * lower / known)
    kinds = zip(gc.astype(int).tolist(), repeats.astype(int).tolist(), strict=True)
    return list(kinds), strong + weak == windows.shape[1]


def _distance(pair: tuple[Kind, Kind]) -> int:
    """Return the squared distance between two kinds."""
    (gc, repeats), (other_gc, other_repeats) = pair
    return (gc - other_gc) ** 2 + (_GC_PER_REPEAT_LEVEL * (repeats - other_repeats)) ** 2


def _rounds(
    peaks: list[bytes], pool: Array, rng: np.random.Generator
) -> Iterator[list[tuple[bytes, int]]]:
    """Yield endless rounds of (control, squared distance), one for each peak while windows last.

    The peaks must be of similar length. The closest kinds are paired first, and no window is
    reused.
    """
    width = max(map(len, peaks))
    windows = pool[: len(pool) // width * width].reshape(-1, width)
    kinds, whole = _kinds(windows)
    free: dict[Kind, list[int]] = defaultdict(list)
    wanted: dict[Kind, list[int]] = defaultdict(list)
    for number in rng.permutation(np.flatnonzero(whole)).tolist():
        free[kinds[number]].append(number)
    padded = np.frombuffer(b"".join(peak.ljust(width) for peak in peaks), np.uint8)
    for kind, peak in zip(_kinds(padded.reshape(-1, width))[0], peaks, strict=True):
        wanted[kind].append(len(peak))
    pairs = sorted(product(wanted, free), key=_distance)
    while True:
        waiting, taken = {kind: list(lengths) for kind, lengths in wanted.items()}, []
        for ours, theirs in pairs:
            while waiting[ours] and free[theirs]:
                region = windows[free[theirs].pop(), : waiting[ours].pop()]
                taken.append((region.tobytes(), _distance((ours, theirs))))
        yield taken


def matched_places(
    peaks: list[bytes], elsewhere: bytes, rng: np.random.Generator
) -> list[bytes] | None:
    """Return regions of `elsewhere` matched to the peaks, or warn and return None if too few."""
    by_length = defaultdict(list)
    for peak in filter(None, peaks):
        by_length[int(np.log(len(peak)) / np.log(_LENGTH_RATIO))].append(peak)
    total, pool = max(1, sum(map(len, peaks))), np.frombuffer(elsewhere, np.uint8)
    sources, start = [], 0
    for similar in by_length.values():
        stop = start + len(pool) * sum(map(len, similar)) // total
        sources.append(_rounds(similar, pool[start:stop], rng))
        start = stop
    regions: list[bytes] = []
    for copy in range(max(1, min(_MOST_ROUNDS, _CONTROL_BP // total))):
        taken = [each for source in sources for each in next(source)]
        mismatch = sum(distance for _, distance in taken)
        if not copy:
            count, allowed = len(taken), mismatch + _TOLERANCE * len(taken)
        # Rare kinds of region run out first. Further controls would then be worse matched.
        if len(taken) < count or mismatch > allowed:
            break
        regions += [region for region, _ in taken]
    if 2 * sum(len(region) for region in regions) < total:
        warn("the genome has too little room outside the peaks to take matched controls from")
        return None
    return regions
