import random

import numpy as np
import pytest

from ems.core.alphabet import DNA, PROTEIN, numbered_words
from ems.search.selective.packing import letter_bits, packed_range, unpacked
from ems.search.selective.starts import list_starts
from ems.search.selective.tiles import UNKNOWN, Query, held_first, make_tile
from tests import oracles
from tests.cases import awkward_text, mutated


def encoded(alphabet, text):
    codes = alphabet.encode(text.encode())
    return np.where(codes < alphabet.size, codes, UNKNOWN)


@pytest.mark.parametrize("metric", ["edit", "hamming"])
@pytest.mark.parametrize(
    ("alphabet", "length"),
    [*((DNA, n) for n in (1, 2, 7, 12, 31)), *((PROTEIN, n) for n in (1, 6, 12))],
)
def test_the_strings_that_a_text_holds(alphabet, length, metric):
    chance, letters, size = random.Random(length), alphabet.letters, alphabet.size
    text, errors = awkward_text(chance, 90 + length % 4, letters), chance.randint(0, length // 3)
    pieces = (mutated(chance, text[chance.randrange(90) :], 9, letters) for _ in range(700))
    strings = [p.replace(alphabet.unknown, "A")[:length].ljust(length, "C") for p in pieces]
    places = 1 << letter_bits(size) * np.arange(length)[::-1]
    numbers = np.array([alphabet.encode_motif(string) @ places for string in strings])
    query = Query(length, errors, metric == "edit")
    count = held_first(make_tile(size), query, encoded(alphabet, text), numbers)
    moved = alphabet.strings(unpacked(numbers, length, size))
    assert sorted(moved) == sorted(strings)
    assert [oracles.occurs(s, text, errors, metric) for s in moved] == [
        place < count for place in range(700)
    ]


@pytest.mark.parametrize("size", [4, 20])
@pytest.mark.parametrize("ranks", [range(0), range(3), range(19, 21), range(399, 1024)])
def test_packed_strings_come_in_alphabetical_order(ranks, size):
    expected = numbered_words(np.array(ranks, int), 5, size)
    assert np.array_equal(unpacked(packed_range(ranks, size), 5, size), expected)


def test_where_suffixes_start():
    text = awkward_text(random.Random(0), 40)
    starts = list_starts(encoded(DNA, text), 4, Query(5, 2, indels=False), np.uint16)
    for number, suffix in enumerate(DNA.strings(numbered_words(np.arange(1024), 5, 4))):
        errors = [oracles.mismatches(suffix, text[j : j + 5]) for j in range(36)]
        rows = starts.rows[starts.bounds[number] : starts.bounds[number + 1]]
        assert set(rows // 8 - 1) == {41 * e + j for j, e in enumerate(errors) if e <= 2}
