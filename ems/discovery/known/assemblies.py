"""Well-known genome assemblies, recognised by their names or their chromosome lengths."""

import re
from collections import Counter
from collections.abc import Sequence

_ASSEMBLIES = {
    "hg38": ("human", 248_956_422, 242_193_529),
    "hg19": ("human", 249_250_621, 243_199_373),
    "hg18": ("human", 247_249_719, 242_951_149),
    "T2T-CHM13": ("human", 248_387_328, 242_696_752),
    "mm39": ("mouse", 195_154_279, 181_755_017),
    "mm10": ("mouse", 195_471_971, 182_113_224),
    "mm9": ("mouse", 197_195_432, 181_748_087),
    "rn7": ("rat", 260_522_016, 249_053_267),
    "rn6": ("rat", 282_763_074, 266_435_125),
    "galGal6": ("chicken", 197_608_386, 149_682_049),
    "danRer11": ("zebrafish", 59_578_282, 59_640_629),
    "danRer10": ("zebrafish", 58_871_917, 59_543_403),
    "dm6": ("fly", 23_513_712, 25_286_936),
    "dm3": ("fly", 23_011_544, 21_146_708),
    "ce11": ("worm", 15_072_434, 15_279_421),
    "ce10": ("worm", 15_072_423, 15_279_345),
    "TAIR10": ("arabidopsis", 30_427_671, 19_698_289),
    "sacCer3": ("yeast", 230_218, 813_184),
    "sacCer2": ("yeast", 230_208, 813_178),
    "ASM294v2": ("fission yeast", 5_579_133, 4_539_804),
}
"""Each assembly's species, and the lengths of its first two chromosomes in bp."""
_MEGABASES = {
    "human": 3100, "mouse": 2730, "rat": 2870, "chicken": 1070, "zebrafish": 1680, "fly": 170,
    "worm": 100, "arabidopsis": 120, "yeast": 12.2, "fission yeast": 12.6,
}  # fmt: skip
"""The approximate size of each species' largest assembly, in Mb."""
_WITH_PATCHES = 1.15
"""The multiple of that size above which a genome is taken to include another species."""
_PREFIXES = {
    "human": "hg|grch|hs|t2t-?chm|chm",
    "mouse": "mm|grcm",
    "rat": "rn|rnor ?|mratbn",
    "chicken": "galgal|grcg",
    "zebrafish": "danrer|grcz",
    "frog": "xentro|xenlae",
    "fly": "dm|bdgp",
    "worm": "ce|wbcel",
    "arabidopsis": "tair",
    "yeast": "saccer|r64-",
    "fission yeast": "asm294v",
}
"""For each species, a regular expression for what its assembly names have before their number."""


def species_of_assembly(name: str) -> str | None:
    """Return the species of a lowercase assembly name such as hg38 or grcm39, or else None."""
    for species, prefixes in _PREFIXES.items():
        if re.fullmatch(rf"({prefixes})\d[\w -]*", name):
            return species
    return None


def assembly_of(chromosomes: Sequence[tuple[int, int]]) -> tuple[str, str] | None:
    """Return the name and the species of the assembly that peaks lie in, if it is a known one.

    Each chromosome is given as (length, number of peaks). The genome may include a spike-in
    species.
    """
    peaks: Counter[int] = Counter()
    for length, count in chromosomes:
        peaks[length] += count
    total_bp = sum(length for length, _ in chromosomes)
    present = {name: row for name, row in _ASSEMBLIES.items() if peaks.keys() >= set(row[1:])}
    estimates = {}
    for name, (species, *two) in present.items():
        size = _MEGABASES[species] * 1e6
        if len(present) == 1 and total_bp <= _WITH_PATCHES * size:
            return name, species
        # The peaks of the whole assembly, if they lie as densely as on its first two chromosomes.
        estimates[name, species] = sum(peaks[length] for length in two) * size / sum(two)
    likeliest = max(estimates, key=estimates.__getitem__, default=None)
    return likeliest if likeliest and estimates[likeliest] > peaks.total() / 2 else None
