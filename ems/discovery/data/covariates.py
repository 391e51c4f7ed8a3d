"""The covariates of the regression: length, composition, and the sites of listed motifs."""

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import join_sequences
from ems.discovery.data.matches import Matches
from ems.discovery.data.views import View
from ems.enrichment.regression import as_levels
from ems.kernels.jit import kernel
from ems.models.profile.scores import POINTS_PER_BIT

_C = 1
"""The code of cytosine."""
_G = 2
"""The code of guanine."""
_KNOTS = (0.1, 0.35, 0.65, 0.9)
"""The quantiles of a covariate at which its linear spline has knots."""
_FINE_KNOTS = (0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99)
"""The same for the more flexible splines of `sequence_columns`."""
_PADDED_LENGTH = 50
"""The unmasked length, in bp or residues, to which a shorter unit is padded with random letters."""
_LONG_QUANTILE = 0.95
"""The quantile of the units' unmasked lengths beyond which no unit is padded."""
_LENGTH_JITTER = 0.1
"""The maximum jitter of a length in either direction, as a fraction of that length."""
_LEAST_JITTER = 2
"""The floor on that maximum, in bp or residues."""
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_SITE_STRENGTHS = (-3, 0, 3)
"""The scores, in bits above a listed motif's threshold, at which its sites are counted.

With only one count, parts of the motif would be found again as new motifs.
"""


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
    """Return the basis of a linear spline with knots at these quantiles."""
    knots = np.unique(np.quantile(values, quantiles))
    return [values, *(np.maximum(0, values - knot) for knot in knots)]


def _log_lengths(lengths: Array) -> Array:
    """Return jittered log lengths, so that a slight difference cannot separate two classes.

    The count test adjusts for length exactly, through each unit's possible site positions. This
    covariate only covers sites whose density varies with length, and a jitter of 10% is below the
    smallest rate ratio that is tested.
    """
    evenly = np.arange(len(lengths)) * _GOLDEN_RATIO % 1
    reach = np.maximum(_LENGTH_JITTER, _LEAST_JITTER / np.maximum(1, lengths))
    return np.asarray(np.log(np.maximum(1, lengths)) + reach * (2 * evenly - 1))


def _table(columns: list[Array]) -> Array:
    return np.column_stack([as_levels(column) for column in columns])


def _letter_fractions(codes: Codes, view: View, alphabet: Alphabet) -> Array:
    """Return the frequency of each letter, and of CpG, in the unmasked part of each unit.

    An unusually short unit is padded with random letters. The coarse frequencies of a short or
    masked sequence would reveal its class, and would mostly be those of the site under test.
    """
    counts = np.zeros((len(view.starts), alphabet.size + 1), np.int32)
    _count_letters(codes, view, counts)
    known = counts[:, :-1].sum(axis=1)
    enough = min(_PADDED_LENGTH, max(1, int(np.quantile(known, _LONG_QUANTILE))))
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
    """Return covariates for each unit's length, and its GC and CpG content or amino acid content.

    Other dinucleotides are not adjusted for, since they may be the signal. A window around a summit
    takes the CpG content of its whole sequence, as CpG islands are far wider, and the window's own
    CpGs are mostly those of its site.
    """
    fractions = _letter_fractions(codes, view, alphabet)
    lengths = [_log_lengths(view.stops - view.starts)] if view.has_own_lengths else []
    if not alphabet.is_nucleic:
        return _table([*lengths, *fractions.T[:-1]])
    gc, cpg = fractions[:, _C] + fractions[:, _G], fractions[:, -1]
    if view.window:
        cpg = _letter_fractions(codes, whole, alphabet)[whole.units_at(view.starts), -1]
    cpg = np.sqrt(cpg)
    return _table([*lengths, *_spline(gc), *_spline(cpg), (gc - gc.mean()) * (cpg - cpg.mean())])


def sequence_columns(sequences: list[Codes], alphabet: Alphabet) -> Array:
    """Return further covariates for a score or for clusters, from each sequence as it was given.

    These designs have no length-matched controls, so the response may depend on the unmasked length
    in any way. A score may also follow GC content far more closely than a class does.
    """
    codes, starts = join_sequences(sequences)
    stops, nothing = np.append(starts[1:], len(codes)), np.zeros(len(starts), np.uint8)
    fractions = _letter_fractions(codes, View(starts, stops, nothing, nothing, 0), alphabet)
    lengths = _log_lengths(np.add.reduceat(codes < alphabet.size, starts, dtype=np.int64))
    columns = _spline(lengths, _FINE_KNOTS)
    if alphabet.is_nucleic:
        gc = fractions[:, _C] + fractions[:, _G]
        columns += _spline(gc, _FINE_KNOTS)
        columns += [(lengths - lengths.mean()) * each for each in _spline(gc - gc.mean())]
        columns += [(gc - gc.mean()) * each for each in _spline(lengths - lengths.mean())[1:]]
    table = _table(columns)
    return np.asarray(table[:, table.any(axis=0)])


def site_counts(matches: Matches, view: View, threshold: int) -> Array:
    """Return covariates for each unit's log counts of weak, typical and strong sites of a motif.

    A match counts by a logistic function of its score, as a protein's occupancy does.
    """
    units = matches.units(view)
    bits = (matches.scores[units >= 0] - threshold) / POINTS_PER_BIT
    units, odds = units[units >= 0], np.exp2(bits)
    counts = (
        np.bincount(units, odds / (odds + 2.0**strength), len(view.starts))
        for strength in _SITE_STRENGTHS
    )
    return _table([np.log1p(count) for count in counts])
