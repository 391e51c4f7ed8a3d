"""Units, their places, their best sites and their words, against plain loops."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from ems.core.alphabet import DNA, PROTEIN
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.design import CONTROLS
from ems.discovery.data.pool import Shuffling, make_pool
from ems.discovery.data.responses import being_a_case
from ems.discovery.data.sample import make_sample
from ems.discovery.data.views import INPUT, Layout
from ems.discovery.data.words import WordCounter, WordShape, word_letters
from ems.discovery.search.word_seeds import _Cut
from ems.models.profile.columns import Profile
from tests.oracles import reverse_complement

BACKGROUND = np.full(4, 0.25)


def random_contrast(rng, summits, control_length, alphabet=DNA):
    def sample(count, length):
        chances = [0.96 / alphabet.size] * alphabet.size + [0.04]
        texts = [rng.choice(len(chances), length, p=chances).astype(np.uint8) for _ in range(count)]
        return make_sample(texts, alphabet, alphabet == DNA, np.array(chances[:-1]) / 0.96)

    cases = sample(12, 110 if summits else 320)
    shuffling = None if control_length else Shuffling(cases, 2, 1)
    samples = shuffling.samples() if shuffling else [cases, sample(20, control_length)]
    return Contrast(
        make_pool(samples, Layout(summits), shuffling), CONTROLS, being_a_case(12)[0], cases
    )


@pytest.mark.parametrize(("summits", "length"), list(product([False, True], [0, 30, 110, 320])))
def test_each_units_places_and_best_site(summits, length):
    rng = np.random.default_rng(length)
    contrast = random_contrast(rng, summits, length)
    pool, profile = contrast.pool, Profile(rng.dirichlet([0.5] * 4, 6) + 1e-3, BACKGROUND)
    tables = [each.weights.letters for each in (profile, profile.mirrored)]
    windows = np.lib.stride_tricks.sliding_window_view(pool.text.codes, 6)
    whole = (windows < 4).all(axis=1).tolist()
    strands = np.array([table[range(6), windows % 4].sum(axis=1) for table in tables]).T.tolist()
    matches = pool.matches(profile, 300)
    assert len(pool.views) == 2 + summits
    for number, view in enumerate(pool.views):
        places, best, affinities = [], {}, []
        for unit, (first, stop) in enumerate(zip(view.starts, view.stops, strict=True)):
            starts = [j for j in range(max(0, first - 3), stop - 3) if whole[j]]
            scores = [score for j in starts for score in strands[j] if score >= 300]
            places.append(len(starts))
            affinities.append(sum(2 ** (score / 100) for score in scores))
            best |= {unit: max(scores)} if scores else {}
        sites, response, *_ = contrast.ranking(matches, number)
        assert contrast.units(matches, number).places.tolist() == places
        assert dict(zip(sites.units, sites.scores, strict=True)) == best != {}
        assert sites.scores.tolist() == sorted(sites.scores, reverse=True)
        assert response.tolist() == (view.kinds[sites.units] == INPUT).tolist()
        assert matches.affinities(view) == pytest.approx(affinities)
        lengths, is_input = view.stops - view.starts, view.kinds == INPUT
        assert np.median(lengths[~is_input]) == pytest.approx(np.median(lengths[is_input]), rel=0.1)


@pytest.mark.parametrize(
    ("shape", "word"), [(WordShape(5), b"GATCC"), (WordShape(3, 4, 3), b"GATNNNNCCA")]
)
def test_the_best_seed_is_the_word_that_only_cases_hold(shape, word):
    contrast, word = random_contrast(np.random.default_rng(1), True, 110), DNA.encode(word)
    for start in contrast.cases.bounds[:-1] + 51:
        contrast.pool.text.codes[start : start + len(word)] = np.where(word < 4, word, start % 4)
    best = word_letters(contrast.pool, shape, _Cut(contrast, 2).best(shape)[0].number)
    assert DNA.decode(best) == DNA.decode(word)


@pytest.mark.parametrize("alphabet", [DNA, PROTEIN])
@pytest.mark.parametrize("shape", [WordShape(3), WordShape(2, 5, 2), WordShape(1, 8, 1)])
def test_each_word_is_counted_once_for_each_unit(alphabet, shape):
    contrast = random_contrast(np.random.default_rng(2), True, 2500, alphabet)
    pool, span = contrast.pool, sum(shape)
    text = "".join((alphabet.letters + "?" * 32)[code] for code in contrast.pool.text.codes)
    for number, view in enumerate(contrast.pool.views):
        expected = Counter()
        for first, stop in zip(view.starts - span // 2, view.stops - span // 2, strict=True):
            spans = [text[j : j + span] for j in range(max(0, first), stop)]
            words = {s[: shape.left] + s[shape.left + shape.gap :] for s in spans if "?" not in s}
            expected.update(
                {min(w, reverse_complement(w)) for w in words} if alphabet == DNA else words
            )
        table = WordCounter(
            pool, number, [view.kinds] * (1 + 2 * number) + [np.ones(len(view.kinds))]
        ).sums(shape)
        patterns = {row: word_letters(pool, shape, row) for row in np.flatnonzero(table[:, -1])}
        found = {
            alphabet.decode(p[p < alphabet.size]): table[row, -1] for row, p in patterns.items()
        }
        assert found == expected


def test_a_part_of_the_input_gets_the_views_of_the_whole():
    """Alone, its short sequences would have no pieces."""
    sequences = [np.zeros(length, np.uint8) for length in (100, 100, 900, 900)]
    whole = make_sample(sequences, DNA, True, np.full(4, 0.25))
    part = whole.first(2)
    assert make_pool([part, part], Layout(), None).fixed_views == 1
    assert make_pool([part, part], Layout(), None, whole).fixed_views == 2
