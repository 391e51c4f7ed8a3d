"""DNA that evolves along a random tree."""

import random

from ems.core.alphabet import DNA
from ems.planted.generator import random_letters

_BRANCH_LENGTHS = (0.01, 0.025)
"""The range of branch lengths, in mutations per site."""
_INDEL_FRACTION = 0.1
"""The fraction of mutations that are 1 bp indels."""


def _descend(rng: random.Random, sequence: str, branch_length: float) -> str:
    pieces = list(sequence)
    for position in rng.sample(range(len(pieces)), round(branch_length * len(pieces))):
        other = rng.choice(DNA.letters.replace(pieces[position], ""))
        indel = rng.choice(["", other + pieces[position]])
        pieces[position] = indel if rng.random() < _INDEL_FRACTION else other
    return "".join(pieces)


def evolve(n: int, m: int, seed: int) -> tuple[str, dict[str, str]]:
    """Return the tree in Newick format, and the sequences at its n leaves."""
    rng = random.Random(seed)
    leaves: dict[str, str] = {}

    def grow(sequence: str, count: int) -> str:
        if count == 1:
            name = f"taxon{len(leaves) + 1}"
            leaves[name] = sequence
            return name
        # Near-even splits keep the tree shallow, and its sequences related, however large it is.
        left = rng.randint(max(1, count // 3), count // 2)
        branches = []
        for size in (left, count - left):
            length = rng.uniform(*_BRANCH_LENGTHS)
            branches.append(f"{grow(_descend(rng, sequence, length), size)}:{length:.4f}")
        return f"({','.join(branches)})"

    return grow(random_letters(rng, DNA.letters, m), n) + ";\n", leaves
