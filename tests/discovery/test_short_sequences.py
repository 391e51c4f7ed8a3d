"""Sequences with little room for a site, because they are short or because a motif is masked."""

import random

import pytest

from ems import enrich_motifs
from tests import oracles
from tests.cases import random_text
from tests.discovery.cases import discover_motifs, holding, jaspar, significant

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ems.EmsWarning")]


def noise(seed):
    """Return the arguments of a random design, with no 8 known letters in a row."""
    chance = random.Random(seed)
    alphabet, letters, unknown = [("dna", oracles.DNA, "N"), ("protein", oracles.PROTEIN, "X")][
        seed % 3 == 2
    ]
    count, length, runs = chance.randint(100, 400), chance.randint(6, 7), chance.randint(1, 2)
    texts = [
        unknown.join(random_text(chance, length, letters) for _ in range(runs))
        for _ in range(2 * count)
    ]
    designs = [
        {"sequences": texts},
        {"sequences": texts[:count], "control": texts[count:]},
        {"sequences": texts, "score": [chance.random() for _ in texts]},
        {"sequences": texts, "cluster": chance.choices("ab", k=len(texts))},
    ]
    return {**designs[seed % 4], "alphabet": alphabet}


@pytest.mark.parametrize("seed", range(12))
def test_noise_has_no_motif(seed):
    assert significant(discover_motifs(**noise(seed))) == []


@pytest.mark.parametrize("seed", [0, 1, 6, 7])
def test_noise_has_no_known_motif(seed, write):
    words = ("TGACG", "CACGT", "GGAAG", "TTGCA", "GATAAG")
    known = write("known.jaspar", jaspar({word: word for word in words}))
    rows = enrich_motifs(**noise(seed), known=known, threads=1)
    assert len(rows) >= len(words)
    assert significant(rows) == []


def test_a_motif_in_short_peptides_is_the_only_one():
    texts = holding(random.Random(1), 300, 7, lambda: "WDK", 0.5, oracles.PROTEIN)
    assert [motif.motif for motif in significant(discover_motifs(texts))] == ["WDK"]


def test_masking_a_central_motif_leaves_no_false_ones_in_the_short_flanks():
    chance = random.Random(2)

    def window(centre):
        return (
            random_text(chance, 7, oracles.PROTEIN)
            + centre
            + random_text(chance, 6, oracles.PROTEIN)
        )

    cases = [window("SP") for _ in range(300)]
    controls = [window("S" + random_text(chance, 1, oracles.PROTEIN)) for _ in range(900)]
    [motif] = significant(discover_motifs(cases, control=controls))
    assert "SP" in motif.motif
