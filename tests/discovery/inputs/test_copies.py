import random
from collections import Counter

import numpy as np
import pytest

from ems.core.alphabet import DNA
from ems.core.region import Region
from ems.discovery.inputs import copies, peaks
from ems.discovery.inputs.copies import recurring_words, without_copies
from ems.discovery.inputs.peaks import each_letter_once
from tests.cases import random_text
from tests.discovery.cases import holding
from tests.oracles import reverse_complement


def letters_left(texts):
    codes = [DNA.encode(text.encode()) for text in texts]
    masked = without_copies(codes, DNA, True).sequences
    return [int((each < 4).sum()) for each in masked]


@pytest.mark.parametrize("at_once", [60, 1000])
@pytest.mark.parametrize("both", [False, True])
def test_recurring_words(both, at_once, monkeypatch):
    monkeypatch.setattr(copies, "_SORTED_AT_ONCE", at_once)
    text = random_text(random.Random(1), 400, "AACCGGTTN")
    words = {j: text[j : j + 4] for j in range(397) if "N" not in text[j : j + 4]}
    words = {j: min(w, reverse_complement(w)) if both else w for j, w in words.items()}
    starts, numbers = recurring_words(DNA.encode(text.encode()), 4, 4, both)
    expected = [
        [j for j in words if words[j] == w] for w, n in Counter(words.values()).items() if n > 1
    ]
    assert sorted(starts[numbers == n].tolist() for n in set(numbers)) == sorted(expected)


def test_overlaps_and_duplicates_on_either_strand_are_left_once():
    text = random_text(random.Random(2), 500)
    assert sum(letters_left([text[:200], reverse_complement(text[180:400]), text[300:]])) == 500
    assert sorted(letters_left([text] * 30)) == [0] * 29 + [500]


def test_a_long_stretch_stays_only_if_many_sequences_share_it():
    chance = random.Random(3)
    stretch = random_text(chance, 60)
    for count, lost in ((2, 60), (40, 0)):
        texts = [
            f"{a}{stretch}{b}"
            for a, b in zip(*[iter(holding(chance, 2 * count, 70, str))] * 2, strict=True)
        ]
        assert sum(letters_left(texts)) == pytest.approx(200 * count - lost, abs=4)


def test_a_letter_of_the_genome_stays_with_the_nearest_summit():
    regions = [Region("c", 0, 200), Region("c", 100, 300, reverse=True), Region("d", 0, 200)]
    pieces = [np.zeros(200, np.uint8) for _ in regions]
    first, second, other = each_letter_once(pieces, regions, [100, 200, 100], 4, True)
    assert np.flatnonzero(first).tolist() == list(range(151, 200))
    assert np.flatnonzero(second).tolist() == list(range(149, 200))
    assert not other.any()
    assert not np.concatenate(each_letter_once(pieces, regions, [100, 200, 100], 4, False)).any()


def test_every_covered_letter_is_left_exactly_once(monkeypatch):
    monkeypatch.setattr(peaks, "_BATCH", 5)
    chance = random.Random(4)
    places = [(chance.choice("cd"), chance.randrange(3000)) for _ in range(100)]
    regions = [Region(name, at, at + chance.randint(1, 90)) for name, at in places]
    pieces = [np.zeros(region.length, np.uint8) for region in regions]
    once = each_letter_once(pieces, regions, [at for _, at in places], 4, True)
    left = [
        (region.chromosome, region.start + offset)
        for region, codes in zip(regions, once, strict=True)
        for offset in np.flatnonzero(codes == 0).tolist()
    ]
    assert sorted(left) == sorted({(r[0], at) for r in regions for at in range(r.start, r.end)})


def test_a_large_text_loses_duplicate_reads_and_no_chance_words():
    chance = random.Random(5)
    reads = [random_text(chance, 16) for _ in range(50)]
    text = np.random.default_rng(5).integers(0, 4, 9_000_000, np.uint8)
    codes = [text, *(DNA.encode(read.encode()) for read in reads * 3)]
    long, *short = without_copies(codes, DNA, True).sequences
    assert (long < 4).mean() > 0.998
    assert sum((each < 4).sum() for each in short) == 16 * 50


def test_a_common_site_near_an_end_is_no_overlap():
    texts = holding(random.Random(6), 3000, 40, lambda: "GGTTCCAATCGT")
    assert sum(letters_left(texts)) > 0.97 * 3000 * 40
