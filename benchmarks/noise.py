"""Inputs of random shapes that hold no motif, or one plain one.

A seed draws the kind of input, its design, its size, and any number of nuisances: differences
between the two classes that are no motif. The tests and the calibration both draw from here.
"""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ems.core.alphabet import DNA, PROTEIN, RNA, Alphabet, Array
from ems.discovery.data.design import DESIGNS

KINDS = ("sequences", "peaks", "genes")
_KIND_CHANCES = (0.7, 0.15, 0.15)
_NUISANCES = ("ragged", "longer", "biased", "masked", "copies", "anchored", "patchy")
_NUISANCE_CHANCE = 0.2
"""The probability that an input has each nuisance."""
_PLANTED_FRACTION = 0.6
"""The fraction of cases that get the planted k-mer."""
_BIAS_BESIDE_A_MOTIF = 0.3
"""The factor that scales down the composition bias when a motif is planted."""
_MOST_OTHERS = 30
"""The maximum size of the second class, as a multiple of the number of cases."""
_MOST_LETTERS = 500_000
"""The maximum total length of the second class, in bp or residues, before nuisances."""
_SPACING = 1200
"""The length of genome for each peak or gene, in bp."""
_REGION = 200
"""The length of a peak or promoter, in bp. It lies in the middle of its stretch of genome."""


class Shape(NamedTuple):
    kind: str
    design: str
    alphabet: Alphabet
    cases: int
    """The size of the first class."""
    others: int
    length: int
    nuisances: tuple[str, ...]

    def __str__(self) -> str:
        size = f"{self.cases} + {self.others} {self.kind} of {self.length} {self.alphabet.name}"
        return ", ".join([size, self.design, *self.nuisances])


def _log_uniform(rng: np.random.Generator, low: int, high: int) -> int:
    return round(math.exp(rng.uniform(math.log(low), math.log(high))))


