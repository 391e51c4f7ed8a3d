"""All the motifs of one sequence, in order."""

from collections.abc import Iterator

from ems.core.alphabet import Array, Codes
from ems.search.friendhood.costs import scripts_per_position
from ems.search.friendhood.generator import Compact, Generator
from ems.search.friendhood.radix import sorted_expansion
from ems.search.friendhood.scripts import list_scripts

_BYTES_PER_COMPACT_MOTIF = 16 * 2
"""The bytes for the array itself, and as much again for the buckets along one path."""


def sorting_bytes(length: int, l: int, d: int) -> float:
    return float(length) * scripts_per_position(l, d) * _BYTES_PER_COMPACT_MOTIF


def compact_friendhood(text: Codes, l: int, d: int) -> Compact:
    generator = Generator(text, l, list_scripts(l, d))
    return generator.compact(generator.kmers)


def friendhood(text: Codes, l: int, d: int) -> Iterator[Array]:
    return sorted_expansion(compact_friendhood(text, l, d), l, d)
