"""DNA that evolves along a random tree."""

import random

from ems.core.alphabet import DNA
from ems.planted.generator import random_letters

_BRANCH_LENGTHS = (0.01, 0.025)  # changes a letter
_INDEL_SHARE = 0.1


def _descend(chance: random.Random, sequence: str, branch_length: float) -> str:
    pieces = list(sequence)
    for place in chance.sample(range(len(pieces)), round(branch_length * len(pieces))):
        other = chance.choice(DNA.letters.replace(pieces[place], ""))
        indel = chance.choice(["", other + pieces[place]])
        pieces[place] = indel if chance.random() < _INDEL_SHARE else other
    return "".join(pieces)


def evolve(n: int, m: int, seed: int) -> tuple[str, dict[str, str]]:
    """The tree in Newick format, and the sequences at its n leaves."""
    chance = random.Random(seed)
    leaves: dict[str, str] = {}

    def grow(sequence: str, count: int) -> str:
        if count == 1:
            name = f"taxon{len(leaves) + 1}"
            leaves[name] = sequence
            return name
        # Near-even splits keep the tree shallow, and its sequences related, however large it is.
        left = chance.randint(max(1, count // 3), count // 2)
        branches = []
        for size in (left, count - left):
            length = chance.uniform(*_BRANCH_LENGTHS)
            branches.append(f"{grow(_descend(chance, sequence, length), size)}:{length:.4f}")
        return f"({','.join(branches)})"

    return grow(random_letters(chance, DNA.letters, m), n) + ";\n", leaves
