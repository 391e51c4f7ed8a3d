"""Logistic regression: the expected response of each unit, given its covariates.

The response runs from 0 to 1. It may be a class or a rank, since only its mean is modelled
(quasi-likelihood). A ridge penalty, chosen by empirical Bayes, shrinks the slopes towards 0. So a
few sequences with many covariates are not overfitted, and many sequences are fitted closely.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.enrichment.statistics import TINY
from ems.kernels.jit import kernel

TOP_LEVEL = 255
"""The largest value of a covariate. They are stored as bytes, as there may be millions of units."""
_PRIOR_VARIANCES = 10.0 ** np.arange(-8, 0.1, 0.25)
"""The candidate prior variances of a slope, in squared log-odds per standard deviation."""
_SLOPE_STEP = 2.0**-18
"""The resolution to which slopes are rounded, so that the linear predictor is an integer sum."""
_MOST_STEPS = 40
_STRATUM_STEPS = 10
_CONVERGED = 0.01
"""The gain in log likelihood below which a further step is not worth taking."""
_FAST_CONVERGENCE = 0.2
"""Convergence is fast if a step's predicted gain is less than this fraction of the last one's."""
LARGEST_LOGIT = 15.0
"""The bound on the absolute log-odds, so that no fitted mean is exactly 0 or 1."""
_LEAST_DISPERSION = 1e-3
"""The floor on the dispersion of the response, which may be almost constant."""
_LEAST_VARIANCE = 1e-10
"""The floor on the variance of a covariate, for the same reason."""


class _Data(NamedTuple):
    covariates: Array
    """A uint8 array of shape (units, columns)."""
    response: Array
    weights: Array


class _Fit(NamedTuple):
    """The log likelihood and its derivatives at some coefficients. The intercept comes first."""

    log_likelihood: float
    gradient: Array
    information: Array
    """The Fisher information matrix, or an empty array if it was not asked for."""
    expected: Array


def as_levels(values: Array) -> Array:
    """Return a covariate as bytes, rescaled to the range from 0 to `TOP_LEVEL`."""
    span = float(np.ptp(values))
    if span == 0:
        return np.zeros(len(values), np.uint8)
    return np.asarray(np.rint((values - values.min()) * (TOP_LEVEL / span)), np.uint8)


@kernel
def _sum_units(data: _Data, intercept: float, slopes: Array, row: Array, fit: _Fit) -> float:
    """Add every unit to the zeroed `fit`, and return the log likelihood. `row` is scratch.

    The slopes are whole multiples of `_SLOPE_STEP`, as only sums of integers are vectorised.
    Only the lower triangle of the information is filled.
    """
    log_likelihood, row[0] = 0.0, 1.0
    for unit in range(len(data.response)):
        levels, steps = data.covariates[unit], np.int64(0)
        for column in range(len(levels)):
            steps += np.int64(slopes[column]) * np.int64(levels[column])
        for column in range(len(levels)):
            row[column + 1] = levels[column] * (1 / TOP_LEVEL)
        logit = intercept + float(steps) * (_SLOPE_STEP / TOP_LEVEL)
        logit = min(LARGEST_LOGIT, max(-LARGEST_LOGIT, logit))
        odds = math.exp(logit)
        mean = odds / (1 + odds)
        fit.expected[unit] = mean
        weight, response = data.weights[unit], data.response[unit]
        if weight == 0:
            continue
        log_likelihood += weight * (response * logit - math.log(1 + odds))
        pull, gradient = weight * (response - mean), fit.gradient
        for column in range(len(row)):
            gradient[column] += pull * row[column]
        for column in range(len(fit.information)):
            if row[column] != 0:
                factor, sums = weight * mean * (1 - mean) * row[column], fit.information[column]
                for other in range(column + 1):
                    sums[other] += factor * row[other]
    return log_likelihood


def _evaluate(data: _Data, slopes: Array, with_information: bool = False) -> _Fit:
    count = len(slopes)
    expected = np.empty(len(data.response), np.float32)
    fit = _Fit(0.0, np.zeros(count), np.zeros((count * with_information,) * 2), expected)
    steps = np.rint(slopes[1:] / _SLOPE_STEP).clip(-(2**30), 2**30).astype(np.int32)
    log_likelihood = _sum_units(data, float(slopes[0]), steps, np.empty(count), fit)
    information = fit.information + np.tril(fit.information, -1).T
    return fit._replace(log_likelihood=log_likelihood, information=information)


def _penalties(flat: _Fit) -> Array:
    """Return each slope's ridge penalty, from the fit that has the intercept alone.

    The prior's variance is the one with the highest marginal likelihood (empirical Bayes), where
    the likelihood is taken to be quadratic. The intercept is free.
    """
    total, sums = flat.information[0, 0], flat.information[0, 1:]
    covariance = flat.information[1:, 1:] / total - np.outer(sums, sums) / total**2
    spreads = np.sqrt(np.maximum(np.diag(covariance), _LEAST_VARIANCE))
    strengths, directions = np.linalg.eigh(total * covariance / np.outer(spreads, spreads))
    pulls = (flat.gradient[1:] / spreads) @ directions
    variances = _PRIOR_VARIANCES[:, None]
    widening = 1 + variances * np.maximum(0, strengths)
    evidence = (variances * pulls**2 / widening - np.log(widening)).sum(axis=1)
    return np.append(0, spreads**2 / _PRIOR_VARIANCES[evidence.argmax()])


def expected_responses(
    covariates: Array, response: Array, weights: Array, tested: Array | None = None
) -> Array:
    """Return the fitted mean of each unit's response. Units of weight 0 do not affect the fit.

    A `tested` column is fitted together with the covariates, so that they do not absorb its effect.
    It is held at its average in the means that are returned.
    """
    mean = float(np.average(response, weights=weights)) if weights.any() else 0.0
    if not 0 < mean < 1:
        return np.full(len(response), mean, np.float32)
    # A rank varies less than a class of the same mean does, so each unit is more informative.
    dispersion = np.average((response - mean) ** 2, weights=weights) / (mean * (1 - mean))
    weights = weights / weights[weights > 0].mean() / max(_LEAST_DISPERSION, dispersion)
    if tested is not None:
        covariates = np.column_stack([covariates, tested])
    data = _Data(covariates, response.astype(np.float32), weights.astype(np.float32))

    slopes = np.zeros(1 + covariates.shape[1])
    slopes[0] = math.log(mean / (1 - mean))
    fit = _evaluate(data, slopes, with_information=True)
    if tested is None:
        penalties = _penalties(fit)
    else:  # It was selected for a large effect, so it must not inform the other slopes' prior.
        others = fit._replace(gradient=fit.gradient[:-1], information=fit.information[:-1, :-1])
        penalties = np.append(_penalties(others), 1.0)

    def objective(fit: _Fit, slopes: Array) -> float:
        return fit.log_likelihood - float(penalties @ slopes**2) / 2

    # Newton's method, with shorter steps after one that has gone too far. The information is most
    # of the cost, so it is kept for as long as steps converge quickly.
    stride, information, promised = 1.0, fit.information, math.inf
    for _ in range(_MOST_STEPS):
        gradient = fit.gradient - penalties * slopes
        step = stride * np.linalg.solve(information + np.diag(penalties), gradient)
        if (promise := gradient @ step / 2) < _CONVERGED:
            break
        tried = _evaluate(
            data, slopes + step, with_information=promise > _FAST_CONVERGENCE * promised
        )
        if objective(tried, slopes + step) > objective(fit, slopes):
            fit, slopes, stride = tried, slopes + step, 1.0
            information = tried.information if tried.information.size else information
        else:
            stride /= 2
        promised = promise
    if tested is None:
        return fit.expected
    slopes[0] += slopes[-1] * np.average(tested, weights=weights) / TOP_LEVEL
    return _evaluate(data, np.append(slopes[:-1], 0)).expected


def _logits(means: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(means / (1 - means)).clip(-LARGEST_LOGIT, LARGEST_LOGIT))


def expected_in_strata(
    covariates: Array, response: Array, weights: Array, strata: Array, tested: Array | None = None
) -> Array:
    """Return the fitted means where each stratum, numbered from 0, has its own intercept.

    There may be thousands of strata. So their means first enter the regression as one column, and
    each stratum's odds are then scaled until its residuals add up to 0.
    """

    def sums(values: Array) -> Array:
        return np.bincount(strata, weights * values)

    seen, total = sums(response), sums(np.ones(len(response)))
    means = _logits((seen + 1 / 2) / (total + 1))[strata]
    expected = expected_responses(
        np.column_stack([covariates, as_levels(means)]), response, weights, tested
    )
    logits = _logits(expected.astype(float))
    for _ in range(_STRATUM_STEPS):
        step = (seen - sums(expected)) / (sums(expected * (1 - expected)) + TINY)
        logits = (logits + step.clip(-1, 1)[strata]).clip(-LARGEST_LOGIT, LARGEST_LOGIT)
        expected = 1 / (1 + np.exp(-logits))
    return expected.astype(np.float32)
