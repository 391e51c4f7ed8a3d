"""The weights that let any motif be tested on all the data."""

import math
from itertools import combinations, product

import numpy as np
import pytest

from ems.discovery.outlines import outline
from ems.models.profile.columns import Profile

BACKGROUND = np.full(4, 0.25)
SETS = [list(letters) for size in (1, 2, 4) for letters in combinations(range(4), size)]


def profile_of(sets):
    rows = np.array([np.isin(range(4), letters) / len(letters) for letters in sets])
    return Profile(0.99 * rows + 0.0025, BACKGROUND)


@pytest.mark.parametrize("both_strands", [False, True])
@pytest.mark.parametrize("width", [2, 3])
def test_the_outlines_of_a_width_share_no_more_than_its_weight(width, both_strands):
    weights = {}
    for sets in product(SETS, repeat=width):
        if len(sets[0]) < 4 > len(sets[-1]):
            drawn, log_weight = outline(profile_of(sets), 100, both_strands)
            spellings = (drawn, drawn.mirrored)[: 1 + both_strands]
            name = min(tuple(each.frequencies.round(6).ravel()) for each in spellings)
            weights[name] = math.exp(log_weight)
    allowed = 1 / (1 + ((width - 1) / 8) ** 4) - 1 / (1 + (width / 8) ** 4)
    assert 0.5 * allowed < sum(weights.values()) <= allowed


def test_an_outline_has_the_clear_columns_and_a_palindrome_is_simpler():
    drawn, _ = outline(profile_of([range(4), [3], [0, 2], range(4), [1], range(4)]), 100, False)
    assert [np.flatnonzero(row > 0.2).tolist() for row in drawn.frequencies] == [
        [3], [0, 2], [0, 1, 2, 3], [1]
    ]  # fmt: skip
    palindrome, other = ([[x] for x in word] for word in ([1, 0, 1, 2, 3, 2], [1, 0, 1, 2, 3, 3]))
    assert outline(profile_of(palindrome), 9, True)[1] > outline(profile_of(other), 9, True)[1]
    assert outline(profile_of([range(4)] * 6), 100, True) is None
