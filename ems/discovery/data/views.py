"""Views: ways to cut the text of cases and controls into units, the observations of a test.

    text      |    case     |    case     |    flank    |   genome    |
    whole     |      0      |      0      |      1      |      2      |
    summits        | 0 |         | 0 |    | 1 | 1 | 1 | 1 | 2 | 2 | 2 |

The numbers are the units' kinds: 0 is the user's input, and each set of controls has its own.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.intervals import Interval
from ems.discovery.data.sample import Sample

INPUT = 0
"""The kind of the units that come from the user's input."""
WHOLE = 0
"""The index of the view that has whole sequences."""
NARROWEST = 25
"""The minimum width of a window around a summit, in bp: about a protein's footprint."""
_LENGTH_TOLERANCE = 0.25
"""The relative difference within which two sets' length quartiles count as similar."""
_QUARTILES = (25, 50, 75)
_NEARLY_EQUAL = 0.97
"""The ratio down to which two interquartile ranges that just miss still count as overlapping."""
_AMPLE_TILES = 100_000
"""The number of control tiles beyond which more add time and hardly any power.

More are used only if the cases are more numerous still.
"""

Spans = tuple[Array, Array]
"""The starts and stops of units."""
Cut = Callable[[Sample], Spans]


class View(NamedTuple):
    """One way to cut the text into units."""

    starts: Array
    stops: Array
    """A site belongs to unit z if its middle lies from starts[z] to stops[z]."""
    kinds: Array
    """The set that each unit comes from: `INPUT`, or the number of a set of controls."""
    owners: Array
    """The sequence, among those of its kind, in which each unit starts."""
    window: int
    """The width of each unit around its summit or in its interval, or 0 if it is not a window."""
    has_own_lengths: bool = False
    """Whether the units keep their natural lengths, so that length is a covariate."""
    tail: float = 0.0
    """The fraction of a ranking that is compared with the rest, or 0 if the view is not a tail."""

    def units_at(self, positions: Array) -> Array:
        """Return the unit of each position, or -1 for one that lies in none."""
        units = np.searchsorted(self.starts, positions, "right") - 1
        return np.where(positions < self.stops[units], units, -1)


class Layout(NamedTuple):
    """The properties of the sequences that decide which views they get."""

    summits: bool = False
    """Whether the input has summits, around which narrower windows are tested."""
    controls_have_summits: bool = False
    pieces: bool = True
    """Whether a long sequence may also be cut into several units."""
    origins: Array | None = None
    """For an aligned input, the position in each sequence from which offsets are measured."""
    controls_are_aligned: bool = False
    """Whether the user's controls have the same origins."""
    compares_intervals: bool = True
    """Whether intervals are tested. They are not if the controls' origins are unknown."""
    summit_letters: Array | None = None
    """The position of the summit in each input sequence, or None if it is the middle."""
    tails: tuple[float, ...] = ()
    """The tested tails of a ranking, as fractions. Each gets a view of whole sequences."""
    windows: Codes | None = None
    """The input by (sequences, offsets), if its columns and those of the controls are aligned."""
    backgrounds: tuple[Array, ...] = ()
    """By kind, each sequence's parent in a designed library, numbered from 1, or 0 for none."""


def _whole(sample: Sample) -> Spans:
    return sample.bounds[:-1], sample.bounds[1:]


def _pieces(sample: Sample) -> Spans:
    return _whole(sample.pieces)


def around_summits(sample: Sample, window: int, summit_letters: Array | None) -> Spans:
    """Return the span of `window` positions around each sequence's summit, or else its middle."""
    firsts, stops = sample.bounds[:-1], sample.bounds[1:] - 1
    if summit_letters is None:
        starts = (firsts + stops - window) // 2
    else:
        starts = firsts + summit_letters[: len(sample)] - window // 2
    return np.clip(starts, firsts, stops), np.clip(starts + window, firsts, stops)


def _known_letters(sample: Sample, cut: Cut) -> Array:
    starts, stops = cut(sample)
    return np.asarray(sample.known_before[stops] - sample.known_before[starts])


