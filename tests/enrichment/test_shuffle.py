import random
from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from ems.core.alphabet import DNA, PROTEIN
from ems.enrichment.shuffle import shuffled
from tests.cases import awkward_text


def words(text, k):
    return Counter(text[i : i + k] for i in range(len(text) - k + 1))


@pytest.mark.parametrize(("alphabet", "k"), [(DNA, 3), (PROTEIN, 2)])
def test_shuffles_keep_words_and_unknown_letters(alphabet, k):
    chance = random.Random(1)
    texts = [awkward_text(chance, length, alphabet.letters) for length in range(0, 400, 7)]
    codes = shuffled(
        [alphabet.encode(t.encode()) for t in texts], alphabet, np.random.default_rng(1)
    )
    unknown = "N" if alphabet is DNA else "X"
    assert list(map(alphabet.decode, codes)) != texts
    for text, shuffle in zip(texts, map(alphabet.decode, codes), strict=True):
        for before, after in zip(text.split(unknown), shuffle.split(unknown), strict=True):
            assert len(before) == len(after)
            assert words(before, k) == words(after, k)


def test_shuffles_are_uniform():
    text = "ACADAACA"
    possible = {
        s for s in map("".join, permutations(text)) if words(s, 2) == words(text, 2) and s[0] == "A"
    }
    drawn = shuffled([PROTEIN.encode(text.encode())] * 12_000, PROTEIN, np.random.default_rng(1), 2)
    counts = Counter(map(PROTEIN.decode, drawn))
    assert set(counts) == possible
    assert max(counts.values()) < 1.25 * min(counts.values())


def test_short_peptides_are_still_shuffled():
    peptides = [PROTEIN.encode(b"ACDEFGHIKLMNPQR")] * 20
    drawn = set(map(PROTEIN.decode, shuffled(peptides, PROTEIN, np.random.default_rng(1))))
    assert len(drawn) == 20
    assert {"".join(sorted(text)) for text in drawn} == {"ACDEFGHIKLMNPQR"}


def test_shuffles_in_frame_keep_each_word_at_its_place_in_a_codon():
    text = "".join(random.Random(2).choices("ACGT", k=200))
    [codes] = shuffled([DNA.encode(text.encode())], DNA, np.random.default_rng(1), 2, in_frame=True)
    before, after = (
        Counter((i % 3, each[i : i + 2]) for i in range(199)) for each in (text, DNA.decode(codes))
    )
    assert before == after
    assert DNA.decode(codes) != text
