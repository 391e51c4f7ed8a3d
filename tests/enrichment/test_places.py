import random

import numpy as np
import pytest

from ems import EmsWarning
from ems.enrichment.places import matched_places
from ems.io.peaks import with_genome
from tests.cases import random_text
from tests.io.genomes import as_fasta


def shares(texts):
    letters = b"".join(texts).decode()
    return [sum(map(letters.count, kind)) / len(letters) for kind in ("GCgc", "acgt")]


def test_controls_are_like_the_peaks_and_lie_elsewhere(write):
    chance = random.Random(1)
    kinds = ["AATTGC", "aattgc", "AATTGC", "ggccat", "GGCCAT", "AATTGC", "N"]
    text = "".join(random_text(chance, 1000, kinds[n % 7]) for n in range(280))
    spans = [(7000 * n + 3000 + 1000 * (n % 4 == 0), chance.randint(60, 400)) for n in range(40)]
    bed = write("p", "".join(f"c\t{start}\t{start + length}\n" for start, length in spans))
    peaks = with_genome(bed, write("g", as_fasta({"c": text})), None, None)
    ours = [fragment.letters for fragment in peaks.fragments()]
    numbers = np.random.default_rng(1)
    places = matched_places(*peaks.elsewhere(numbers), numbers)
    assert sorted(map(len, places)) == sorted(list(map(len, ours)) * (len(places) // 40))
    assert shares(places) == pytest.approx(shares(ours), abs=0.04)
    used = np.zeros(len(text), int)
    for start, length in [*spans, *((text.index(place.decode()), len(place)) for place in places)]:
        used[start : start + length] += 1
    assert used.max() == 1
    assert b"N" not in b"".join(places)


def test_a_genome_with_no_room():
    with pytest.warns(EmsWarning, match="too little room"):
        assert matched_places([b"ACGT" * 50], b"ACGTN" * 100, np.random.default_rng(1)) is None
