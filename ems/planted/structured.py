"""Random DNA with mutated copies of one structured motif."""

import random

from ems.core.alphabet import DNA
from ems.core.errors import EmsError
from ems.models.template import Template
from ems.planted.generator import mutate, random_letters


def plant_structured(template: Template, n: int, m: int, seed: int) -> tuple[str, dict[str, str]]:
    """Return a motif, and n sequences that each hold a copy with the maximum mismatches."""
    longest = sum(box.longest for box in template.boxes) + sum(most for _, most in template.gaps)
    if m < longest:
        raise EmsError(f"m is {m}, and the template can span {longest} letters; raise m")
    rng, letters = random.Random(seed), DNA.letters
    kmers = [
        random_letters(rng, letters, rng.randint(b.shortest, b.longest)) for b in template.boxes
    ]
    sequences = {}
    for number in range(1, n + 1):
        copy = ""
        for kmer, box, gap in zip(kmers, template.boxes, [*template.gaps, (0, 0)], strict=True):
            copy += mutate(rng, kmer, box.mismatches, DNA, indels=False)[0]
            copy += random_letters(rng, letters, rng.randint(*gap))
        flanks, cut = (
            random_letters(rng, letters, m - len(copy)),
            rng.randint(0, m - len(copy)),
        )
        sequences[f"s{number}"] = flanks[:cut] + copy + flanks[cut:]
    return template.spell(kmers), sequences