def draw_shape(seed: int, design: str = "", kind: str = "", is_planted: bool = False) -> Shape:
    """Return a random shape, keeping any `design` or `kind` that is given.

    With `is_planted`, the minimum number and length of sequences are larger.
    """
    rng = np.random.default_rng([1, seed])
    kind = kind or str(rng.choice(KINDS, p=_KIND_CHANCES))
    design = design or DESIGNS[rng.integers(len(DESIGNS))].name
    alphabet = (DNA, RNA, PROTEIN)[rng.integers(3)] if kind == "sequences" else DNA
    nuisances = [each for each in _NUISANCES if rng.random() < _NUISANCE_CHANCE]
    if kind != "sequences":
        nuisances = [each for each in nuisances if each in ("biased", "masked")]
    elif design == "shuffles":  # Against shuffles, these are real signals.
        nuisances = [each for each in nuisances if each != "anchored"]
    count = _log_uniform(rng, 100 if is_planted else 12, 700)
    length = _log_uniform(rng, 16 if is_planted else 6, 300) if kind == "sequences" else _REGION
    others = _log_uniform(
        rng, count, max(count, min(_MOST_OTHERS * count, _MOST_LETTERS // length))
    )
    return Shape(kind, design, alphabet, count, others, length, tuple(nuisances))


def _sequences(shape: Shape, is_case: Array, kmer: str, rng: np.random.Generator) -> list[str]:
    """Return a sequence for each unit. Each nuisance may fall on the cases alone."""
    alphabet, nuisances, texts = shape.alphabet, shape.nuisances, []
    log_odds, bias = rng.normal(0, 0.2, (2, alphabet.size))
    if alphabet.is_nucleic:  # Only GC content varies, as that is what is adjusted for.
        log_odds, bias = (each[0] * np.array([-1, 1, 1, -1]) for each in (log_odds, bias))
    if kmer:  # Where a nuisance alone tells the classes apart, no motif can add to it.
        bias *= _BIAS_BESIDE_A_MOTIF
    masks_both = rng.random() < 1 / 2 or bool(kmer)
    for case in is_case.tolist():
        length = shape.length + case * ("longer" in nuisances)
        length = int(length * rng.uniform(1, 3)) if "ragged" in nuisances else length
        tilt = case * ("biased" in nuisances) + rng.normal() * ("patchy" in nuisances)
        odds = np.exp(log_odds + tilt * bias)
        codes = rng.choice(alphabet.size, length, p=odds / odds.sum()).astype(np.uint8)
        if "anchored" in nuisances:
            codes[shape.length // 2] = 0
        if "masked" in nuisances and (case or masks_both):
            start = rng.integers(length)
            codes[start : start + length // 3] = alphabet.size
        text = alphabet.decode(codes)
        if kmer and case and rng.random() < _PLANTED_FRACTION:
            start = rng.integers(length - len(kmer) + 1)
            text = text[:start] + kmer + text[start + len(kmer) :]
        texts.append(text)
    if "copies" in nuisances and shape.length > 40:  # Shorter ones could be equal by chance.
        for number in range(0, shape.cases, 4):
            texts[number] = texts[1 + number % 3]
    return texts


def _in_genome(shape: Shape, texts: list[str], folder: Path, rng: np.random.Generator) -> list[str]:
    """Write a genome with a locus for each text, and return each one's row of a table."""
    codes = rng.integers(DNA.size, size=(len(texts), _SPACING), dtype=np.uint8)
    first = (_SPACING - _REGION) // 2
    loci = (
        DNA.decode(row[:first]) + text + DNA.decode(row[first + _REGION :])
        for row, text in zip(codes, texts, strict=True)
    )
    (folder / "genome.fa").write_text(f">chr1\n{''.join(loci)}\n")
    ends = [_SPACING * number + first + _REGION for number in range(len(texts))]
    if shape.kind == "peaks":
        return [f"chr1\t{end - _REGION}\t{end}" for end in ends]
    genes = (
        f"chr1\t.\tgene\t{end + 1}\t{end + 90}\t.\t+\t.\tID=g{n}\n" for n, end in enumerate(ends)
    )
    (folder / "genes.gff3").write_text("".join(genes))
    return [f"g{number}" for number in range(len(texts))]


def planted_word(shape: Shape, seed: int) -> str:
    """Return a k-mer that no search should miss in an input of this shape."""
    rng, letters = np.random.default_rng([2, seed]), list(shape.alphabet.letters)
    turns = 3 if shape.alphabet.is_nucleic else 1
    return "".join(letter for _ in range(turns) for letter in rng.permutation(letters)[:4])[:10]


def make_input(shape: Shape, seed: int, folder: Path, word: str = "") -> dict[str, Any]:
    """Return the arguments of `discover_motifs` or `enrich_motifs`. Files go into the folder."""
    rng, count = np.random.default_rng([3, seed]), shape.cases
    is_case = np.arange(count + shape.others) < count
    rows = texts = _sequences(shape, is_case, word, rng)
    arguments: dict[str, Any] = {"alphabet": shape.alphabet.name}
    if shape.kind != "sequences":
        rows, arguments["genome"] = _in_genome(shape, texts, folder, rng), folder / "genome.fa"
    if shape.kind == "genes":
        arguments |= {"annotation": folder / "genes.gff3", "promoter": _REGION}
    if shape.design == "score":
        arguments["score"] = rng.normal(2 * is_case).round(1).tolist()
    elif shape.design == "clusters":
        arguments["cluster"] = np.where(is_case, 0, rng.integers(1, 3, len(rows))).tolist()
    else:
        rows, others = rows[:count], rows[count:]
        if shape.kind == "sequences":
            arguments["control"] = others if shape.design == "controls" else None
        elif shape.design == "shuffles":
            arguments["control"] = "shuffles"
    if shape.kind == "sequences":
        return {"sequences": rows, **arguments}
    path = folder / ("peaks.bed" if shape.kind == "peaks" else "genes.txt")
    path.write_text("".join(f"{row}\n" for row in rows))
    return {"sequences": path, **arguments}
