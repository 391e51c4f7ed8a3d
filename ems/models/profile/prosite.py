"""A profile in PROSITE's syntax, such as C-x(2,4)-C-x(3)-[FL]. It is only a summary."""

from itertools import groupby

import numpy as np

from ems.core.alphabet import Alphabet, Array
from ems.models.profile.columns import Profile

_MIN_COVERAGE = 0.7
"""The fraction of sites that a column's class of letters must cover."""
_MAX_BACKGROUND_RATIO = 0.55
"""The maximum ratio of a class's frequency in the background to its frequency in the sites."""
_MOST_LETTERS = 5


def _element(frequencies: Array, background: Array, alphabet: Alphabet) -> str:
    """Return a column's PROSITE element: its commonest letters in order, or x if it is variable."""
    order = np.argsort(-frequencies, kind="stable")
    order = order[frequencies[order] > background[order]]
    count = 1 + int(np.searchsorted(np.cumsum(frequencies[order]), _MIN_COVERAGE))
    if count > min(len(order), _MOST_LETTERS):
        return "x"
    chosen = order[frequencies[order] >= min(frequencies[order[count - 1]], frequencies.max() / 4)]
    if background[chosen].sum() > _MAX_BACKGROUND_RATIO * frequencies[chosen].sum():
        return "x"
    letters = alphabet.decode(chosen.astype(np.uint8))
    return letters if len(letters) == 1 else f"[{letters}]"


def _counted(element: str, least: int, most: int) -> str:
    if most > least:
        return f"{element}({least},{most})"
    return f"{element}({most})" if most > 1 else element


def prosite(profile: Profile, alphabet: Alphabet) -> str:
    """Return a profile in PROSITE's syntax, or nothing if no column is clear enough."""
    elements = [_element(column, profile.background, alphabet) for column in profile.frequencies]
    clear = [column for column, element in enumerate(elements) if element != "x"]
    if not clear:
        return ""
    needed = np.ones(len(profile), int)
    for stretch in profile.stretches:
        needed[stretch.start : stretch.stop] = 0
    first, last = (
        0 if profile.at_start else clear[0],
        len(profile) - 1 if profile.at_end else clear[-1],
    )
    parts = []
    # Letters are written out one by one, as is the custom. Only x is counted.
    for _, run in groupby(range(first, last + 1), lambda c: elements[c] == "x" or str(c)):
        columns = list(run)
        parts.append(_counted(elements[columns[0]], needed[columns].sum(), len(columns)))
    start, end = "<" if profile.at_start else "", ">" if profile.at_end else ""
    return start + "-".join(parts) + end
