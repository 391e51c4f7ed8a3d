"""Units, their places and their best sites, against plain loops."""

from itertools import pairwise, product

import numpy as np
import pytest

from ems.core.alphabet import DNA
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.sample import make_sample
from ems.discovery.data.views import CASE, LEFT_OUT
from ems.discovery.seeds.words import Form, _WordTable
from ems.models.profile.columns import Profile

BACKGROUND = np.full(4, 0.25)


def random_contrast(rng, summits, control_length):
    def sample(count, length):
        texts = [rng.choice(5, length, p=[0.24] * 4 + [0.04]) for _ in range(count)]
        return make_sample([text.astype(np.uint8) for text in texts], DNA, True, BACKGROUND)

    controls = (sample(20, control_length),) if control_length else ()
    return Contrast(sample(12, 110 if summits else 320), controls, summits, False, 2, 1)


@pytest.mark.parametrize(("summits", "length"), list(product([False, True], [0, 30, 110, 320])))
def test_each_units_places_and_best_site(summits, length):
    rng = np.random.default_rng(length)
    contrast = random_contrast(rng, summits, length)
    profile, codes = Profile(rng.dirichlet([0.5] * 4, 6) + 1e-3, BACKGROUND), contrast.text.codes
    tables = [each.weights.letters for each in (profile, profile.mirrored)]
    windows = np.lib.stride_tricks.sliding_window_view(codes, 6)
    whole = (windows < 4).all(axis=1).tolist()
    either = np.maximum(*(table[range(6), windows % 4].sum(axis=1) for table in tables)).tolist()
    assert len(contrast.views) == 2 + summits
    for view, (bounds, kinds, *_) in enumerate(contrast.views):
        places, best = [], {}
        for unit, (first, stop) in enumerate(pairwise(bounds)):
            starts = range(max(0, first - 3), stop - 3) if kinds[unit] != LEFT_OUT else ()
            scores = [either[j] for j in starts if j < len(whole) and whole[j]]
            places.append(len(scores))
            best |= {unit: max(scores)} if max(scores, default=0) >= 300 else {}
        sites, is_case, _ = contrast.ranking(contrast.matches(profile), view)
        assert contrast.units(view, 6).places.tolist() == places
        assert dict(zip(sites.units, sites.scores, strict=True)) == best != {}
        assert sites.scores.tolist() == sorted(sites.scores, reverse=True)
        assert is_case.tolist() == (kinds[sites.units] == CASE).tolist()
        ours, theirs = (np.median(np.diff(bounds)[side]) for side in (kinds == CASE, kinds > CASE))
        assert theirs == pytest.approx(ours, rel=0.1)


@pytest.mark.parametrize("form", [Form(5), Form(3, 4, 3)])
def test_the_best_seed_is_the_word_that_only_cases_hold(form):
    rng = np.random.default_rng(1)
    contrast, word = (
        random_contrast(rng, True, 110),
        DNA.encode(b"GATCC"[:5] if not form.gap else b"GATNNNNCCA"),
    )
    for start in contrast.cases.bounds[:-1] + 51:
        contrast.cases.codes[start : start + len(word)] = np.where(word < 4, word, start % 4)
    table = _WordTable(contrast)
    best = table.best(form, 2)[0]
    assert DNA.decode(table.pattern(form, best.number)) == DNA.decode(word)
