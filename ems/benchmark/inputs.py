"""The recipes that make a case's input. Each gives sequences, from words such as `ctcf.fa 8`."""

import random
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ems.core.alphabet import ALPHABETS
from ems.io.reader import read_sequences
from ems.planted.generator import random_letters

Texts = list[str]


def _first(file: Path, count: str = "") -> Texts:
    read = read_sequences(file)
    return list(map(read.alphabet.decode, read.codes[: int(count or len(read))]))


def _half(file: Path, which: str) -> Texts:
    """The `odd` or the `even` sequences."""
    return _first(file)[which == "even" :: 2]


def _shuffle(file: Path, seed: str) -> Texts:
    """Even seeds keep short words, and odd ones only the letters."""
    from ems.enrichment.shuffle import shuffled

    read = read_sequences(file)
    codes = shuffled(read.codes, read.alphabet, chance := np.random.default_rng(int(seed)))
    return [read.alphabet.decode(chance.permutation(c) if int(seed) % 2 else c) for c in codes]


def _tenfold(file: Path, how: str = "beside") -> Texts:
    """Each sequence with nine shuffles of it, `beside` it or `joined` on to it."""
    groups = zip(_first(file), *(_shuffle(file, str(2 * i)) for i in range(9)), strict=True)
    return list(map("".join, groups)) if how == "joined" else [t for group in groups for t in group]


def _random(n: str, m: str, alphabet: str = "dna", seed: str = "1") -> Texts:
    chance, letters = random.Random(int(seed)), ALPHABETS[alphabet].letters
    return [random_letters(chance, letters, int(m)) for _ in range(int(n))]


def _ragged(n: str, m: str, alphabet: str, seed: str) -> Texts:
    """Each with its own length, composition and run of unknown letters."""
    chance, chosen, texts = random.Random(f"ragged {seed}"), ALPHABETS[alphabet], []
    for _ in range(int(n)):
        weights = [chance.uniform(1, 3) for _ in chosen.letters]
        text = "".join(chance.choices(chosen.letters, weights, k=chance.randint(10, 2 * int(m))))
        cut = chance.randrange(len(text))
        texts.append(
            text[:cut] + "XN"[chosen.is_nucleic] * chance.randrange(int(m) // 3) + text[cut:]
        )
    return texts


def _diverged(length: str) -> Texts:
    """Two random sequences that differ at a tenth of their positions."""
    [first], chance = _random("1", length), random.Random(2)
    second = list(first)
    for place in chance.sample(range(len(first)), len(first) // 10):
        second[place] = chance.choice("ACGT".replace(first[place], ""))
    return [first, "".join(second)]


def _twins(length: str, unit: str = "") -> Texts:
    """Two equal sequences, whose middle four fifths repeat a unit if one is given."""
    [text], tenth = _random("1", length), int(length) // 10
    if unit:
        text = text[:tenth] + (unit * len(text))[: 8 * tenth] + text[9 * tenth :]
    return [text, text]


FROM_A_FILE: dict[str, Callable[..., Texts]] = {
    "data": _first,
    "half": _half,
    "shuffle": _shuffle,
    "tenfold": _tenfold,
}
"""Their first word names a file somewhere under the data folder."""
GENERATED: dict[str, Callable[..., Texts]] = {
    "random": _random,
    "ragged": _ragged,
    "diverged": _diverged,
    "twins": _twins,
}
