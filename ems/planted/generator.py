"""Random sequences with mutated copies of one motif (Pevzner and Sze, 2000, with indels)."""

import random
from dataclasses import dataclass
from typing import NamedTuple

from ems.core import limits
from ems.core.alphabet import ALPHABETS, Alphabet
from ems.core.errors import EmsError, check_choice, check_integer
from ems.core.problem import METRICS, check_size
from ems.core.quorum import Quorum, parse_quorum
from ems.io.tables import tsv
from ems.planted.distance import least_errors

_TRIES_FOR_FULL_DISTANCE = 20
"""The maximum number of attempts to draw a copy at distance exactly d from the motif."""


class Copy(NamedTuple):
    """A row of the truth table. Positions are 1-based and inclusive."""

    sequence: str
    motif: str
    start: int
    end: int
    strand: str
    copy: str
    edits: int


@dataclass(frozen=True)
class Instance:
    sequences: dict[str, str]
    copies: list[Copy]

    def fasta(self) -> str:
        return fasta(self.sequences)

    def truth_table(self) -> str:
        return tsv([Copy._fields, *self.copies])


def fasta(sequences: dict[str, str]) -> str:
    return "".join(f">{name}\n{letters}\n" for name, letters in sequences.items())


def random_letters(rng: random.Random, letters: str, count: int) -> str:
    return "".join(rng.choices(letters, k=count))


def _edit(rng: random.Random, motif: str, d: int, letters: str, indels: bool) -> str:
    """Apply d edits, each at a different position of the motif."""
    pieces = list(motif)
    for position in rng.sample(range(len(motif)), d):
        substituted = rng.choice(letters.replace(motif[position], ""))
        inserted = rng.choice(letters) + motif[position]
        pieces[position] = rng.choice([substituted, inserted, ""] if indels else [substituted])
    return "".join(pieces)


def mutate(
    rng: random.Random, motif: str, d: int, alphabet: Alphabet, indels: bool
) -> tuple[str, int]:
    """Return a copy and its distance from the motif.

    Edits that partly undo each other are drawn again.
    """
    codes = alphabet.encode_motif(motif)[None]
    for _ in range(_TRIES_FOR_FULL_DISTANCE):
        copy = _edit(rng, motif, d, alphabet.letters, indels)
        edits = int(least_errors(codes, alphabet.encode_motif(copy), indels)[0])
        if edits == d:
            break
    return copy, edits


def planted_motif(l: int, seed: int | str, alphabet: str) -> str:
    """Return the motif that `plant` plants for a seed, which is its first random draw."""
    return random_letters(random.Random(str(seed)), ALPHABETS[alphabet].letters, l)


def plant(
    l: int,
    d: int,
    n: int = 20,
    m: int = 600,
    seed: int | str = 1,
    quorum: Quorum = None,
    strand: str = "forward",
    metric: str = "edit",
    alphabet: str = "dna",
) -> Instance:
    """Return n sequences of length m, a quorum of which hold a copy of one motif with d edits."""
    check_size(l, d)
    check_integer("n", n, 1, limits.SEQUENCES)
    check_choice("metric", metric, METRICS)
    check_choice("alphabet", alphabet, ALPHABETS)
    chosen, indels = ALPHABETS[alphabet], metric == "edit"
    chosen.check_strand(strand)
    check_integer("m", m, l + d if indels else l)
    if n * m > limits.LETTERS:
        raise EmsError(f"n times m is over the limit of {limits.LETTERS:,} letters; lower either")

    rng = random.Random(str(seed))
    motif = random_letters(rng, chosen.letters, l)
    carriers = set(rng.sample(range(n), parse_quorum(quorum, n)))
    sequences, copies = {}, []
    for index in range(n):
        name, letters = f"s{index + 1}", random_letters(rng, chosen.letters, m)
        if index in carriers:
            copy, edits = mutate(rng, motif, d, chosen, indels)
            sign = rng.choice("+-") if strand == "both" else "+"
            start = rng.randrange(m - len(copy) + 1)
            end = start + len(copy)
            placed = chosen.reverse_complement(copy) if sign == "-" else copy
            letters = letters[:start] + placed + letters[end:]
            copies.append(Copy(name, motif, start + 1, end, sign, copy, edits))
        sequences[name] = letters
    return Instance(sequences, copies)
