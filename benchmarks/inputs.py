"""Recipes for a case's input. Most return sequences, from arguments like `ctcf.fa 8`."""

import csv
import random
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.decoys import with_cpg, with_pair_bias, write_table
from ems.core.alphabet import ALPHABETS
from ems.io.matrices.jaspar import read_jaspar
from ems.io.matrices.meme import MemeMotif, meme_text
from ems.io.reader import read_sequences
from ems.planted.generator import fasta, random_letters

Texts = list[str]


def _first(file: Path, count: str = "") -> Texts:
    read = read_sequences(file)
    return list(map(read.alphabet.decode, read.codes[: int(count or len(read))]))


def _half(file: Path, which: str) -> Texts:
    """Return the `odd` or the `even` sequences of a file."""
    return _first(file)[which == "even" :: 2]


def _split(file: Path, count: str, seed: str, which: str) -> Texts:
    """Return one of two disjoint random samples of `count` sequences: `cases` or `controls`."""
    return random.Random(int(seed)).sample(_first(file), 2 * int(count))[which == "controls" :: 2]


def _shuffle(file: Path, seed: str) -> Texts:
    """Shuffle each sequence, preserving k-mer counts for an even seed, else only composition."""
    from ems.enrichment.shuffle import shuffled

    read = read_sequences(file)
    codes = shuffled(read.codes, read.alphabet, chance := np.random.default_rng(int(seed)))
    return [read.alphabet.decode(chance.permutation(c) if int(seed) % 2 else c) for c in codes]


def _tenfold(file: Path, how: str = "beside") -> Texts:
    """Return each sequence with nine shuffles of it, either `beside` it or `joined` to it."""
    groups = zip(_first(file), *(_shuffle(file, str(2 * i)) for i in range(9)), strict=True)
    return list(map("".join, groups)) if how == "joined" else [t for group in groups for t in group]


def _random(n: str, m: str, alphabet: str = "dna", seed: str = "1") -> Texts:
    chance, letters = random.Random(int(seed)), ALPHABETS[alphabet].letters
    return [random_letters(chance, letters, int(m)) for _ in range(int(n))]


