"""Random DNA with sites of several kinds, to score discovery on."""

import random
from collections.abc import Callable

from ems.core.alphabet import DNA
from ems.core.errors import check_integer
from ems.core.quorum import Quorum, parse_quorum
from ems.planted.generator import Copy, Instance, mutate, plant, random_letters

_INDEL_FRACTION = 0.3
"""The fraction of sites with a 1 bp indel, for the kinds `deletion` and `insertion`."""
_SPACER_LENGTHS = (9, 13)
"""The minimum and maximum length of the spacer, in bp, for the kind `spacer`."""

KINDS: dict[str, Callable[[random.Random, str, str], str]] = {
    "substitutions": lambda chance, left, right: left + right,
    "deletion": lambda chance, left, right: left + right[chance.random() < _INDEL_FRACTION :],
    "insertion": lambda chance, left, right: (
        left + random_letters(chance, DNA.letters, chance.random() < _INDEL_FRACTION) + right
    ),
    "spacer": lambda chance, left, right: (
        left + random_letters(chance, DNA.letters, chance.randint(*_SPACER_LENGTHS)) + right
    ),
}
"""For each kind, the function that joins the motif's two mutated halves into a site."""


def plant_sites(kind: str, l: int, d: int, n: int, m: int, quorum: Quorum, seed: int) -> Instance:
    """Return an instance with planted sites.

    Sites of the kind `edits` have d edits of any sort. Others have up to d substitutions.
    """
    if kind == "edits":
        return plant(l, d, n, m, seed, quorum)
    check_integer("m", m, l + _SPACER_LENGTHS[1])
    rng = random.Random(seed)
    motif, copies = random_letters(rng, DNA.letters, l), []
    sequences = {f"s{i + 1}": random_letters(rng, DNA.letters, m) for i in range(n)}
    for name in rng.sample(list(sequences), parse_quorum(quorum, n)):
        varied, edits = mutate(rng, motif, rng.randint(0, d), DNA, indels=False)
        site = KINDS[kind](rng, varied[: l // 2], varied[l // 2 :])
        start, letters = rng.randrange(m - len(site) + 1), sequences[name]
        sequences[name] = letters[:start] + site + letters[start + len(site) :]
        copies.append(Copy(name, motif, start + 1, start + len(site), "+", site, edits))
    return Instance(sequences, copies)
