"""Counting many matrices at once gives what counting each by itself does."""

import random

import numpy as np
import pytest

from ems.discovery.inputs.prepare import prepare
from ems.discovery.inputs.read import Request, read_input
from ems.discovery.known.batch import Batch
from tests.cases import random_text


@pytest.mark.parametrize("seed", range(6))
def test_a_batch_agrees_with_single_matrices(seed):
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    texts = [random_text(chance, chance.randint(4, 400), "ACGT" * 9 + "N") for _ in range(80)]
    options = dict.fromkeys(("control", "score", "cluster", "genome", "width", "alphabet"))
    options |= {"score": rng.normal(size=80)} if seed % 2 else {}
    read = read_input(
        Request(texts, mask_lowercase=False, strand=("both", "forward")[seed > 3], **options)
    )
    effects = prepare(read, 1).effects[0]
    contrast, pool = effects.contrast, effects.contrast.pool
    stack = rng.integers(-300, 200, (20, chance.randint(3, 15), 4))
    counted = Batch(pool, pool.matrix_matches(stack, 300), len(stack)).counted(contrast, effects)
    for scores, (terms, view, threshold, effect) in zip(stack, counted, strict=True):
        matches = pool.matrix_matches(scores, 300)
        assert terms.log_lr == pytest.approx(contrast.separation(matches, view).log_lr)
        assert effect == pytest.approx(effects.of(matches, view, threshold))