def _ragged(n: str, m: str, alphabet: str, seed: str) -> Texts:
    """Return n random sequences, each with its own length, composition and run of N or X."""
    chance, chosen, texts = random.Random(f"ragged {seed}"), ALPHABETS[alphabet], []
    for _ in range(int(n)):
        weights = [chance.uniform(1, 3) for _ in chosen.letters]
        text = "".join(chance.choices(chosen.letters, weights, k=chance.randint(10, 2 * int(m))))
        cut = chance.randrange(len(text))
        texts.append(text[:cut] + chosen.unknown * chance.randrange(int(m) // 3) + text[cut:])
    return texts


def _diverged(length: str) -> Texts:
    """Return two random sequences that differ at a tenth of their positions."""
    [first], chance = _random("1", length), random.Random(2)
    second = list(first)
    for position in chance.sample(range(len(first)), len(first) // 10):
        second[position] = chance.choice("ACGT".replace(first[position], ""))
    return [first, "".join(second)]


def _twins(length: str, unit: str = "") -> Texts:
    """Return two equal sequences, whose middle four fifths repeat `unit` if one is given."""
    [text], tenth = _random("1", length), int(length) // 10
    if unit:
        text = text[:tenth] + (unit * len(text))[: 8 * tenth] + text[9 * tenth :]
    return [text, text]


FROM_A_FILE: dict[str, Callable[..., Texts]] = {
    "data": _first,
    "half": _half,
    "split": _split,
    "shuffle": _shuffle,
    "tenfold": _tenfold,
}
"""The recipes whose first argument names a file somewhere under the data folder."""
GENERATED: dict[str, Callable[..., Texts]] = {
    "random": _random,
    "ragged": _ragged,
    "diverged": _diverged,
    "twins": _twins,
    "cpg": with_cpg,
    "paired": with_pair_bias,
}


def transplant(folder: Path, files: list[Path]) -> None:
    """Move the copies that truth.tsv lists in input.fa into pieces of real sequences.

    The pieces have no N or X, and do not overlap.
    """
    planted = read_sequences(folder / "input.fa")
    real = np.concatenate([codes for file in files for codes in read_sequences(file).codes])
    real, length = real[real < planted.alphabet.size], len(planted.codes[0])
    pieces = real[: len(real) // length * length].reshape(-1, length)
    chance = np.random.default_rng(planted.codes[0])
    texts = dict(
        zip(planted.names, chance.choice(pieces, len(planted), replace=False), strict=True)
    )
    copies = dict(zip(planted.names, planted.codes, strict=True))
    with (folder / "truth.tsv").open() as truth:
        for row in csv.DictReader(truth, delimiter="\t"):
            name, site = row["sequence"], slice(int(row["start"]) - 1, int(row["end"]))
            texts[name][site] = copies[name][site]
    spelled = {name: planted.alphabet.decode(codes) for name, codes in texts.items()}
    (folder / "input.fa").write_text(fasta(spelled))


def _guides(folder: Path, count: str) -> None:
    """Write `count` guides of 20 nt, drawn from the first two sequences of input.fa."""
    text, chance = "".join(_first(folder / "input.fa", "2")), random.Random(1)
    starts = chance.sample(range(len(text) - 20), int(count))
    (folder / "motifs").write_text("".join(f">g{i}\n{text[i : i + 20]}\n" for i in starts))


def _matrices(folder: Path, count: str) -> None:
    """Write `count` random JASPAR matrices, from those that are long enough to have sites."""
    _, known = read_jaspar() or ("", [])
    with (folder / "motifs").open("w") as file:
        for matrix in random.Random(1).sample([m for m in known if len(m.counts) > 7], int(count)):
            np.savetxt(file, matrix.counts.T, "%g", header=matrix.identifier, comments=">")


def _peaks(folder: Path, count: str, megabases: str) -> None:
    """Write a random genome of 25 Mb chromosomes, and peaks of which half have a central site."""
    chance, chromosomes, length = np.random.default_rng(1), int(megabases) // 25, 25_000_000
    with (folder / "genome.fa").open("wb") as genome, (folder / "peaks.bed").open("w") as peaks:
        for number in range(1, chromosomes + 1):
            letters = np.frombuffer(b"ACGT", np.uint8)[chance.integers(4, size=length, dtype="u1")]
            starts = 500 * chance.choice(
                length // 500, -(-int(count) // chromosomes), replace=False
            )
            letters[starts[::2, None] + np.arange(195, 205)] = list(b"ATTGCGCAAT")
            peaks.writelines(f"chr{number}\t{start}\t{start + 400}\n" for start in starts)
            lines = np.pad(letters.reshape(-1, 50), ((0, 0), (0, 1)), constant_values=ord("\n"))
            genome.writelines([b">chr%d\n" % number, lines.tobytes()])


def _places(folder: Path, genome: str, count: str, seed: str) -> None:
    """Write `count` summits at random positions of a genome that is in the folder."""
    read, chance = read_sequences(folder / genome), random.Random(int(seed))
    chosen = chance.choices(range(len(read)), read.lengths.tolist(), k=int(count))
    summits = ((read.names[i], chance.randrange(len(read.codes[i]))) for i in chosen)
    (folder / "peaks.bed").write_text("".join(f"{name}\t{at}\t{at + 1}\n" for name, at in summits))


def _set(folder: Path, name: str) -> None:
    """Record which set of motifs in expected.meme belongs to this input."""
    (folder / "set").write_text(name)


def _jaspar(folder: Path, group: str) -> None:
    """Write the JASPAR matrices of one taxonomic group as known.meme."""
    _, known = read_jaspar() or ("", [])
    motifs = (MemeMotif(*m[:2], m.frequencies, m.sites, "0") for m in known if m.group == group)
    text = meme_text(ALPHABETS["dna"], "both", np.full(4, 0.25), motifs)
    (folder / "known.meme").write_text(text)


WRITTEN: dict[str, Callable[..., None]] = {
    "guides": _guides,
    "matrices": _matrices,
    "jaspar": _jaspar,
    "set": _set,
    "peaks": _peaks,
    "places": _places,
    "table": write_table,
}
"""The recipes that write their own files into a folder."""
