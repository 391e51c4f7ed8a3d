"""Fixed-offset motifs in aligned windows, as motif-x and MoMo find them.

    offset       -2 -1  0 +1
    constraints   P  .  .  P      are tested, at those offsets only in every window
    anchor        .  . ST  .      is what the matching windows also share, and is only shown

There are few such motifs, so each has a far larger Bonferroni weight than one that may lie
anywhere.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array, Codes
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.sample import Sample
from ems.discovery.data.views import WHOLE
from ems.discovery.evidence.calibration import COLUMNS
from ems.discovery.evidence.evalue import Evidence, Hypothesis, evaluate
from ems.discovery.evidence.threshold import Threshold
from ems.discovery.fitting.space import WIDEST
from ems.discovery.search.forms import Candidate, Form, FormsOfMatrix, Setting, Thresholded
from ems.enrichment.statistics import TINY, log_likelihood_ratio
from ems.kernels.jit import kernel
from ems.models.profile.columns import Profile
from ems.models.profile.motif import ProfileMotif
from ems.models.profile.scores import POINTS_PER_BIT

_MOST_NUCLEOTIDES = 2
"""The maximum number of bases that one column may allow."""
_MOST_RESIDUES = 4
"""The maximum number of amino acids that one column may allow."""
_SCORE = 10 * POINTS_PER_BIT
"""The score, in points, of every window that meets the constraints."""
_ANCHORED = 0.98
"""The minimum fraction of the matching windows that an anchor's letters must cover."""
_FILLED_FRACTION = 0.7
"""The minimum fraction of the matching windows that must have a letter for it to be filled in."""
_STARTS = 4
"""The number of single constraints from which motifs are grown."""
_SURE_NATS = 15
"""The log-likelihood ratio from which a filled-in letter or an anchor is beyond chance."""
_EXCLUDED = 1e-6
"""The frequency of a letter that a column does not allow."""


class Constraint(NamedTuple):
    offset: int
    letters: tuple[int, ...]


def _most_letters(size: int) -> int:
    return _MOST_NUCLEOTIDES if size == DNA.size else _MOST_RESIDUES


def _log_weights(columns: int, size: int) -> Array:
    """Return the log weight of one more constraint, by its number of letters from 1 up.

    Each further constraint, and each further letter in one, halves the weight.
    """
    counts = range(1, _most_letters(size) + 1)
    return -np.log([2 * columns * 2**count * math.comb(size, count) for count in counts])


def _holders(windows: Codes, constraints: tuple[Constraint, ...]) -> Array:
    """Return the indices of the windows that meet all constraints."""
    rows = np.arange(len(windows))
    for offset, letters in constraints:
        rows = rows[np.isin(windows[rows, offset], letters)]
    return rows


@kernel
def _sum_columns(
    windows: Codes, rows: Array, response: Array, expected: Array, sums: Array
) -> None:
    """Fill `sums`, which is (columns, letters, 3): responses, windows and expected responses."""
    for row in rows:
        for column in range(windows.shape[1]):
            letter = windows[row, column]
            if letter < sums.shape[1]:
                sums[column, letter, 0] += response[row]
                sums[column, letter, 1] += 1
                sums[column, letter, 2] += expected[row]


def _column_sums(windows: Codes, rows: Array, size: int, response: Array, expected: Array) -> Array:
    sums = np.zeros((windows.shape[1], size, 3))
    _sum_columns(windows, rows, response, expected, sums)
    return sums


def _letter_counts(windows: Codes, rows: Array, size: int) -> Array:
    """Return the letter counts of some windows, by (columns, letters)."""
    zeros = np.zeros(len(windows), np.float32)
    return _column_sums(windows, rows, size, zeros, zeros)[..., 1]


def _ranked_constraints(
    contrast: Contrast, view: int, given: tuple[Constraint, ...]
) -> Iterator[tuple[float, float, Constraint]]:
    """Yield each column's best further constraint, best first.

    Each item is (log-likelihood ratio plus log weight, log-likelihood ratio, constraint).
    """
    windows, size = contrast.pool.windows, contrast.pool.alphabet.size
    log_weights = _log_weights(windows.shape[1], size)
    response, expected = contrast.responses(view), contrast.expected(view)
    sums = _column_sums(windows, _holders(windows, given), size, response, expected)
    z = (sums[..., 0] - sums[..., 2]) / np.sqrt(sums[..., 2] + TINY)
    order = np.argsort(-z, axis=1, kind="stable")[:, : len(log_weights)]
    inside = np.take_along_axis(sums, order[..., None], 1).cumsum(axis=1)
    outside = np.array([response.sum(), len(response), expected.sum()]) - inside
    ratios = log_likelihood_ratio(*inside.T) + log_likelihood_ratio(*outside.T)
    ratios = np.where(inside[..., 0] > inside[..., 2], ratios.T / contrast.dispersion(view), 0)
    gains = ratios + log_weights
    for offset in np.argsort(-gains.max(axis=1), kind="stable").tolist():
        last = gains[offset].argmax()
        if ratios[offset, last] > 0 and _has_room(given, offset):
            letters = tuple(order[offset, : last + 1].tolist())
            yield gains[offset, last], ratios[offset, last], Constraint(offset, letters)


