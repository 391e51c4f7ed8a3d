"""What is known of each unit before a new motif is looked at: the columns of the regression."""

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import join_sequences
from ems.discovery.data.matches import Matches
from ems.discovery.data.views import View
from ems.enrichment.regression import as_levels
from ems.kernels.jit import kernel
from ems.models.profile.scores import POINTS_PER_BIT

_C, _G = 1, 2
_KNOTS, _FINE_KNOTS = (0.1, 0.35, 0.65, 0.9), (0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99)
"""The quantiles at which the effect of a covariate may bend."""
_ENOUGH_LETTERS = 50
"""From so many on, a unit's composition is measured as it is."""
_LONG_QUANTILE = 0.95
"""No unit is filled up beyond this quantile of the known letters."""
_LENGTH_JITTER = 0.1
"""As a fraction of the length, to either side."""
_LEAST_JITTER = 2
"""In letters."""
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_SITE_STRENGTHS = (-3, 0, 3)
"""Bits above a listed motif's threshold. With one count alone, its parts come back as new rows."""


@kernel
def _count_letters(codes: Codes, view: View, counts: Array) -> None:
    """Fill `counts`, which has a row for each unit: a column for each letter, and one for CpG."""
    size = counts.shape[1] - 1
    for unit in range(len(view.starts)):
        for position in range(view.starts[unit], view.stops[unit]):
            if codes[position] < size:
                counts[unit, codes[position]] += 1
                counts[unit, size] += (codes[position] == _C) & (codes[position + 1] == _G)


def _spline(values: Array, quantiles: tuple[float, ...] = _KNOTS) -> list[Array]:
    """Return columns whose weighted sums are the curves that bend only at the knots."""
    knots = np.unique(np.quantile(values, quantiles))
    return [values, *(np.maximum(0, values - knot) for knot in knots)]


def _log_lengths(lengths: Array) -> Array:
    """Return log lengths with some jitter, so that a slight difference cannot part two classes.

    The count allows for length exactly, by each unit's places. The covariate is only there for
    sites whose density differs with length, and a tenth is below the smallest ratio that it tests.
    """
    evenly = np.arange(len(lengths)) * _GOLDEN_RATIO % 1
    reach = np.maximum(_LENGTH_JITTER, _LEAST_JITTER / np.maximum(1, lengths))
    return np.asarray(np.log(np.maximum(1, lengths)) + reach * (2 * evenly - 1))


def _table(columns: list[Array]) -> Array:
    return np.column_stack([as_levels(column) for column in columns])


def _letter_fractions(codes: Codes, view: View, alphabet: Alphabet) -> Array:
    """Return each unit's counts over its known letters.

    A unit with unusually few is filled up with random letters. The coarse fractions of a short or
    masked sequence would give its class away, and would mostly be those of the site under test.
    """
    counts = np.zeros((len(view.starts), alphabet.size + 1), np.int32)
    _count_letters(codes, view, counts)
    known = counts[:, :-1].sum(axis=1)
    enough = min(_ENOUGH_LETTERS, max(1, int(np.quantile(known, _LONG_QUANTILE))))
    if (short := np.flatnonzero(known < enough)).size:
        rng, missing, totals = (
            np.random.default_rng(0),
            enough - known[short],
            counts.sum(axis=0) + 1.0,
        )
        counts[short, :-1] += rng.multinomial(missing, totals[:-1] / totals[:-1].sum())
        counts[short, -1] += rng.binomial(missing, totals[-1] / totals[:-1].sum())
    return np.asarray(counts / np.maximum(enough, known, dtype=np.float32)[:, None])


def composition(codes: Codes, view: View, whole: View, alphabet: Alphabet) -> Array:
    """Return columns for each unit's length, GC and CpG content, or share of each amino acid.

    Other pairs of nucleotides are left alone, since they may be the signal. A window round a summit
    takes the CpG of its whole sequence: islands are far wider, and its own are mostly its site's.
    """
    shares = _letter_fractions(codes, view, alphabet)
    lengths = [_log_lengths(view.stops - view.starts)] if view.has_own_lengths else []
    if not alphabet.is_nucleic:
        return _table([*lengths, *shares.T[:-1]])
    gc, cpg = shares[:, _C] + shares[:, _G], shares[:, -1]
    if view.window:
        cpg = _letter_fractions(codes, whole, alphabet)[whole.units_at(view.starts), -1]
    cpg = np.sqrt(cpg)
    return _table([*lengths, *_spline(gc), *_spline(cpg), (gc - gc.mean()) * (cpg - cpg.mean())])


def sequence_columns(sequences: list[Codes], alphabet: Alphabet) -> Array:
    """Return further columns for a score or a cluster, from each sequence as it was given.

    No controls were cut to match these, so the response may follow the number of known letters in
    any way. A score may also follow GC content far more closely than a class does.
    """
    codes, starts = join_sequences(sequences)
    stops, nothing = np.append(starts[1:], len(codes)), np.zeros(len(starts), np.uint8)
    shares = _letter_fractions(codes, View(starts, stops, nothing, nothing, 0), alphabet)
    lengths = _log_lengths(np.add.reduceat(codes < alphabet.size, starts, dtype=np.int64))
    columns = _spline(lengths, _FINE_KNOTS)
    if alphabet.is_nucleic:
        gc = shares[:, _C] + shares[:, _G]
        columns += _spline(gc, _FINE_KNOTS)
        columns += [(lengths - lengths.mean()) * each for each in _spline(gc - gc.mean())]
        columns += [(gc - gc.mean()) * each for each in _spline(lengths - lengths.mean())[1:]]
    table = _table(columns)
    return np.asarray(table[:, table.any(axis=0)])


def site_counts(matches: Matches, view: View, threshold: int) -> Array:
    """Return columns for how many weak, usual and strong sites of a motif each unit has.

    A site fades in over a few bits, as the chance that a protein sits on it does.
    """
    units = matches.units(view)
    bits = (matches.scores[units >= 0] - threshold) / POINTS_PER_BIT
    units, odds = units[units >= 0], np.exp2(bits)
    counts = (
        np.bincount(units, odds / (odds + 2.0**strength), len(view.starts))
        for strength in _SITE_STRENGTHS
    )
    return _table([np.log1p(count) for count in counts])
