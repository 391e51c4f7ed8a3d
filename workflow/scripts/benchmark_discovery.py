"""Run `ems discover` on real data, and on shuffles of it, where it should find nothing."""

import random
from argparse import Namespace

import numpy as np
from benchmarking import data_file, main, row, time_ems

from ems import discover_motifs
from ems.discovery.shuffle import shuffled
from ems.io.reader import read_sequences
from ems.sweep.summary import read_table

_FILES = ("ctcf.fa", "Puf3p.s", "oct4.fa", "adh.s", "crp0.s")
_SHUFFLES_PER_FILE = 8


def real(options: Namespace) -> None:
    for name in _FILES:
        timing = time_ems("discover", data_file(options, name), "-o", "found", repeats=1)
        best = [f"{m['consensus']} ({m['evalue']})" for m in read_table("found/motifs.tsv")[:3]]
        row(name, timing, ", ".join(best))


def null(options: Namespace) -> None:
    """Half the shuffles keep only the letters, and half keep short words."""
    for name in _FILES:
        read, least = read_sequences(data_file(options, name)), []
        for seed in range(100, 100 + _SHUFFLES_PER_FILE):
            codes = shuffled(read.codes, read.alphabet, np.random.default_rng(seed))
            texts = list(map(read.alphabet.decode, codes))
            if seed % 2:
                chance = random.Random(seed)
                texts = ["".join(chance.sample(text, len(text))) for text in texts]
            least.append(min(motif.evalue for motif in discover_motifs(texts)))
        row(
            name,
            f"{sum(e < 0.05 for e in least)} of {len(least)} with E < 0.05",
            f"least E {min(least):.2g}",
        )


if __name__ == "__main__":
    main({"real": real, "null": null})
