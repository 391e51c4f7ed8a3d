"""Cases beside their controls, and how a motif's sites fall among them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.sequences import BREAK
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.data.shuffles import shuffles
from ems.discovery.data.views import CASE, LEFT_OUT, View, make_views
from ems.enrichment.logrank import Separation, Units, case_shares, separation
from ems.kernels.jit import kernel
from ems.kernels.simd import LANES, shift_right
from ems.kernels.threads import checkpoint, slices
from ems.models.catalogue import Motif
from ems.models.profile.columns import Profile
from ems.models.profile.scores import PADDING, UNITS_PER_BIT, Text, padded, score_starts
from ems.models.query import Query, Target
from ems.models.strings.motif import StringMotif


class Matches(NamedTuple):
    """Every place in a contrast's text that resembles a motif. They may overlap."""

    starts: Array
    reverse: Array
    scores: Array
    width: int

    def take(self, which: Array) -> "Matches":
        return Matches(self.starts[which], self.reverse[which], self.scores[which], self.width)


class Ranking(NamedTuple):
    """The best site of each unit that has one, best first."""

    sites: Sites
    is_case: Array
    shares: Array
    """The chance, if the motif means nothing, that a case would stand at each rank."""

    def separation(self) -> Separation:
        return separation(self.sites.scores, self.is_case, self.shares)


@kernel
def _best_in_units(matches: Matches, bounds: Array, keys: Array, best: Array) -> None:
    """keys[z] becomes the score of unit z's best match and 20 random bits; best[z] its number.

    The bits break ties as a finer score would, so that a unit with more places gets more draws.
    """
    unit = 0
    for match in range(len(matches.starts)):
        middle = matches.starts[match] + matches.width // 2
        if middle < bounds[unit]:
            unit = 0  # The second strand starts.
        while middle >= bounds[unit + 1]:
            unit += 1
        key = matches.scores[match] << 20 | shift_right(middle * 0x5851F42D4C957F2D, 44)
        if key > keys[unit]:
            keys[unit], best[unit] = key, match


@dataclass(frozen=True, eq=False)
class Contrast:
    cases: Sample
    real_controls: tuple[Sample, ...]
    """One sample for each kind. With none, the controls are shuffles."""
    summits: bool
    """Whether the cases have summits at their middles."""
    controls_have_summits: bool
    kept_word: int
    """The length of the words that shuffles keep."""
    seed: int
    _units: dict[tuple[int, int], Units] = field(default_factory=dict, init=False)

    @property
    def is_shuffled(self) -> bool:
        return not self.real_controls

    @cached_property
    def _samples(self) -> tuple[Sample, ...]:
        controls = self.real_controls or [shuffles(self.cases, self.kept_word, self.seed)]
        return (self.cases, *controls)

    @cached_property
    def text(self) -> Text:
        """The cases and then the controls. No site may have an unknown letter."""
        return padded(np.concatenate([s.known_text.codes[:-PADDING] for s in self._samples]))

    @cached_property
    def views(self) -> list[View]:
        codes = self.text.codes
        return [*make_views(codes, self._samples, self.summits, self.controls_have_summits)]

    @cached_property
    def _runs(self) -> tuple[Array, Array]:
        """The starts and lengths of the runs of known letters, after an empty one."""
        edges = np.flatnonzero(np.diff(self.text.codes != BREAK, prepend=False))
        return np.append(0, edges[::2]), np.append(0, edges[1::2] - edges[::2])

    def units(self, view: int, width: int) -> Units:
        if (view, width) not in self._units:
            (bounds, kinds, strata, _), (starts, lengths) = self.views[view], self._runs
            fits, edges = np.maximum(0, lengths - width + 1), np.maximum(0, bounds - width // 2)
            run = np.searchsorted(starts, edges, "right") - 1
            before = (np.cumsum(fits) - fits)[run] + np.minimum(edges - starts[run], fits[run])
            places = np.diff(before) * (kinds != LEFT_OUT)
            self._units[view, width] = Units(kinds == CASE, strata, places)
        return self._units[view, width]

    @cached_property
    def unit_weights(self) -> list[Array]:
        """By view: 1 for a case, and for a control the number of cases that it stands for."""
        weights = []
        for is_case, strata, places in (self.units(view, 1) for view in range(len(self.views))):
            ours, theirs = (
                np.bincount(strata, side & (places > 0)) for side in (is_case, ~is_case)
            )
            ratios = ours / np.maximum(1, theirs) * ours.sum() / max(1, ours[theirs > 0].sum())
            weights.append(np.where(is_case, 1, ratios[strata]) * (places > 0))
        return weights

    def matches(self, model: Profile | StringMotif, bits: int = 3) -> Matches:
        """A profile's go down to so many bits. Up to an eighth of all places reach 3 by chance."""
        codes, query = self.text.codes, Query(self.cases.alphabet, self.cases.both_strands, True)
        if isinstance(model, StringMotif):
            hits, width = model.locate(Target(codes), query), len(model.name)
            starts = np.maximum(0, (hits.starts + hits.ends) // 2 - width // 2)
            order = np.argsort(starts, kind="stable")
            return Matches(
                starts[order], hits.reverse[order], model.d + 1 - hits.edits[order], width
            )
        found = []
        for reverse in query.strands:
            weights = (model.mirrored if reverse else model).weights
            for part in slices(len(codes) - PADDING, 1 << 17):
                checkpoint()
                text = self.text._replace(codes=codes[part.start : part.stop + PADDING])
                scores = score_starts(text, weights)[:-LANES]
                starts = np.flatnonzero(scores >= bits * UNITS_PER_BIT)
                found.append((starts + part.start, np.full(len(starts), reverse), scores[starts]))
        starts, strands, scores = map(np.concatenate, zip(*found, strict=True))
        return Matches(starts, strands, scores.astype(np.int64), int(model.usual.sum()))

    def ranking(self, matches: Matches, view: int, against: int | None = None) -> Ranking:
        """Against all controls, or the set with this number."""
        units, (bounds, kinds, *_) = self.units(view, matches.width), self.views[view]
        if against is not None:
            units = units._replace(places=units.places * np.isin(kinds, (CASE, CASE + 1 + against)))
        keys, best = np.zeros((2, len(kinds)), np.int64)
        _best_in_units(matches, bounds, keys, best)
        order = np.flatnonzero((keys > 0) & (units.places > 0))
        order = order[np.argsort(order - keys[order] * len(keys))]
        sites = Sites(order, *(column[best[order]] for column in matches[:3]))
        return Ranking(sites, units.is_case[order], case_shares(order, units))

    def log_wealths(self, matches: Matches) -> Array:
        """In each view."""
        views = range(len(self.views))
        return np.array([self.ranking(matches, view).separation().log_wealth for view in views])

    def hiding(self, gone: Array) -> "Contrast":
        """The same controls and units, with no room for a site at these positions of the text."""
        hidden, codes = replace(self), np.where(gone, np.uint8(BREAK), self.text.codes)
        vars(hidden).update(text=self.text._replace(codes=codes), views=self.views)
        return hidden

    def without(self, motif: Motif, margin: int) -> "Contrast":
        """With the motif's sites erased on both sides, and so many letters round each."""
        cases, *controls = (s.without(motif, margin) for s in (self.cases, *self.real_controls))
        # The Markov chain had learnt the motif's words, and would now be beaten by mere noise.
        cases = cases.in_context() if self.is_shuffled else cases
        return replace(self, cases=cases, real_controls=tuple(controls), seed=self.seed + 1)