def _tiles(sample: Sample, sizes: Array) -> Spans:
    """Return tiles whose unmasked lengths cycle through `sizes`. A tile may span sequences."""
    total = int(sample.known_before[-1])
    edges = np.cumsum(np.tile(sizes, 1 + total // max(1, sizes.sum())))
    edges = edges[edges < total].astype(sample.known_before.dtype)
    starts = np.append(0, np.searchsorted(sample.known_before, edges))
    return starts, np.append(starts[1:], sample.bounds[-1])


def have_similar_lengths(ours: Array, theirs: Array) -> bool:
    """Return whether two sets of lengths overlap and have similar quartiles, ignoring zeros."""
    filled = (lengths[lengths > 0] if lengths.any() else lengths for lengths in (ours, theirs))
    ours, theirs = (np.percentile(lengths, _QUARTILES) for lengths in filled)
    is_apart = _NEARLY_EQUAL * max(ours[0], theirs[0]) > min(ours[2], theirs[2])
    return bool(np.allclose(ours, theirs, rtol=_LENGTH_TOLERANCE)) and not is_apart


def _have_similar_known_lengths(cases: Sample, controls: Sample) -> bool:
    """Return whether two samples' sequences have similar unmasked lengths."""
    return have_similar_lengths(_known_letters(cases, _whole), _known_letters(controls, _whole))


def _overlap(cases: Sample, controls: Sample) -> bool:
    """Return whether the interquartile ranges of two samples' lengths overlap."""
    ours, theirs = (np.percentile(np.diff(each.bounds), _QUARTILES) for each in (cases, controls))
    return bool(max(ours[0], theirs[0]) < min(ours[2], theirs[2]))


def _control_spans(cases: Sample, controls: Sample, cut: Cut, window: int, layout: Layout) -> Spans:
    """Return the controls' units: cut as the cases are, or else tiled to the cases' lengths.

    Tiles are used where the same cut would give other lengths, or leave most of the controls
    unused.
    """
    if not window:
        if _have_similar_known_lengths(cases, controls):
            return cut(controls)
        return _tiles(controls, _known_letters(cases, cut))
    # Tiles would dilute sites enriched at the controls' own summits, and so favour the cases.
    if layout.controls_have_summits:
        return cut(controls)
    starts, stops = _tiles(controls, _known_letters(cases, cut))
    # An odd step avoids picking the same tiles of every sequence.
    step = math.ceil(len(starts) / max(_AMPLE_TILES, len(cases)))
    if step % 2 == 0:
        step += 1
    return starts[::step], stops[::step]


def interval_view(whole: View, origins: Array, interval: Interval, layout: Layout) -> View:
    """Return a view of the same offsets in every sequence.

    Controls with no origins of their own are cut into tiles, as those with no summits are.
    """
    width, lengths = interval.stop - interval.start, whole.stops - whole.starts
    is_tiled = (whole.kinds != INPUT) & (not layout.controls_are_aligned)
    most_tiles = max(1, _AMPLE_TILES // max(1, is_tiled.sum()))
    counts = np.where(is_tiled, np.clip(lengths // width, 1, most_tiles), 1)
    units = np.repeat(np.arange(len(counts)), counts)
    tiles = np.arange(len(units)) - np.repeat(np.cumsum(counts) - counts, counts)
    margins = np.maximum(0, lengths - counts * width) // 2
    firsts = np.where(is_tiled, whole.starts + margins, origins + interval.start)
    starts = firsts[units] + tiles * width
    bounds = whole.starts[units], whole.stops[units]
    stops, starts = np.clip(starts + width, *bounds), np.clip(starts, *bounds)
    return View(starts, stops, whole.kinds[units], whole.owners[units], width)


def _cuts(cases: Sample, layout: Layout) -> Iterator[tuple[Cut, int]]:
    """Yield the way to cut each view, with its window."""
    yield _whole, 0
    window = int(np.median(np.diff(cases.bounds) - 1))
    while layout.summits and (window := window // 2) >= NARROWEST:
        yield partial(around_summits, window=window, summit_letters=layout.summit_letters), window
    if layout.pieces and not layout.summits and cases.pieces is not cases:
        yield _pieces, 0


def make_views(samples: Sequence[Sample], layout: Layout, whole_input: Sample) -> Iterator[View]:
    """Yield the views of samples that lie end to end.

    The first sample is the user's input, or a part of it, which gets the same views as the whole.
    """
    samples = [replace(sample) for sample in samples]  # So that what they cache is freed again.
    cases = samples[0]
    own_lengths = all(
        _have_similar_known_lengths(cases, controls) and _overlap(cases, controls)
        for controls in samples[1:]
    )
    for cut, window in _cuts(replace(whole_input), layout):
        parts, offset = [], 0
        for kind, sample in enumerate(samples):
            if kind == INPUT:
                starts, stops = cut(cases)
            else:
                starts, stops = _control_spans(cases, sample, cut, window, layout)
            kinds = np.full(len(starts), kind, np.uint8)
            parts.append((starts + offset, stops + offset, kinds, sample.units(starts)))
            offset += int(sample.bounds[-1])
        starts, stops, kinds, owners = map(np.concatenate, zip(*parts, strict=True))
        yield View(starts, stops, kinds, owners, window, own_lengths and not window)
