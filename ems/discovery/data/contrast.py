"""Cases beside their controls, and how a motif's sites fall among them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.sequences import BREAK
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.data.shuffles import shuffles
from ems.discovery.data.views import CASE, LEFT_OUT, SIGNPOST_STEP, View, make_views
from ems.enrichment.logrank import Separation, Units, case_shares, make_units, separation
from ems.kernels.jit import kernel
from ems.kernels.simd import LANES
from ems.kernels.threads import checkpoint, slices
from ems.models.catalogue import Motif
from ems.models.profile.columns import Profile
from ems.models.profile.scores import PADDING, UNITS_PER_BIT, Text, padded, score_starts
from ems.models.query import Query, Target
from ems.models.strings.motif import StringMotif


class Matches(NamedTuple):
    """Every place in a contrast's text that resembles a motif, best first. They may overlap."""

    starts: Array
    reverse: Array
    scores: Array
    width: int

    def take(self, which: Array) -> "Matches":
        return Matches(self.starts[which], self.reverse[which], self.scores[which], self.width)


def sorted_matches(starts: Array, reverse: Array, scores: Array, width: int) -> Matches:
    """Random bits break ties as a finer score would: a unit with more places gets more draws."""
    bits = (starts + width // 2) * 0x5851F42D4C957F2D >> 44 & 0xFFFFF
    keys, count = scores.astype(np.int64) << 20 | bits, len(starts)
    order = np.sort(np.arange(count) - keys * count) % max(1, count)
    return Matches(starts[order], reverse[order], keys[order] >> 20, width)


class Ranking(NamedTuple):
    """The best site of each unit that has one, best first."""

    sites: Sites
    is_case: Array
    shares: Array
    """The chance, if the motif means nothing, that a case would stand at each rank."""

    def separation(self) -> Separation:
        return separation(self.sites.scores, self.is_case, self.shares)


@kernel
def _best_in_units(matches: Matches, view: View, done: Array, sites: Sites) -> int:
    """List the first match of each unit that is not marked `done`. Return how many there are."""
    count = 0
    for match in range(len(matches.starts)):
        middle = min(matches.starts[match] + matches.width // 2, view.bounds[-1] - 1)
        unit = view.signposts[middle // SIGNPOST_STEP]
        while middle >= view.bounds[unit + 1]:
            unit += 1
        sites.units[count], sites.starts[count] = unit, matches.starts[match]
        sites.reverse[count], sites.scores[count] = matches.reverse[match], matches.scores[match]
        count += not done[unit]
        done[unit] = True
    return count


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
    _units: dict[tuple[int, int, int | None], Units] = field(default_factory=dict, init=False)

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

    def units(self, view: int, width: int, against: int | None = None) -> Units:
        """With all controls, or only the set with this number."""
        if (key := (view, width, against)) not in self._units:
            (bounds, kinds, strata, *_), (starts, lengths) = self.views[view], self._runs
            fits, edges = np.maximum(0, lengths - width + 1), np.maximum(0, bounds - width // 2)
            run = np.searchsorted(starts, edges, "right") - 1
            before = (np.cumsum(fits) - fits)[run] + np.minimum(edges - starts[run], fits[run])
            wanted = kinds != LEFT_OUT if against is None else kinds == CASE + 1 + against
            places = np.diff(before) * (wanted | (kinds == CASE))
            self._units[key] = make_units(kinds == CASE, strata, places)
        return self._units[key]

    @cached_property
    def unit_weights(self) -> list[Array]:
        """By view: 1 for a case, and for a control the number of cases that it stands for."""
        weights = []
        for is_case, strata, places, _ in (self.units(view, 1) for view in range(len(self.views))):
            ours, theirs = (
                np.bincount(strata, side & (places > 0)) for side in (is_case, ~is_case)
            )
            ratios = ours / np.maximum(1, theirs) * ours.sum() / max(1, ours[theirs > 0].sum())
            weights.append(np.where(is_case, 1, ratios[strata]) * (places > 0))
        return weights

    @property
    def _query(self) -> Query:
        return Query(self.cases.alphabet, self.cases.both_strands, overlapping=True)

    def string_matches(self, motif: StringMotif) -> Matches:
        hits, width = motif.locate(Target(self.text.codes), self._query), len(motif.name)
        starts = np.maximum(0, (hits.starts + hits.ends) // 2 - width // 2)
        return sorted_matches(starts, hits.reverse, motif.d + 1 - hits.edits, width)

    def matches(self, profile: Profile, bits: int = 3) -> Matches:
        """Down to so many bits. Up to an eighth of all places reach 3 by chance."""
        codes, found = self.text.codes, []
        for reverse in self._query.strands:
            weights = (profile.mirrored if reverse else profile).weights
            for part in slices(len(codes) - PADDING, 1 << 17):
                checkpoint()
                text = self.text._replace(codes=codes[part.start : part.stop + PADDING])
                scores = score_starts(text, weights)[:-LANES]
                starts = np.flatnonzero(scores >= bits * UNITS_PER_BIT)
                found.append((starts + part.start, np.full(len(starts), reverse), scores[starts]))
        starts, strands, scores = map(np.concatenate, zip(*found, strict=True))
        return sorted_matches(starts, strands, scores, int(profile.usual.sum()))

    def ranking(self, matches: Matches, view: int, against: int | None = None) -> Ranking:
        units = self.units(view, matches.width, against)
        numbers, starts, scores = np.empty((3, len(matches.starts)), np.int64)
        sites = Sites(numbers, starts, np.empty(len(starts), bool), scores)
        sites = sites.take(
            slice(_best_in_units(matches, self.views[view], units.places == 0, sites))
        )
        return Ranking(sites, units.is_case[sites.units], case_shares(sites.units, units))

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