def _has_room(constraints: tuple[Constraint, ...], offset: int) -> bool:
    """Return whether a column is still free, and near enough to share a profile with the others."""
    return all(0 < abs(offset - each.offset) < WIDEST for each in constraints)


def _grown(contrast: Contrast) -> Iterator[tuple[tuple[Constraint, ...], int]]:
    """Yield sets of constraints, grown greedily from the best single ones, each with its view.

    A constraint is added if it raises the log-likelihood ratio by more than it costs in log weight.
    """
    pool = contrast.pool
    starts = [
        (best, view)
        for view in range(pool.fixed_views)
        if pool.cut_of(view) == WHOLE
        for best in islice(_ranked_constraints(contrast, view, ()), _STARTS)
    ]
    for (_, ratio, first), view in sorted(starts, reverse=True)[:_STARTS]:
        constraints: tuple[Constraint, ...] = (first,)
        while (best := next(_ranked_constraints(contrast, view, constraints), None)) and best[
            0
        ] > ratio:
            ratio, constraints = best[1], (*constraints, best[2])
        yield tuple(sorted(constraints)), view


def _filled(constraints: tuple[Constraint, ...], pool: Pool) -> tuple[Constraint, ...]:
    """Return the constraints plus the letters that most matching windows have in clear excess.

    That never uses the response, so the result keeps the weight of the original constraints.
    """
    windows, size = pool.windows, pool.alphabet.size
    ours, everywhere = (
        _letter_counts(windows, _holders(windows, each), size) for each in (constraints, ())
    )
    known = ours.sum(axis=1, keepdims=True)
    expected = known * everywhere / (everywhere.sum(axis=1, keepdims=True) + TINY)
    is_usual = (ours >= _FILLED_FRACTION * known) & (ours > expected)
    for offset, letter in np.argwhere(
        is_usual & (log_likelihood_ratio(ours, known, expected) > _SURE_NATS)
    ).tolist():
        if _has_room(constraints, offset):
            constraints = (*constraints, Constraint(offset, (letter,)))
    return constraints


def _profile(columns: dict[int, Array], background: Array) -> Profile:
    """Return the profile that has these counts at their offsets, and wildcards between."""
    first, frequencies = min(columns), np.tile(background, (max(columns) + 1 - min(columns), 1))
    for offset, counts in columns.items():
        column = np.maximum(_EXCLUDED, counts / max(TINY, counts.sum()))
        frequencies[offset - first] = column / column.sum()
    return Profile(frequencies, background)


class ColumnMask(NamedTuple):
    """The mask of the columns that a fixed-offset motif reports, anchors included."""

    constraints: tuple[Constraint, ...]
    offsets: list[int]

    def in_sample(self, sample: Sample) -> Sample:
        """Mask the columns in every window, or their other letters would look enriched."""
        positions = sample.bounds[:-1, None] + self.offsets
        positions = positions[positions < sample.bounds[1:, None]]
        return sample.masking(positions, positions + 1)

    def in_pool(self, pool: Pool) -> Pool:
        """Mask the columns in the windows that have the motif, in both cases and controls."""
        whole, rows = pool.views[WHOLE], _holders(pool.windows, self.constraints)
        positions = whole.starts[rows, None] + self.offsets
        positions = positions[positions < whole.stops[rows, None]]
        return pool.masking(positions, positions + 1)


