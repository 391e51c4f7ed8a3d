"""All the sequences that are compared, as one text: the user's input, and then any controls.

A pool finds a motif's matches, and holds the covariates of the regression. It has no response.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import BREAK
from ems.discovery.data.covariates import composition, site_counts
from ems.discovery.data.intervals import Grid, Interval
from ems.discovery.data.matches import Matches
from ems.discovery.data.sample import Sample, as_rows, fill_stretches
from ems.discovery.data.shuffles import shuffles
from ems.discovery.data.views import (
    INPUT,
    NARROWEST,
    WHOLE,
    Layout,
    View,
    interval_view,
    make_views,
)
from ems.kernels.simd import LANES
from ems.kernels.threads import checkpoint, slices
from ems.models.catalogue import Motif
from ems.models.hits import Hits, joined
from ems.models.matrix.windows import good_windows_of_many
from ems.models.profile.columns import Profile
from ems.models.profile.scores import PADDING, POINTS_PER_BIT, Text, score_starts
from ems.models.query import Query, Target
from ems.models.strings.motif import StringMotif

_LEAST_BITS = (3, 6)
"""The bounds on a match's minimum score, in bits. Up to 1/8 of positions reach 3 by chance."""
_CHANCE_MATCHES = 16
"""The number of chance matches per unit that the minimum score aims at, within those bounds."""
_LEAST_IN_PROTEINS = POINTS_PER_BIT
"""The minimum score of a match in proteins, in points.

A profile that is anchored at a terminus has one possible position, so a true site may score little.
"""
EDIT_SCORE = 3 * POINTS_PER_BIT
"""The points per edit: a string's match with e edits scores (d + 1 - e) times this."""
_SCORED_AT_ONCE = 1 << 17
"""The number of text positions that are scored in one block."""
_LOCATED_AT_ONCE = 1 << 21
"""The approximate number of text positions in which sites are located in one block."""


class Shuffling(NamedTuple):
    """The arguments from which the controls can be made again, where they are shuffles."""

    cases: Sample
    kept_word: int
    """The k for which the shuffles preserve k-mer counts."""
    seed: int

    def samples(self) -> list[Sample]:
        """Return the cases and their shuffles."""
        return [self.cases, shuffles(*self)]


def _one_text(samples: Sequence[Sample]) -> Text:
    """Concatenate samples, with a BREAK for each unknown letter, as no site may contain one."""
    size, room = samples[0].alphabet.size, sum(len(sample.codes) for sample in samples) + PADDING
    codes, start = np.full(room, BREAK, np.uint8), 0
    for sample in samples:
        np.copyto(codes[start:][: len(sample.codes)], sample.codes, where=sample.codes < size)
        start += len(sample.codes)
    return Text(codes, np.empty(0, np.int32))


