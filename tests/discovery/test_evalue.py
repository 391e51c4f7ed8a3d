"""The weights that let any motif be tested on all the data, and the size of E-values."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest

from ems import enrich_motifs
from ems.discovery.evidence.calibration import KNOWN, RESTRICTED
from ems.discovery.evidence.degenerate import cores, degenerate_word, degenerate_words
from ems.models.profile.columns import Profile, Stretch
from tests.discovery.cases import discover_motifs, jaspar

BACKGROUND = np.full(4, 0.25)
SETS = [list(letters) for size in (1, 2, 4) for letters in combinations(range(4), size)]


def profile_of(sets):
    rows = np.array([np.isin(range(4), letters) / len(letters) for letters in sets])
    return Profile(0.99 * rows + 0.0025, BACKGROUND)


@pytest.mark.parametrize("both_strands", [False, True])
@pytest.mark.parametrize("width", [2, 3])
def test_the_words_of_a_width_share_no_more_than_its_weight(width, both_strands):
    weights = {}
    for sets in product(SETS, repeat=width):
        if len(sets[0]) < 4 > len(sets[-1]):
            drawn, log_weight = degenerate_word(profile_of(sets), 100, both_strands)
            spellings = (drawn, drawn.mirrored)[: 1 + both_strands]
            name = min(tuple(each.frequencies.round(6).ravel()) for each in spellings)
            weights[name] = math.exp(log_weight)
    space = 1 / (1 + ((width - 1) / 8) ** 4) - 1 / (1 + (width / 8) ** 4)
    assert 0.5 * space < sum(weights.values()) <= space


def test_a_word_has_the_clear_columns_and_a_palindrome_is_simpler():
    drawn, _ = degenerate_word(
        profile_of([range(4), [3], [0, 2], range(4), [1], range(4)]), 100, False
    )
    assert [np.flatnonzero(row > 0.2).tolist() for row in drawn.frequencies] == [
        [3], [0, 2], [0, 1, 2, 3], [1]
    ]  # fmt: skip
    palindrome, other = ([[x] for x in word] for word in ([1, 0, 1, 2, 3, 2], [1, 0, 1, 2, 3, 3]))
    assert (
        degenerate_word(profile_of(palindrome), 9, True)[1]
        > degenerate_word(profile_of(other), 9, True)[1]
    )
    assert degenerate_word(profile_of([range(4)] * 6), 100, True) is None


@pytest.mark.parametrize("both_strands", [False, True])
def test_words_with_gaps_take_no_more_than_their_share(both_strands):
    weights, deletion = {}, (0.5, 0.5)
    gaps = [(), (Stretch(1, deletion),), (Stretch(2, deletion),), (Stretch(1, (1 / 3,) * 3),)]
    gaps.append((Stretch(1, deletion), Stretch(2, deletion)))
    for sets, stretches in product(product(SETS[:-1], SETS, SETS, SETS[:-1]), gaps):
        if sets[0] == [0] and sets[1] in ([0], [1, 2], [0, 1, 2, 3]):
            profile = Profile(profile_of(sets).frequencies, BACKGROUND, stretches)
            drawn, log_weight = degenerate_word(profile, 100, both_strands)
            weights.setdefault(drawn.frequencies.tobytes(), []).append(math.exp(log_weight))
    for plain, *gapped in weights.values():
        assert 0 < sum(gapped) <= plain / 9


def test_the_cores_of_a_size_take_no_more_than_their_share():
    """Every core of six letters with up to three blanks, but for the choice of those letters."""
    total = 0
    for span in range(6, 10):
        for inner in combinations(range(1, span - 1), 4):
            sets = [[0] if column in (0, *inner, span - 1) else range(4) for column in range(span)]
            frequencies = profile_of(sets).frequencies
            frequencies[[len(letters) == 4 for letters in sets]] = BACKGROUND
            [(core, log_weight)] = cores(Profile(frequencies, BACKGROUND), False)
            assert len(core) == span
            total += 4**6 * math.exp(log_weight)
    assert total == pytest.approx(0.8 / 5)


def perfect_split(holders, count):
    """The chance that the only sequences with a word are all cases, among as many controls."""
    return math.comb(count, holders) / math.comb(2 * count, holders)


def apart(chance, holders, word):
    """Cases and controls of one composition, with no chance copy of the word."""

    def text(site):
        while True:
            letters = list("ACGT" * 10)
            for letter in site:
                letters.remove(letter)
            chance.shuffle(letters)
            whole = "".join(letters[:15]) + site + "".join(letters[15:])
            if whole.count(word) == bool(site) and "CG" not in whole:
                return whole

    return [text(word * (n < holders)) for n in range(60)], [text("") for _ in range(60)]


def test_uncalibrated_a_known_matrix_claims_no_more_than_the_exact_test(write):
    word = "GATTCAGCTA"
    texts, controls = apart(random.Random(1), 20, word)
    known = write("k", jaspar({"a": word, **dict.fromkeys("bcd", "CG" * 5)}))
    evalue = enrich_motifs(texts, control=controls, known=known, strand="forward")[0].evalue
    assert 1 <= evalue * math.exp(KNOWN.at(4)) / (4 * perfect_split(20, 60)) < 10


@pytest.mark.slow
@pytest.mark.parametrize(("model", "slack"), [("string", 30), ("profile", 1000)])
def test_uncalibrated_a_new_motif_claims_no_more_than_the_exact_test_of_all_words(model, slack):
    """No shorter word does as well as all six letters, so each of the 4,096 must be paid for.

    A string gets half of their weight. A profile has far less, as it might have had other widths or
    columns. The bounds are ten times apart, so they pin the scale of the E-value.
    """
    word = "GATTCA"
    texts, controls = apart(random.Random(2), 40, word)
    options = {"d": 0} if model == "string" else {"model": model}
    best = discover_motifs(texts, control=controls, l=6, strand="forward", **options)[0]
    assert best.motif == word
    proved = best.evalue * math.exp(RESTRICTED.at(120 * 41))
    assert slack / 10 <= proved / (4**6 * perfect_split(40, 60)) < slack


def test_a_near_palindrome_has_an_exact_one_among_its_words():
    letters = [[3], [3], [2], [0], range(4), [1], [3], [1], [0], [0], [2]]
    weights = {
        np.allclose(word.frequencies, word.mirrored.frequencies): log_weight
        for word, log_weight in degenerate_words(profile_of(letters), True)
    }
    assert weights[True] > weights[False] + 2
