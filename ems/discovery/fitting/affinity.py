"""Fit a PWM to a quantitative score, through the total affinity that it gives each sequence.

The other fitters count letters, as if a site were either present or absent. A score instead rises
with the strength and the number of sites. So the logistic regression gets one more term:

    log odds of the response = the covariates' terms + slope * log(1 + affinity)
    affinity = the sum, over a unit's matches, of exp(level + the weights of their letters)

The weights are fitted by Gauss-Newton steps, and are then read as log-odds of letter frequencies.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.discovery.data.contrast import Contrast
from ems.discovery.fitting.alignments import NATS_PER_POINT
from ems.discovery.fitting.em import choose_columns, flank_to_count
from ems.discovery.fitting.likelihood import SMOOTHING, first_and_last
from ems.discovery.fitting.space import MotifSpace
from ems.enrichment.regression import LARGEST_LOGIT, TOP_LEVEL
from ems.kernels.jit import kernel
from ems.kernels.threads import checkpoint
from ems.models.profile.columns import Profile

_MAX_GROWTH = 3
"""The number of columns by which a matrix can grow at either end after each scan."""
_MOST_SCANS = 4
_MOST_STEPS = 4
_MOST_UNITS = 100_000
"""The maximum number of units used, which bounds memory. Their order is effectively random."""
_INITIAL_SLOPE = 0.3
_LONGEST_STEP = 1.5
"""The maximum change of a weight or of the level in one step, in nats."""
_STRIDES = (1, 0.4, 0.1)
"""The fractions of a step that the backtracking line search tries in turn."""
_MIN_RELATIVE_GAIN = 0.005
"""The minimum predicted gain of a step, as a fraction of the motif's gain so far."""
_MIN_GAIN = 2
"""The minimum predicted gain of a step, in nats."""
_SETTLED_NATS = 1
"""The change in the level below which another scan would find the same matches."""
_COLUMN_NATS = 5
"""The log likelihood that a column must add."""
_MIN_BITS = 0.04
"""The information content below which a column is dropped, however significant it is."""
_CONSERVED_BITS = 0.3
"""The information content above which an existing column need not pass `_COLUMN_NATS` again."""
_MAX_LOG_ODDS = 100
"""The cap on a match's log-odds, in nats. Higher odds could overflow when they are summed."""


class _Data(NamedTuple):
    letters: Codes
    """The matches' letters on the motif's strand, (matches, columns).

    Positions beyond the end of a sequence hold the alphabet's size.
    """
    units: Array
    """The unit of each match."""
    known: Array
    """The covariates, (units, columns): the baseline logit, an intercept and the composition."""
    response: Array
    precision: float
    """The inverse dispersion: the variance of a binary response over that of the residuals."""


class _Model(NamedTuple):
    """The regression's parameters. A step is one vector of them all, in the order of the fields."""

    weights: Array
    """The PWM in nats, (columns, letters)."""
    level: float
    slope: float
    slopes: Array
    """The coefficients of the covariates."""

    def moved(self, step: Array) -> "_Model":
        count = self.weights.size
        weights = self.weights + step[:count].reshape(self.weights.shape)
        level, slope = self.level + step[count], self.slope + step[count + 1]
        return _Model(weights, float(level), float(slope), self.slopes + step[count + 2 :])


class _State(NamedTuple):
    """A model, with its predictions and its log likelihood on the data."""

    model: _Model
    odds: Array
    """The odds of each match, which is its term of the affinity."""
    affinities: Array
    logits: Array
    log_likelihood: float


@kernel
def _list_letters(
    codes: Codes, size: int, starts: Array, reverse: Array, flank: int, letters: Codes
) -> None:
    """Fill in each match's letters, from its start outwards, up to the ends of its sequence."""
    columns = letters.shape[1]
    for match in range(len(starts)):
        for first, stop, way in ((flank, columns, 1), (flank - 1, -1, -1)):
            for column in range(first, stop, way):
                letter = codes[starts[match] - flank + column]  # The padding lies before 0.
                if letter == BREAK:
                    break
                if reverse[match]:
                    letters[match, columns - 1 - column] = size - 1 - letter
                else:
                    letters[match, column] = letter


@kernel
def _sum_weights(letters: Codes, weights: Array, scores: Array) -> None:
    for match in range(len(letters)):
        score = 0.0
        for column in range(letters.shape[1]):
            score += weights[column, letters[match, column]]
        scores[match] = score


@kernel
def _add_letters(data: _Data, rates: Array, size: int, jacobian: Array) -> None:
    """Add each match's rate to its unit's row, at the weight of each of its letters."""
    for match in range(len(rates)):
        letters, row = data.letters[match], jacobian[data.units[match]]
        for column in range(len(letters)):
            if letters[column] < size:
                row[np.uint64(column * size + letters[column])] += rates[match]


def _state(data: _Data, model: _Model) -> _State:
    scores = np.empty(len(data.units))
    _sum_weights(data.letters, np.pad(model.weights, ((0, 0), (0, 1))), scores)
    odds = np.exp(np.minimum(scores + model.level, _MAX_LOG_ODDS))
    affinities = np.bincount(data.units, odds, len(data.response))
    logits = data.known @ model.slopes.astype(np.float32) + model.slope * np.log1p(affinities)
    logits = logits.clip(-LARGEST_LOGIT, LARGEST_LOGIT)
    total = (data.response * logits - np.log1p(np.exp(logits))).sum()
    return _State(model, odds, affinities, logits, data.precision * float(total))


