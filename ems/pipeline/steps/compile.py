"""Compile the kernels of an engine or a command, by running it on a tiny input."""

import random
import warnings

import ems
from ems.planted.generator import random_letters
from ems.search.friendhood.warmup import warm_up_arrays
from ems.search.warmup import warm_up


def compile_kernels(*, name: str) -> None:
    rng = random.Random(0)
    toy = [random_letters(rng, "ACGT", 60) for _ in range(3)]
    warnings.simplefilter("ignore", ems.EmsWarning)
    if name == "structured":
        ems.find_structured_motifs(toy, "NN[0,1]NN", rank=True)
    elif name == "distance":
        for engine in ("quadratic", "suffix"):
            ems.match_lengths(toy[0], toy[1], 2, engine=engine)
    elif name == "discover":
        warm_up("auto")
        texts = [text + "GATTACAGAT" + text[::-1] for text in toy]
        for metric in ("edit", "hamming"):
            ems.discover_motifs(texts, metric=metric, species="yeast")
    elif name == "friendhood":
        warm_up_arrays()
    else:
        warm_up(name)
