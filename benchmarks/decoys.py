"""Inputs with no motif, but with a confounder that a careless test would take for one."""

from pathlib import Path

import numpy as np

from ems.core.alphabet import DNA, PROTEIN, Alphabet, Array
from ems.io.reader import read_sequences

_CLUSTERS = 4
_NOISE = 0.3
"""The noise in a score that follows GC content and length, in standard deviations of each."""


def _walks(rows: Array, length: int, alphabet: Alphabet, rng: np.random.Generator) -> list[str]:
    """Return a sequence from each first-order Markov chain.

    `rows` holds transition weights, indexed by sequence, previous letter and next letter.
    """
    edges = np.cumsum(rows / rows.sum(axis=2, keepdims=True), axis=2)[:, :, :-1]
    codes, sequences = np.zeros((len(rows), length + 1), np.uint8), np.arange(len(rows))
    codes[:, 0] = rng.integers(alphabet.size, size=len(rows))
    for position in range(length):
        draws = rng.random((len(rows), 1))
        codes[:, position + 1] = (draws > edges[sequences, codes[:, position]]).sum(axis=1)
    return [alphabet.decode(row[1:]) for row in codes]


def with_cpg(n: str, m: str, ratio: str, seed: str) -> list[str]:
    """Return n DNA sequences of m bp, with the odds of G after C scaled by about `ratio`."""
    rng = np.random.default_rng([int(seed), round(100 * float(ratio))])
    gc = rng.uniform(0.35, 0.65, (int(n), 1, 1))
    rows = np.tile(np.concatenate([1 - gc, gc, gc, 1 - gc], axis=2), (1, DNA.size, 1))
    rows[:, 1, 2] *= float(ratio) * rng.lognormal(0, 0.3, int(n))
    return _walks(rows, int(m), DNA, rng)


def with_pair_bias(n: str, m: str, seed: str) -> list[str]:
    """Return n proteins of m residues, with a common random dipeptide bias."""
    rng = np.random.default_rng(int(seed))
    rows = rng.lognormal(0, 0.7, (1, PROTEIN.size, PROTEIN.size))
    return _walks(np.repeat(rows, int(n), axis=0), int(m), PROTEIN, rng)


def write_table(folder: Path, kind: str, seed: str) -> None:
    """Write input.fa as table.tsv, with a `value` that is `random`, `composition` or `clusters`."""
    read, rng = read_sequences(folder / "input.fa"), np.random.default_rng(int(seed))
    values: Array = rng.standard_cauchy(len(read)).round(1)  # It has ties and outliers.
    if kind == "clusters":
        values = rng.integers(_CLUSTERS, size=len(read))
    elif kind == "composition":
        gc = np.array([np.isin(codes, (1, 2)).sum() / (codes < 4).sum() for codes in read.codes])
        parts = [(part - part.mean()) / (part.std() or 1) for part in (gc, read.lengths)]
        values = sum(parts) + _NOISE * rng.normal(size=len(read))
    rows = zip(read.names, map(read.alphabet.decode, read.codes), values.tolist(), strict=True)
    lines = (f"{name}\t{letters}\t{value}\n" for name, letters, value in rows)
    (folder / "table.tsv").write_text("name\tsequence\tvalue\n" + "".join(lines))