@dataclass(frozen=True)
class ColumnForm:
    """A motif of letters at fixed offsets. `Form` describes its methods."""

    constraints: tuple[Constraint, ...]
    chosen: int
    """The number of constraints that were chosen by the response. Any others were filled in."""
    likelihood = -math.inf
    is_fixed = True

    def tested(self, setting: Setting, threshold: int | None = None) -> Candidate:
        pool = setting.contrast.pool
        by_count = _log_weights(pool.windows.shape[1], pool.alphabet.size)
        log_weight = sum(
            by_count[len(letters) - 1] for _, letters in self.constraints[: self.chosen]
        )
        # Their order does not matter, and they share their weight with their filled form.
        log_weight += math.lgamma(self.chosen + 1) - math.log(2)
        matches = self.matches(pool)
        motif = Hypothesis(
            matches,
            self.matches,
            [(matches, log_weight)],
            COLUMNS.at(len(pool.text.codes)),
            setting.log_weight("columns"),
        )
        return Candidate(evaluate(motif, setting.contrast, threshold), self)

    def refitted(self, setting: Setting, view: int) -> Candidate:
        return self.tested(setting)

    def by_affinity(self, setting: Setting, evidence: Evidence) -> Candidate:
        return Candidate(evidence, self)

    def rivals(self, setting: Setting, forms_of: FormsOfMatrix) -> list[Form]:
        return []

    def parts(self, setting: Setting, view: int) -> list[Form]:
        return []

    def is_vague(self, cases: Sample) -> bool:
        return False

    def shape(self, cases: Sample) -> Array:
        codes = np.arange(cases.alphabet.size)
        columns = {offset: 1.0 * np.isin(codes, letters) for offset, letters in self.constraints}
        return _profile(columns, cases.background).frequencies

    def matches(self, pool: Pool) -> Matches:
        offsets = [offset for offset, _ in self.constraints]
        starts = pool.views[WHOLE].starts[_holders(pool.windows, self.constraints)] + min(offsets)
        room = np.asarray((pool.windows[:, offsets] < pool.alphabet.size).all(axis=1), np.int16)
        scores, width = np.full(len(starts), _SCORE), max(offsets) + 1 - min(offsets)
        return Matches(starts, np.zeros(len(starts), bool), scores, width, room)

    def _shown_columns(self, contrast: Contrast) -> dict[int, Array]:
        """Return the counts of the allowed letters, for the constraints and their anchors."""
        windows, background = np.asarray(contrast.pool.layout.windows), contrast.cases.background
        rows = _holders(windows, self.constraints)
        counts = _letter_counts(windows, rows, len(background))
        shown = {
            at: counts[at] + np.isin(range(len(background)), letters)
            for at, letters in self.constraints
        }
        order = np.argsort(-counts, axis=1, kind="stable")[:, : _most_letters(len(background))]
        held = np.take_along_axis(counts, order, 1).cumsum(axis=1)
        anchors = np.flatnonzero(held[:, -1] >= _ANCHORED * len(rows)).tolist()
        for offset in sorted(
            set(anchors) - set(shown), key=lambda at: min(abs(at - c) for c in shown)
        ):
            letters = order[offset, : 1 + np.searchsorted(held[offset], _ANCHORED * len(rows))]
            is_sure = -len(rows) * math.log(background[letters].sum()) > _SURE_NATS
            if is_sure and np.ptp([offset, *shown]) < WIDEST:
                shown[offset] = counts[offset] * np.isin(range(len(background)), letters)
        return shown

    def thresholded(self, contrast: Contrast, view: int) -> Thresholded:
        columns, cases = self._shown_columns(contrast), contrast.cases
        profile, first = _profile(columns, cases.background), min(columns)
        scores = profile.weights.letters[:, : cases.alphabet.size]
        least = sum(int(scores[at - first][counts > 0].min()) for at, counts in columns.items())
        motif = ProfileMotif(cases.alphabet.decode(profile.likeliest), profile, least)
        return Thresholded(
            motif, ColumnMask(self.constraints, sorted(columns)), Threshold(_SCORE, _SCORE), first
        )


def column_candidates(setting: Setting) -> list[Candidate]:
    """Return the best fixed-offset motifs, if the sequences are aligned windows."""
    if "columns" not in setting.models:
        return []
    pool = setting.contrast.pool
    forms = (
        (ColumnForm(constraints, len(chosen)), view)
        for chosen, view in _grown(setting.contrast)
        for constraints in (chosen, _filled(chosen, pool))
    )
    return [form.tested(setting.in_view(view)) for form, view in dict.fromkeys(forms)]


def as_columns(setting: Setting, candidate: Candidate) -> Candidate:
    """Return a fixed-offset version of a candidate if it is stronger, or else the candidate.

    One is sought only if most of the candidate's sites start at the same offset.
    """
    form, contrast = candidate.form, setting.contrast
    if "columns" not in setting.models or form.is_fixed:
        return candidate
    matches = form.matches(contrast.pool)
    sites, response, expected, _ = ranking = contrast.ranking(matches, WHOLE)
    sites = sites.take((response > expected) & (sites.scores >= ranking.separation().threshold))
    offsets = np.bincount(
        np.maximum(0, sites.starts - contrast.pool.views[WHOLE].starts[sites.units]), minlength=1
    )
    if 2 * offsets.max() <= len(sites.units):
        return candidate
    span = range(offsets.argmax(), offsets.argmax() + matches.width)
    rivals = (
        rival
        for rival in column_candidates(setting)
        if isinstance(rival.form, ColumnForm)
        and all(at in span for at, _ in rival.form.constraints)
    )
    return max([candidate, *rivals], key=attrgetter("evidence"))
