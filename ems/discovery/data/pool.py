"""All the sequences that are compared, as one text: the user's input, and then any controls.

A pool knows where motifs lie, and what the regression allows for. It knows nothing of the response.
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
"""The range of a match's lowest score. Up to an eighth of all places reach 3 bits by chance."""
_CHANCE_MATCHES = 16
"""Within that range, chance gives a unit at most so many."""
_LEAST_IN_PROTEINS = POINTS_PER_BIT
"""A profile that is pinned to a terminus has one place, so a true site may score very little."""
EDIT_SCORE = 3 * POINTS_PER_BIT
"""A string's match scores this, and as much again for each of its edits that is not needed."""
_SCORED_AT_ONCE, _LOCATED_AT_ONCE = 1 << 17, 1 << 21


class Shuffling(NamedTuple):
    """How to make the controls afresh, where they are shuffles."""

    cases: Sample
    kept_word: int
    seed: int

    def samples(self) -> list[Sample]:
        """Return the cases and their shuffles."""
        return [self.cases, shuffles(*self)]


def _one_text(samples: Sequence[Sample]) -> Text:
    """Join samples, with a BREAK for each unknown letter, as no site may have one."""
    size, room = samples[0].alphabet.size, sum(len(sample.codes) for sample in samples) + PADDING
    codes, start = np.full(room, BREAK, np.uint8), 0
    for sample in samples:
        np.copyto(codes[start:][: len(sample.codes)], sample.codes, where=sample.codes < size)
        start += len(sample.codes)
    return Text(codes, np.empty(0, np.int32))