def _derivatives(data: _Data, state: _State) -> tuple[Array, Array]:
    """Return the gradient of the log likelihood, and the Fisher information matrix."""
    model, count = state.model, state.model.weights.size
    mean = 1 / (1 + np.exp(-state.logits))
    spread = np.sqrt(data.precision * mean * (1 - mean))
    # Each row is the gradient of a unit's logit, times the square root of its IRLS weight.
    jacobian = np.zeros((len(mean), count + 2 + len(model.slopes)), np.float32)
    by_affinity = spread * model.slope / (1 + state.affinities)
    rates = (state.odds * by_affinity[data.units]).astype(np.float32)
    _add_letters(data, rates, model.weights.shape[1], jacobian)
    jacobian[:, count] = by_affinity * state.affinities
    jacobian[:, count + 1] = spread * np.log1p(state.affinities)
    jacobian[:, count + 2 :] = spread[:, None].astype(np.float32) * data.known
    residuals = (data.precision * (data.response - mean) / spread).astype(np.float32)
    return (residuals @ jacobian).astype(float), (jacobian.T @ jacobian).astype(float)


def _column_gains(weights: Array, information: Array) -> Array:
    """Return each column's approximate (Wald) gain in log likelihood, with the level left free."""
    count, columns = weights.size, np.arange(len(weights))
    by_level = information[:count, count]
    through_level = np.outer(by_level, by_level) / (information[count, count] + 1)
    left = information[:count, :count] - through_level
    blocks = left.reshape(*weights.shape, *weights.shape)[columns, :, columns]
    return np.asarray(np.einsum("ca,cab,cb->c", weights, blocks, weights) / 2)


def _improved(data: _Data, start: _Model) -> tuple[_Model, Array]:
    """Return the model after a few Gauss-Newton steps, and its columns' gains.

    The weights have a normal prior of variance 1 around their starting values.
    """

    def objective(state: _State) -> float:
        return state.log_likelihood - float(((state.model.weights - start.weights) ** 2).sum()) / 2

    state, count = _state(data, start), start.weights.size
    without_motif = _state(data, start._replace(slope=0, slopes=np.eye(len(start.slopes))[0]))
    for _ in range(_MOST_STEPS):
        checkpoint()
        gradient, information = _derivatives(data, state)
        gradient[:count] -= (state.model.weights - start.weights).ravel()
        step = np.linalg.solve(information + np.eye(len(information)), gradient)
        gained = state.log_likelihood - without_motif.log_likelihood
        if gradient @ step / 2 < max(_MIN_GAIN, _MIN_RELATIVE_GAIN * gained):
            break
        step /= max(1, np.abs(step[: count + 1]).max() / _LONGEST_STEP)
        tried = (_state(data, state.model.moved(stride * step)) for stride in _STRIDES)
        if (better := next((s for s in tried if objective(s) > objective(state)), None)) is None:
            break
        state = better
    return state.model, _column_gains(state.model.weights, information)


def _data(profile: Profile, contrast: Contrast, view: int, flank: int) -> _Data:
    pool, size = contrast.pool, len(profile.background)
    matches = pool.matches(profile)
    units = matches.units(pool.views[view])
    used = (units >= 0) & (units < _MOST_UNITS)
    letters = np.full((np.count_nonzero(used), len(profile) + 2 * flank), size, np.uint8)
    _list_letters(
        pool.text.codes, size, matches.starts[used], matches.reverse[used], flank, letters
    )

    response = contrast.responses(view)[:_MOST_UNITS]
    expected = contrast.expected(view)[:_MOST_UNITS]
    # Composition may have absorbed some of the motif's effect, so it is fitted again.
    composition = pool.covariates(view)[0][:_MOST_UNITS] * np.float32(1 / TOP_LEVEL)
    known = np.column_stack(
        [np.log(expected / (1 - expected)), np.ones_like(expected), composition]
    )
    precision = (expected * (1 - expected)).sum() / (((response - expected) ** 2).sum() + 1)
    return _Data(letters, units[used], known, response, float(precision))


def fitted_to_scores(profile: Profile, contrast: Contrast, view: int, space: MotifSpace) -> Profile:
    """Return the ungapped profile whose columns and weights predict the response best."""
    background = profile.background
    threshold = contrast.separation(contrast.pool.matches(profile), view).threshold
    level, slope = -threshold * NATS_PER_POINT, _INITIAL_SLOPE
    for _ in range(_MOST_SCANS):
        flank = flank_to_count(len(profile), _MAX_GROWTH, space)
        data = _data(profile, contrast, view, flank)
        weights = np.pad(np.log(profile.frequencies / background), ((flank, flank), (0, 0)))
        means = weights.mean(axis=1, keepdims=True)
        start = _Model(weights - means, level + means.sum(), slope, np.eye(data.known.shape[1])[0])
        model, gains = _improved(data, start)
        if model.slope <= 0:
            break

        odds = np.exp(model.weights) * background
        totals = odds.sum(axis=1, keepdims=True)
        wide = Profile((1 - SMOOTHING) * odds / totals + SMOOTHING * background, background)
        # Few sites differ at a conserved column, so the data cannot show how much it adds.
        gains[np.pad(profile.information > _CONSERVED_BITS, flank)] = math.inf
        gains = np.minimum(gains - _COLUMN_NATS, _COLUMN_NATS * (wide.information / _MIN_BITS - 1))
        kept = choose_columns(wide, gains, 0, space)
        wide.frequencies[~kept] = background
        first, last = first_and_last(kept)
        has_converged = (first, last + 1) == (flank, flank + len(profile))
        profile = wide.part(first, last + 1)
        if has_converged and abs(model.level - start.level) < _SETTLED_NATS:
            break
        level, slope = model.level + float(np.log(totals).sum()), model.slope
    return profile
