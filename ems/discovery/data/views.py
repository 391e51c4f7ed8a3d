"""The ways to cut one text of cases and controls into units, each of which has a site or none.

    text      |    case     |    case     |    flank    |   genome    |
    whole     |      1      |      1      |      2      |      3      |
    summits   |  0 | 1 | 0  |  0 | 1 | 0  | 2 | 2 | 2 | 2 | 3 | 3 | 3 |

The numbers are the units' kinds: 0 is left out, 1 is a case, and each set of controls has its own.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.sample import Sample

LEFT_OUT, CASE = range(2)
NARROWEST = 25
"""Letters round a summit. Fewer would be narrower than a protein's footprint."""
SIGNPOST_STEP = 32
_LONGEST_PEAK = 5000

Cut = Callable[[Sample], tuple[Array, Array]]
"""From sequences to the starts of their units, and which of those count."""


class View(NamedTuple):
    bounds: Array
    """A site belongs to unit z if its middle lies from bounds[z] to bounds[z + 1]."""
    kinds: Array
    strata: Array
    """Units are compared only with others of their GC content."""
    window: int
    """The letters round the summit that a case has, or 0 for all."""
    signposts: Array
    """The unit of every SIGNPOST_STEP-th position, from which that of any other is soon found."""


def _whole(sample: Sample) -> tuple[Array, Array]:
    return sample.bounds[:-1], np.ones(len(sample), bool)


def _pieces(sample: Sample) -> tuple[Array, Array]:
    return _whole(sample.pieces)


def _middles(sample: Sample, window: int) -> tuple[Array, Array]:
    firsts, stops = sample.bounds[:-1], sample.bounds[1:] - 1
    start = np.maximum(firsts, (firsts + stops - window) // 2)
    starts = np.column_stack([firsts, start, np.minimum(stops, start + window)])
    return starts.ravel(), np.tile([False, True, False], len(sample))


def _known_letters(sample: Sample, cut: Cut) -> Array:
    """Of each unit that counts."""
    starts, counts = cut(sample)
    return np.asarray(np.diff(sample.known_before[np.append(starts, sample.bounds[-1])])[counts])


def _tiles(sample: Sample, sizes: Array) -> tuple[Array, Array]:
    """With these numbers of known letters, over and over. A tile may span several sequences."""
    total = int(sample.known_before[-1])
    edges = np.cumsum(np.tile(sizes, 1 + total // max(1, sizes.sum())))
    starts = np.append(0, np.searchsorted(sample.known_before, edges[edges < total]))
    return starts, np.ones(len(starts), bool)


def _alike(cases: Sample, controls: Sample) -> bool:
    ours, theirs = (
        np.percentile(_known_letters(s, _whole), [25, 50, 75]) for s in (cases, controls)
    )
    return bool(np.allclose(ours, theirs, rtol=0.25))


def _strata(codes: Codes, bounds: Array, is_case: Array) -> Array:
    """Bins of GC content. By Scott's rule they narrow as more cases would expose a bias."""
    strong, known = (
        np.diff(np.append(np.int32(0), np.cumsum(kind, dtype=np.int32))[bounds])
        for kind in ((codes == 1) | (codes == 2), codes < 4)
    )
    gc = strong / np.maximum(1, known)
    ours = gc[is_case & (known > 0)]
    width = 3.5 * ours.std() / len(ours) ** (1 / 3) if len(ours) else 0
    return np.asarray(gc // max(width, 0.01), np.int64)


def make_views(
    codes: Codes, samples: Sequence[Sample], summits: bool, controls_have_summits: bool
) -> Iterator[View]:
    """`codes` joins the samples, of which the first is the cases. The whole sequences come first.

    Controls are cut as the cases are. If that would give other lengths, or waste most of their
    letters, they are tiled in the lengths of the cases' units.
    """
    cases, cuts = samples[0], list[tuple[Cut, int]]([(_whole, 0)])
    window = int(np.median(np.diff(cases.bounds) - 1))
    while summits and (window := window // 2) >= NARROWEST:
        cuts.append((partial(_middles, window=window), window))
    if not summits and cases.pieces is not cases:
        cuts.append((_pieces, 0))
    alike = [_alike(cases, sample) for sample in samples]
    # Tiles would thin out sites that gather at the controls' own summits, and flatter the cases.
    centred = [
        controls_have_summits and np.median(np.diff(sample.bounds)) <= _LONGEST_PEAK
        for sample in samples
    ]
    offsets = np.cumsum([0, *(sample.bounds[-1] for sample in samples)])
    for cut, window in cuts:
        starts, kinds, sizes = [], [], _known_letters(cases, cut)
        for number, sample in enumerate(samples):
            same = not number or (centred[number] if window else alike[number])
            firsts, counts = cut(sample) if same else _tiles(sample, sizes)
            starts.append(firsts + offsets[number])
            kinds.append(counts * (CASE + number))
        bounds, kind = np.append(np.concatenate(starts), offsets[-1]), np.concatenate(kinds)
        strata = _strata(codes, bounds, kind == CASE) if cases.alphabet.is_nucleic else 0 * kind
        signposts = np.searchsorted(bounds, np.arange(0, bounds[-1], SIGNPOST_STEP), "right") - 1
        yield View(bounds, kind, strata, window, signposts.astype(np.int32))