@dataclass(frozen=True, eq=False)
class Pool:
    """One text, and the views that cut it into units. Hiding a motif makes a new pool."""

    text: Text
    views: list[View]
    """The fixed ones, and then one for each of `intervals`."""
    fixed_views: int
    """The number of views in which every motif is tested."""
    alphabet: Alphabet
    both_strands: bool
    shuffling: Shuffling | None
    layout: Layout
    listed: tuple[list[Array], ...] = ()
    """For each motif that is allowed for, its covariates in each view."""
    intervals: list[Interval] = field(default_factory=list)
    """Those that have a view. All copies of the pool add to this list and to `views`."""
    _places: dict[tuple[int, int], Array] = field(default_factory=dict, init=False)
    _compositions: dict[int, Array] = field(default_factory=dict, init=False)

    @property
    def control_kinds(self) -> int:
        """The number of sets of controls."""
        return int(self.views[WHOLE].kinds[-1])

    def interval(self, view: int) -> Interval | None:
        """Return the offsets that a view's units have, unless it is a fixed one."""
        return None if view < self.fixed_views else self.intervals[view - self.fixed_views]

    def cut_of(self, view: int) -> int:
        """Return the first view that has the same units. That of a tail has whole sequences."""
        return WHOLE if self.views[view].tail else view

    @cached_property
    def windows(self) -> Codes:
        """The whole units as they now stand, by (units, offsets), if the layout has windows."""
        whole, width = self.views[WHOLE], np.asarray(self.layout.windows).shape[1]
        return as_rows(self.text.codes, whole.starts, whole.stops, width)

    def backgrounds(self, view: int) -> Array | None:
        """Return the background that each unit is a design on, if any is one."""
        if not self.layout.backgrounds:
            return None
        units, firsts = self.views[view], np.cumsum([0, *map(len, self.layout.backgrounds)])
        return np.asarray(
            np.concatenate(self.layout.backgrounds)[firsts[units.kinds] + units.owners]
        )

    @cached_property
    def origins(self) -> Array | None:
        """Where positions are counted from in each whole unit, if the input is aligned."""
        if self.layout.origins is None:
            return None
        whole = self.views[WHOLE]
        offsets = np.full(len(whole.starts), int(np.median(self.layout.origins)))
        offsets[whole.kinds == INPUT] = self.layout.origins[whole.owners[whole.kinds == INPUT]]
        return np.asarray(whole.starts + offsets)

    @cached_property
    def grid(self) -> Grid:
        """The intervals of an aligned input."""
        whole, is_input = self.views[WHOLE], self.views[WHOLE].kinds == INPUT
        starts, stops = ((edges - self.origins)[is_input] for edges in (whole.starts, whole.stops))
        return Grid(Interval(int(starts.min()), int(stops.max())))

    @property
    def tests_intervals(self) -> bool:
        """Whether the cases and the controls can be compared in an interval."""
        return self.origins is not None and self.layout.compares_intervals

    def covers(self, interval: Interval) -> bool:
        """Return whether the fixed views, round the summits, make one of this interval needless."""
        return self.layout.summits and interval.start <= 0 < interval.stop

    def view_of(self, interval: Interval) -> int:
        """Return the number of an interval's view, which is made if it is new."""
        if interval not in self.intervals:
            origins = np.asarray(self.origins)
            self.views.append(interval_view(self.views[WHOLE], origins, interval, self.layout))
            self.intervals.append(interval)
        return self.fixed_views + self.intervals.index(interval)

    def room_by_offset(self, units: Array, width: int) -> Array:
        """Return the sites to expect at each offset, if some whole units had one each."""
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
        """Return the units' composition, and then their sites of each listed motif."""
        view = self.cut_of(view)
        if not self.interval(view):
            return [self._composition(view), *(columns[view] for columns in self.listed)]
        # An interval's units take the sites of their whole sequences. A narrow one takes their
        # composition too, as its own letters would be those of the site that is tested.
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
        """The starts and lengths of the runs of known letters, after an empty one."""
        codes, changes = self.text.codes, [np.flatnonzero(self.text.codes[:1] != BREAK)]
        for part in slices(len(codes), _SCORED_AT_ONCE):
            is_known = codes[part.start : part.stop + 1] != BREAK
            changes.append(part.start + 1 + np.flatnonzero(np.diff(is_known)))
        edges = np.concatenate(changes)
        return np.append(0, edges[::2]), np.append(0, edges[1::2] - edges[::2])

    def places(self, view: int, width: int) -> Array:
        """Return, for each unit, the number of places at which a site of this width could lie."""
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
        """Return the windows that score at least so much by a table of (columns, letters).

        A stack of tables is matched in as many copies of the text, which lie end to end.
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
        """The score of a match. One that nearly every unit has by chance would only cost time."""
        if not self.alphabet.is_nucleic:
            return _LEAST_IN_PROTEINS
        strands = 2 if self.both_strands else 1
        places = strands * min(
            np.median(view.stops - view.starts) for view in self.views[: self.fixed_views]
        )
        bits = np.clip(np.log2(max(1, places) / _CHANCE_MATCHES), *_LEAST_BITS)
        return round(float(bits) * POINTS_PER_BIT)

    def matches(self, profile: Profile, least: int | None = None) -> Matches:
        """Return the starts from which a profile scores at least so much, or `least_score`."""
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
        """Yield a motif's overlapping sites, in parts of the text that end with a BREAK."""
        codes, query = self.text.codes, Query(self.alphabet, self.both_strands, overlapping=True)
        breaks = self._runs[0] + self._runs[1]
        steps = np.arange(_LOCATED_AT_ONCE, breaks[-1], _LOCATED_AT_ONCE)
        edges = [0, *np.unique(breaks[np.searchsorted(breaks, steps)]).tolist(), len(codes)]
        for first, stop in pairwise(edges):
            hits = motif.locate(Target(codes[first:stop]), query)
            yield hits._replace(starts=hits.starts + first, ends=hits.ends + first)

    def string_matches(self, motif: StringMotif) -> Matches:
        """Return a string's sites, which score by how few edits they have."""
        hits, width = joined(self._located(motif)), len(motif.name)
        starts = np.maximum(0, (hits.starts + hits.ends) // 2 - width // 2)
        scores = EDIT_SCORE * (motif.d + 1 - hits.edits.astype(np.int64))
        return Matches(starts, hits.reverse, scores, width).take(np.argsort(starts, kind="stable"))

    def masking(self, starts: Array, ends: Array) -> "Pool":
        """Return the same units, with no room for a site in these stretches of the text."""
        codes = self.text.codes.copy()
        fill_stretches(codes, starts, ends, BREAK)
        return replace(self, text=self.text._replace(codes=codes))

    def without(self, motif: Motif, margin: int) -> "Pool":
        """Return the pool with a motif's sites hidden, and so many letters round each."""
        hits, whole = joined(self._located(motif)), self.views[WHOLE]
        first, last = whole.units_at(hits.starts), whole.units_at(hits.ends - 1)
        starts = np.maximum(hits.starts - margin, whole.starts[first])
        return self.masking(starts, np.minimum(hits.ends + margin, whole.stops[last]))

    def reshuffled(self, cases: Sample) -> "Pool":
        """Return the pool of the same cases with some letters masked, and of fresh shuffles."""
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
    """Pool the input, which comes first, with each set of controls.

    If that is only a part of the input, give the whole too.
    """
    cases = samples[0]
    views = [*make_views(samples, layout, cases if whole_input is None else whole_input)]
    views += [views[WHOLE]._replace(tail=tail) for tail in layout.tails]
    return Pool(
        _one_text(samples), views, len(views), cases.alphabet, cases.both_strands, shuffling, layout
    )
