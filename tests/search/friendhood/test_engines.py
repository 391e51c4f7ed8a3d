import itertools
import random

import numpy as np
import pytest

from ems import EmsError, find_motifs
from ems.core.alphabet import DNA
from ems.search.friendhood import radix
from ems.search.friendhood.arrays import open_array, write_array
from ems.search.friendhood.generator import Generator
from ems.search.friendhood.intersection import Intersection
from ems.search.friendhood.scripts import list_scripts
from ems.search.friendhood.sequence import friendhood
from tests import oracles
from tests.cases import awkward_text, random_text, related_texts

pytestmark = pytest.mark.filterwarnings("ignore::ems.EmsWarning")
ENGINES = ["ems1", "ems2", "ems2m", "ems2p"]


def through_arrays(folder, texts, l, d):
    """Packed and plain arrays take turns, and l decides which comes first."""
    for index, text in enumerate(texts):
        runs = friendhood(DNA.encode(text.encode()), l, d)
        write_array(folder / f"{index}", runs, DNA, l, d, packed=(index + l) % 2 == 0)
    blocks = Intersection([open_array(folder / f"{index}") for index in range(len(texts))]).blocks()
    return [motif for block in blocks for motif in DNA.strings(block)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(150))
def test_short_motifs_and_sequences_shorter_than_a_window(seed, tmp_path):
    chance = random.Random(seed)
    l = chance.randint(1, 6)
    d = chance.randrange(min(l, 5))
    texts = [
        awkward_text(chance, chance.randint(1, l + d + 3)) for _ in range(chance.randint(1, 2))
    ]
    expected = oracles.motifs(texts, l, d)
    assert through_arrays(tmp_path, texts, l, d) == expected
    for engine in ENGINES:
        assert find_motifs(texts, l, d, engine=engine, threads=seed % 5 + 1) == expected


@pytest.mark.parametrize(("l", "d"), [(8, 2), (11, 2), (16, 1), (17, 1), (31, 1), (32, 1), (32, 0)])
def test_long_motifs(l, d, tmp_path, monkeypatch):
    monkeypatch.setattr(radix, "_FEW_MOTIFS", 200 if l % 2 else 1)
    monkeypatch.setattr("ems.search.friendhood.intersection._LONGEST_STRETCH", 128)
    texts = related_texts(random.Random(l), 3, l, d, flank=10)
    expected = oracles.motifs(texts, l, d)
    assert expected
    assert through_arrays(tmp_path, texts, l, d) == expected
    for engine in ENGINES[l > 12 :]:
        assert find_motifs(texts, l, d, engine=engine) == expected


def test_the_rules_drop_repeats_and_no_motif():
    text, sizes, expansions = DNA.encode(random_text(random.Random(1), 60).encode()), [], []
    for rules in (True, False):
        generator = Generator(text, 9, list_scripts(9, 3, rules))
        items = generator.compact(generator.kmers)
        sizes.append(len(items))
        expansions.append(np.concatenate(list(radix.sorted_expansion(items, 9, 3))))
    assert sizes[0] < 0.7 * sizes[1]
    assert np.array_equal(*expansions)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("option", "named"),
    [
        ({"quorum": 1}, "quorum"),
        ({"strand": "both"}, "strand"),
        ({"metric": "hamming"}, "hamming"),
    ],
)
def test_a_missing_option_is_refused(engine, option, named):
    with pytest.raises(EmsError, match=f"{engine} does not support .*{named}"):
        find_motifs(["ACGTACGT", "ACGTACGA"], 4, 1, engine=engine, **option)


@pytest.mark.parametrize("engine", ["ems1", "ems2p"])
def test_the_engines_with_two_bits_a_letter_refuse_proteins(engine):
    with pytest.raises(EmsError, match=f"{engine} does not support proteins"):
        find_motifs(["MKVLEEQW", "MKVLEEQF"], 4, 1, engine=engine)


@pytest.mark.parametrize("engine", ["ems2", "ems2m"])
@pytest.mark.parametrize(
    ("l", "d"), [(1, 0), (2, 1), (3, 1), (3, 2), (4, 2), (8, 1), (13, 1), (32, 1), (32, 0)]
)
def test_proteins(l, d, engine):
    texts = related_texts(random.Random(l), 3, l, d, 5, oracles.PROTEIN)
    texts += [texts[0], "X" + texts[1] + "XX"]
    expected = oracles.motifs(texts, l, d, letters=oracles.PROTEIN)
    assert find_motifs(texts, l, d, engine=engine, alphabet="protein") == expected != []


@pytest.mark.parametrize("engine", ENGINES)
def test_a_size_beyond_memory_is_refused(engine, monkeypatch):
    monkeypatch.setattr("ems.core.machine.usable_memory", lambda: 10**9)
    with pytest.raises(EmsError, match=r"needs about .* of memory"):
        find_motifs([random_text(random.Random(1), 600)] * 2, 16, 3, engine=engine)


@pytest.mark.parametrize("l", [3, 10, 11, 13, 16, 17, 32])
def test_dense_buckets_of_any_length_equal_a_plain_expansion(l, monkeypatch):
    monkeypatch.setattr(radix, "_FEW_MOTIFS", 0)
    monkeypatch.setattr(radix, "_DENSE", 0)
    chance, items, expected = random.Random(l), [], set()
    for _ in range(300):
        # The letters before the last 16 are alike, so that there are few bitmaps to go through.
        pattern = ["3"] * max(0, l - 16) + chance.choices("0123", k=min(l, 16))
        for place in chance.sample(range(max(0, l - 16), l), chance.randint(0, 3)):
            pattern[place] = "0123"
        expected |= {int("".join(word), 4) for word in itertools.product(*pattern)}
        letters = int("".join(choices[0] for choices in pattern), 4)
        items.append((letters, int("".join(str(len(choices) - 1) for choices in pattern), 4)))
    blocks = radix.sorted_expansion(np.array(items, np.uint64).view(np.int64), l, 3)
    assert np.concatenate(list(blocks)).tolist() == sorted(expected)
