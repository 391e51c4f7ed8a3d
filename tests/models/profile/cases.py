"""Random profiles, and their alignments by trying every one."""

from itertools import product

import numpy as np

from ems.core.sequences import BREAK
from ems.models.profile.columns import Profile


def random_profile(chance, size, widest=9):
    width = int(chance.integers(1, widest + 1))
    profile = Profile(
        chance.dirichlet([0.6] * size, width) * 0.96 + 0.04 / size, chance.dirichlet([9] * size)
    )
    column = 1
    while (column := column + int(chance.integers(3))) < width - 1:
        length = int(chance.integers(1, min(3, width - 1 - column) + 1))
        if length > 1:
            profile = profile.spliced(column, column + length, profile.blanks(length))
        profile, column = (
            profile.with_stretch(column, chance.dirichlet([2] * (length + 1))),
            column + length,
        )
    return profile


def random_codes(chance, size, length):
    codes = chance.integers(0, size, length).astype(np.uint8)
    odd = chance.random(length) < 0.04
    codes[odd] = chance.choice([size, BREAK], odd.sum())
    return codes


def units(odds):
    return round(100 * np.log2(odds))


def paths(profile):
    """The columns that each way through the stretches has, and its score."""
    for lengths in product(*(range(len(s.chances)) for s in profile.stretches)):
        pairs = list(zip(profile.stretches, lengths, strict=True))
        skipped = {c for s, n in pairs for c in range(s.start, s.stop - n)}
        yield (
            [c for c in range(len(profile)) if c not in skipped],
            sum(units(s.chances[n]) for s, n in pairs),
        )


def alignments(profile, codes, start, context=None):
    """{columns: score} from a start. An unknown letter is a column's worst."""
    odds, found = profile.frequencies / profile.background, {}
    for columns, score in paths(profile):
        letters = codes[start : start + len(columns)].tolist()
        if len(letters) == len(columns) and BREAK not in letters:
            for place, (column, letter) in enumerate(zip(columns, letters, strict=True), start):
                score += units(
                    odds[column, letter] if letter < odds.shape[1] else odds[column].min()
                )
                if context is not None and (odds[column] != 1).any():
                    score += int(context[place])
            found[tuple(columns)] = score
    return found
