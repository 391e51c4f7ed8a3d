"""E-values on inputs of random shapes. Group `shapes` of the benchmarks is a longer run of this."""

from itertools import product

import numpy as np
import pytest

from benchmarks.calibration import (
    GROSS,
    Run,
    discovery_run,
    enrichment_run,
    fraction_below,
    refitted,
)
from benchmarks.noise import KINDS
from ems.discovery.data.design import DESIGNS
from ems.discovery.evidence.calibration import Line

CELLS = list(product([design.name for design in DESIGNS], KINDS))
each_command = pytest.mark.parametrize("run", [discovery_run, enrichment_run])


def test_the_fit_recovers_a_gumbel_distributions_location():
    rng, wrong, right = np.random.default_rng(1), Line(4, 0, (10, 1e5)), Line(6, -0.5, (10, 1e5))
    sizes = np.exp(rng.uniform(np.log(10), np.log(1e5), 3000))
    runs = [Run(None, size, rng.gumbel() - right.at(size) + wrong.at(size)) for size in sizes]
    assert refitted(wrong, runs)[:2] == pytest.approx((6 - 0.3, -0.5), abs=0.11)


@pytest.mark.slow
@each_command
def test_noise_gives_e_values_that_mean_what_they_say(run):
    """E < 0.5 should come in about a third of the runs. A threefold drift fails this."""
    runs = [run(7000 + number, *cell) for number, cell in enumerate(CELLS * 4)]
    assert [str(each.shape) for each in runs if each.log_e > -np.log(GROSS)] == []
    assert fraction_below(0.05, runs) <= 0.15
    assert 0.15 <= fraction_below(0.5, runs) <= 0.55


@pytest.mark.slow
@each_command
@pytest.mark.parametrize(("design", "kind"), CELLS)
def test_a_plain_motif_comes_first_and_alone(run, design, kind):
    found = run(8000 + CELLS.index((design, kind)), design, kind, is_planted=True)
    assert not found.is_missed, found.shape
    assert found.log_e < -np.log(GROSS), found.shape
