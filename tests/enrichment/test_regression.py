import numpy as np
import pytest

from ems.enrichment.regression import TOP_LEVEL, as_levels, expected_responses


def logistic(logits):
    return 1 / (1 + np.exp(-logits))


def naive_fit(covariates, response, weights):
    """Unpenalised, by iteratively reweighted least squares."""
    table = np.column_stack([np.ones(len(response)), covariates / TOP_LEVEL])
    slopes = np.zeros(table.shape[1])
    for _ in range(30):
        mean = logistic(table @ slopes)
        curvature = table.T @ (table * (weights * mean * (1 - mean))[:, None])
        slopes += np.linalg.solve(curvature, table.T @ (weights * (response - mean)))
    return logistic(table @ slopes)


@pytest.mark.parametrize("seed", range(6))
def test_many_units_are_fitted_as_without_a_penalty(seed):
    rng = np.random.default_rng(seed)
    covariates = rng.integers(0, 256, (20_000, 4), np.uint8) * (rng.random((20_000, 4)) < 0.7)
    chances = logistic(covariates / TOP_LEVEL @ [3, -2, 1, 0] - 1)
    trials = 1 + 4 * (seed % 2)  # Classes, and then responses between 0 and 1.
    response, weights = rng.binomial(trials, chances) / trials, rng.integers(0, 4, 20_000)
    expected = expected_responses(covariates, response, weights)
    assert expected == pytest.approx(naive_fit(covariates, response, weights), abs=0.003)


def test_covariates_that_mean_nothing_explain_next_to_nothing():
    rng, response = np.random.default_rng(1), np.arange(40) % 2
    spreads = [
        expected_responses(rng.integers(0, 256, (40, 20), np.uint8), response, np.ones(40)).std()
        for _ in range(21)
    ]
    assert np.median(spreads) < 0.02


def test_separated_classes_and_constant_columns_give_chances():
    covariates = np.column_stack([as_levels(np.arange(2000)), as_levels(np.ones(2000))])
    expected = expected_responses(covariates, np.arange(2000) >= 1000, np.ones(2000))
    assert 0 < expected[:700].max() < 0.05 < 0.95 < expected[1300:].min() < 1
    assert expected_responses(covariates, np.ones(2000), np.ones(2000)).tolist() == [1] * 2000
