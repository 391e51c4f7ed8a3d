"""Count duplicate compact motifs with and without the skip rules: the EMS2 paper's Figure 5."""

from collections import Counter

import numpy as np

from ems.core.alphabet import DNA
from ems.io.atomic import write_text
from ems.io.tables import tsv
from ems.planted.generator import plant
from ems.search.friendhood.generator import Generator
from ems.search.friendhood.scripts import list_scripts

L = 11
D = 3


def repeat_histogram(text: str, rules: bool) -> Counter[int]:
    """Return the number of compact motifs that are generated once, twice, and so on."""
    generator = Generator(DNA.encode(text.encode()), L, list_scripts(L, D, rules))
    letters, stars = generator.compact(generator.kmers).T
    _, times = np.unique(letters << 2 * L | stars, return_counts=True)
    return Counter({t: int(motifs) for t, motifs in enumerate(np.bincount(times)) if motifs})


def count_repeats(*, seed: str, output: str) -> None:
    text = plant(L, D, n=1, seed=seed).sequences["s1"]
    ruled, plain = repeat_histogram(text, True), repeat_histogram(text, False)
    rows = [(times, ruled[times], plain[times]) for times in sorted(ruled | plain)]
    write_text(output, tsv([("times", "with_rules", "without_rules"), *rows]))
