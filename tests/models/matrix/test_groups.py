import numpy as np
import pytest

from ems.models.matrix.groups import founders


def cosine(one, other, both_strands):
    one, other = one - 0.25, other - 0.25
    overlaps = [
        sum(np.correlate(x, y, "full") for x, y in zip(view.T, other.T, strict=True)).max()
        for view in (one, one[::-1, ::-1])[: 1 + both_strands]
    ]
    return max(overlaps) / np.linalg.norm(one) / np.linalg.norm(other)


@pytest.mark.parametrize("seed", range(6))
def test_each_matrix_joins_the_first_founder_that_it_is_like(seed):
    chance, both_strands, matrices = np.random.default_rng(seed), bool(seed % 2), []
    for _ in range(8):
        whole = chance.dirichlet([0.2] * 4, chance.integers(7, 25))
        parts = [whole[chance.integers(3) : len(whole) - chance.integers(3)] for _ in range(6)]
        matrices += [part[::way, ::way] for part, way in zip(parts, [1, 1, -1] * 2, strict=True)]
    order, expected = chance.permutation(len(matrices)), {}
    for n in order:
        earlier = dict.fromkeys(expected.values())
        alike = (f for f in earlier if cosine(matrices[f], matrices[n], both_strands) >= 0.8)
        expected[n] = next(alike, n)
    assert dict(enumerate(founders(matrices, order, both_strands))) == expected
    assert 8 <= len(set(expected.values())) < 30