@dataclass(frozen=True, eq=False)
class Pool:
    """One text, and the views that cut it into units. Masking a motif makes a new pool."""

    text: Text
    views: list[View]
    """The fixed views, and then one for each of `intervals`."""
    fixed_views: int
    """The number of views in which every motif is tested."""
    alphabet: Alphabet
    both_strands: bool
    shuffling: Shuffling | None
    layout: Layout
    listed: tuple[list[Array], ...] = ()
    """For each motif that is adjusted for, its covariates in each view."""
    intervals: list[Interval] = field(default_factory=list)
    """The intervals that have a view. All copies of the pool share this list and `views`."""
    _places: dict[tuple[int, int], Array] = field(default_factory=dict, init=False)
    _compositions: dict[int, Array] = field(default_factory=dict, init=False)

    @property
    def control_kinds(self) -> int:
        """The number of sets of controls."""
        return int(self.views[WHOLE].kinds[-1])

    def interval(self, view: int) -> Interval | None:
        """Return the interval of offsets that a view covers, or None for a fixed view."""
        return None if view < self.fixed_views else self.intervals[view - self.fixed_views]

    def cut_of(self, view: int) -> int:
        """Return the first view that has the same units. For a ranking's tail, it is `WHOLE`."""
        return WHOLE if self.views[view].tail else view

    @cached_property
    def windows(self) -> Codes:
        """The sequences as currently masked, by (units, offsets). They must be aligned windows."""
        whole, width = self.views[WHOLE], np.asarray(self.layout.windows).shape[1]
        return as_rows(self.text.codes, whole.starts, whole.stops, width)

    def backgrounds(self, view: int) -> Array | None:
        """Return each unit's parent sequence in a designed library, or None if there is none."""
        if not self.layout.backgrounds:
            return None
        units, firsts = self.views[view], np.cumsum([0, *map(len, self.layout.backgrounds)])
        return np.asarray(
            np.concatenate(self.layout.backgrounds)[firsts[units.kinds] + units.owners]
        )

    @cached_property
    def origins(self) -> Array | None:
        """The text position of each sequence's origin, or None if the input is not aligned."""
        if self.layout.origins is None:
            return None
        whole = self.views[WHOLE]
        offsets = np.full(len(whole.starts), int(np.median(self.layout.origins)))
        offsets[whole.kinds == INPUT] = self.layout.origins[whole.owners[whole.kinds == INPUT]]
        return np.asarray(whole.starts + offsets)

    @cached_property
    def grid(self) -> Grid:
        """The testable intervals of an aligned input."""
        whole, is_input = self.views[WHOLE], self.views[WHOLE].kinds == INPUT
        starts, stops = ((edges - self.origins)[is_input] for edges in (whole.starts, whole.stops))
        return Grid(Interval(int(starts.min()), int(stops.max())))

    @property
    def tests_intervals(self) -> bool:
        """Whether the cases and the controls can be compared in an interval."""
        return self.origins is not None and self.layout.compares_intervals

    def covers(self, interval: Interval) -> bool:
        """Return whether an interval contains the summit, so that the fixed views test it."""
        return self.layout.summits and interval.start <= 0 < interval.stop

    def view_of(self, interval: Interval) -> int:
        """Return the index of an interval's view, which is made if it is new."""
        if interval not in self.intervals:
            origins = np.asarray(self.origins)
            self.views.append(interval_view(self.views[WHOLE], origins, interval, self.layout))
            self.intervals.append(interval)
        return self.fixed_views + self.intervals.index(interval)

    def room_by_offset(self, units: Array, width: int) -> Array:
        """Return the expected number of sites at each offset, given one random site in each unit.

        `units` are indices of whole sequences.
        """
        starts, lengths = self._runs
        whole, (first, stop) = self.views[WHOLE], self.grid.extent
        weights = np.zeros(len(whole.starts))
        weights[units] = 1 / np.maximum(1, self.places(WHOLE, width)[units])
        owners = whole.units_at(starts)
        used = (lengths >= width) & (weights[owners] > 0)
        offsets = (starts + width // 2 - np.asarray(self.origins)[owners] - first)[used]
        rises = np.bincount(offsets, weights[owners][used], stop - first + 1)
        falls = np.bincount(offsets + lengths[used] - width + 1, weights[owners][used], len(rises))
        return np.maximum(0, np.cumsum(rises - falls)[:-1])

    def covariates(self, view: int) -> list[Array]:
        """Return a view's covariates: composition, and then site counts of each listed motif."""
        view = self.cut_of(view)
        if not self.interval(view):
            return [self._composition(view), *(columns[view] for columns in self.listed)]
        # An interval's units take the site counts of their whole sequences. A narrow one takes
        # their composition too, as its own would mostly be that of the site under test.
        units = self.views[WHOLE].units_at(self.views[view].starts)
        of_whole = [columns[units] for columns in self.covariates(WHOLE)]
        if self.views[view].window < NARROWEST:
            return of_whole
        return [self._composition(view), *of_whole[1:]]

    def _composition(self, view: int) -> Array:
        if view not in self._compositions:
            self._compositions[view] = composition(
                self.text.codes, self.views[view], self.views[WHOLE], self.alphabet
            )
        return self._compositions[view]

    @cached_property
    def _runs(self) -> tuple[Array, Array]:
        """The starts and lengths of the text's unmasked runs, after an empty sentinel run."""
        codes, changes = self.text.codes, [np.flatnonzero(self.text.codes[:1] != BREAK)]
        for part in slices(len(codes), _SCORED_AT_ONCE):
            is_known = codes[part.start : part.stop + 1] != BREAK
            changes.append(part.start + 1 + np.flatnonzero(np.diff(is_known)))
        edges = np.concatenate(changes)
        return np.append(0, edges[::2]), np.append(0, edges[1::2] - edges[::2])

    def places(self, view: int, width: int) -> Array:
        """Return, for each unit, the number of positions at which a site of this width fits."""
        view = self.cut_of(view)
        if (view, width) not in self._places:
            starts, lengths = self._runs
            fits = np.maximum(0, lengths - width + 1)
            earlier = np.cumsum(fits) - fits

            def places_before(middles: Array) -> Array:
                edges = np.maximum(0, middles - width // 2)
                run = np.searchsorted(starts, edges, "right") - 1
                return np.asarray(earlier[run] + np.minimum(edges - starts[run], fits[run]))

            places = places_before(self.views[view].stops) - places_before(self.views[view].starts)
            fits_16_bits = places.max(initial=0) <= np.iinfo(np.int16).max
            self._places[view, width] = places.astype(np.int16 if fits_16_bits else np.int32)
        return self._places[view, width]

    @cached_property
    def _target(self) -> Target:
        return Target(self.text.codes)

    def matrix_matches(self, scores: Array, least: int) -> Matches:
        """Return the windows that score `least` or more by a PWM of shape (columns, letters).

        Given a stack of PWMs, positions refer to one copy of the text for each PWM, laid end to
        end.
        """
        checkpoint()
        scores = scores.astype(np.int64).reshape(-1, *scores.shape[-2:])
        best = scores.max(axis=2, keepdims=True)
        losses, tops = best - scores, best.sum(axis=(1, 2))
        strands = [losses, losses[:, ::-1, ::-1]] if self.both_strands else [losses]
        most_lost = np.maximum(0, tops - least)
        found = [good_windows_of_many(self._target, each, most_lost) for each in strands]
        starts, lost = map(np.concatenate, zip(*found, strict=True))
        reverse = np.arange(len(starts)) >= len(found[0][0])
        top = tops[starts // len(self.text.codes)] if len(tops) > 1 else tops[0]
        return Matches(starts, reverse, np.maximum(1, top - lost), scores.shape[1])

    @cached_property
    def least_score(self) -> int:
        """The minimum score of a match, in points. Nearly every unit has lower ones by chance."""
        if not self.alphabet.is_nucleic:
            return _LEAST_IN_PROTEINS
        strands = 2 if self.both_strands else 1
        positions = strands * min(
            np.median(view.stops - view.starts) for view in self.views[: self.fixed_views]
        )
        bits = np.clip(np.log2(max(1, positions) / _CHANCE_MATCHES), *_LEAST_BITS)
        return round(float(bits) * POINTS_PER_BIT)

    def matches(self, profile: Profile, least: int | None = None) -> Matches:
        """Return a profile's matches that score `least` or more (by default, `least_score`)."""
        least = self.least_score if least is None else least
        if self.alphabet.is_nucleic and not profile.stretches:
            return self.matrix_matches(profile.weights.letters[:, : self.alphabet.size], least)
        codes, found = self.text.codes, []
        for reverse in Query(self.alphabet, self.both_strands).strands:
            weights = (profile.mirrored if reverse else profile).weights
            for part in slices(len(codes) - PADDING, _SCORED_AT_ONCE):
                checkpoint()
                text = self.text._replace(codes=codes[part.start : part.stop + PADDING])
                scores = score_starts(text, weights)[:-LANES]
                starts = np.flatnonzero(scores >= least)
                found.append((starts + part.start, np.full(len(starts), reverse), scores[starts]))
        starts, strands, scores = map(np.concatenate, zip(*found, strict=True))
        return Matches(starts, strands, scores.astype(np.int64), int(profile.usual.sum()))

    def _located(self, motif: Motif) -> Iterator[Hits]:
        """Yield a motif's sites, overlapping ones included, in blocks that end with a BREAK."""
        codes, query = self.text.codes, Query(self.alphabet, self.both_strands, overlapping=True)
        breaks = self._runs[0] + self._runs[1]
        steps = np.arange(_LOCATED_AT_ONCE, breaks[-1], _LOCATED_AT_ONCE)
        edges = [0, *np.unique(breaks[np.searchsorted(breaks, steps)]).tolist(), len(codes)]
        for first, stop in pairwise(edges):
            hits = motif.locate(Target(codes[first:stop]), query)
            yield hits._replace(starts=hits.starts + first, ends=hits.ends + first)

    def string_matches(self, motif: StringMotif) -> Matches:
        """Return the matches of an (l,d) string. Those with fewer edits score higher."""
        hits, width = joined(self._located(motif)), len(motif.name)
        starts = np.maximum(0, (hits.starts + hits.ends) // 2 - width // 2)
        scores = EDIT_SCORE * (motif.d + 1 - hits.edits.astype(np.int64))
        return Matches(starts, hits.reverse, scores, width).take(np.argsort(starts, kind="stable"))

    def masking(self, starts: Array, ends: Array) -> "Pool":
        """Return the pool with these ranges of the text masked. The units stay the same."""
        codes = self.text.codes.copy()
        fill_stretches(codes, starts, ends, BREAK)
        return replace(self, text=self.text._replace(codes=codes))

    def without(self, motif: Motif, margin: int) -> "Pool":
        """Return the pool with a motif's sites masked, and `margin` positions on either side."""
        hits, whole = joined(self._located(motif)), self.views[WHOLE]
        first, last = whole.units_at(hits.starts), whole.units_at(hits.ends - 1)
        starts = np.maximum(hits.starts - margin, whole.starts[first])
        return self.masking(starts, np.minimum(hits.ends + margin, whole.stops[last]))

    def reshuffled(self, cases: Sample) -> "Pool":
        """Return the pool of `cases`, which are the same cases further masked, and new shuffles."""
        assert self.shuffling is not None
        shuffling = self.shuffling._replace(cases=cases, seed=self.shuffling.seed + 1)
        return replace(self, text=_one_text(shuffling.samples()), shuffling=shuffling, listed=())

    def adjusted_for(self, matches: Matches, threshold: int) -> "Pool":
        """Return the pool with a motif's matches among the covariates."""
        cuts = (view for view in self.views[: self.fixed_views] if not view.tail)
        columns = [site_counts(matches, view, threshold) for view in cuts]
        return replace(self, listed=(*self.listed, columns))


def make_pool(
    samples: Sequence[Sample],
    layout: Layout,
    shuffling: Shuffling | None,
    whole_input: Sample | None = None,
) -> Pool:
    """Return the pool of the input, which is the first sample, and of each set of controls.

    If the first sample is only a part of the input, pass `whole_input` so that the views are the
    same.
    """
    cases = samples[0]
    views = [*make_views(samples, layout, cases if whole_input is None else whole_input)]
    views += [views[WHOLE]._replace(tail=tail) for tail in layout.tails]
    return Pool(
        _one_text(samples), views, len(views), cases.alphabet, cases.both_strands, shuffling, layout
    )
