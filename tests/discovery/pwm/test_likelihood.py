"""The likelihood and the evidence, against their definitions."""

import math
from itertools import product

import numpy as np
import pytest

from ems.core.alphabet import DNA
from ems.discovery.data.sample import Sites, make_sample
from ems.discovery.pwm.e_step import e_step, tally_sites
from ems.discovery.pwm.likelihood import best_shape, column_likelihoods, shape_cost
from ems.discovery.pwm.site_prior import SitePrior, fit_site_prior
from tests.models.profile.cases import alignments, random_profile

BACKGROUND = np.array([0.4, 0.1, 0.2, 0.3])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_each_sites_probability_and_the_letters_counted(seed):
    chance, rate = np.random.default_rng(seed), 0.4
    profile = random_profile(chance, 4)
    sequences = [chance.integers(0, 4, profile.usual.sum() + 5).astype(np.uint8) for _ in range(40)]
    sample = make_sample(sequences, DNA, True, profile.background).in_context()
    sites, shares = e_step(profile, sample, SitePrior(rate))
    found = dict(zip(zip(sites.starts, sites.reverse, strict=True), shares, strict=True))

    expected, letters = {}, np.zeros(4)
    for first, stop in zip(sample.bounds, sample.bounds[1:], strict=False):
        scores = {}
        for start, reverse in product(range(first, stop), (False, True)):
            view = profile.mirrored if reverse else profile
            every = alignments(view, sample.codes, start, sample.text.context)
            if every and max(every.values()) >= 0:
                scores[start, reverse] = max(every.values())
        top = max(scores.values(), default=0)
        odds = {key: 2 ** (s / 100) * rate / 12 for key, s in scores.items() if s >= top - 800}
        expected |= {key: each / (1 - rate + sum(odds.values())) for key, each in odds.items()}
    expected = {key: share for key, share in expected.items() if share >= 2**-8}
    assert found == pytest.approx(expected)
    assert len(found) > 5

    for (start, reverse), share in expected.items():
        letters[sample.codes[start]] += 0 if reverse else share
    forward = ~sites.reverse
    tally = tally_sites(profile, sample.text, sites.take(forward), shares[forward])
    assert tally.counts[0] == pytest.approx(letters)


def test_a_columns_evidence_is_the_odds_of_its_letters_one_by_one():
    letters, chances = [2, 2, 0, 2, 1, 2, 2], []
    for concentration in (0.5, 4, 32):
        urn, chance = concentration * BACKGROUND, 1
        for letter in letters:
            chance *= urn[letter] / urn.sum() / BACKGROUND[letter]
            urn[letter] += 1
        chances.append((chance, urn / urn.sum()))
    gains, frequencies = column_likelihoods(
        np.bincount(letters, minlength=4)[None] * 1.0, BACKGROUND
    )
    odds, urns = zip(*chances, strict=True)
    assert gains[0] == pytest.approx(math.log(np.mean(odds)))
    assert frequencies[0] == pytest.approx(np.average(urns, axis=0, weights=odds))


@pytest.mark.parametrize("seed", range(6))
def test_the_best_shape_is_the_best_of_all(seed):
    gains = np.random.default_rng(seed).normal(0, 4, 10)

    def value(kept):
        first, last = np.flatnonzero(kept)[[0, -1]]
        return gains[kept].sum() - shape_cost(kept[first : last + 1])

    shapes = [np.array(bits) for bits in product((True, False), repeat=10) if any(bits)]
    assert value(best_shape(gains, 10)) == pytest.approx(max(map(value, shapes)))


def test_the_ways_that_sites_can_lie_have_chances_of_at_most_one():
    """That is what makes the evidence a bound, also where units are short or partly unknown."""
    texts = [b"ACGT", b"NNACGTACGTACGTANN", b"ACG"]
    sample = make_sample([DNA.encode(text) for text in texts], DNA, True, BACKGROUND)
    starts = [[0, 1], range(7, 18), [23]]
    options = [[None, *product([unit], each, (False, True))] for unit, each in enumerate(starts)]
    total = 0
    for choice in product(*options):
        units, places, reverse = np.array([c for c in choice if c], int).reshape(-1, 3).T
        sites = Sites(units, places, reverse.astype(bool), places)
        total += math.exp(fit_site_prior(sites, np.ones(len(units)), sample, 3)[0])
    assert 0.5 < total <= 1 + 1e-9
