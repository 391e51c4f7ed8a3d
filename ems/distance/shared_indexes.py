"""With no mismatches, index each genome once for all of its pairs, as far as memory allows."""

from collections.abc import Sequence

from ems.core.alphabet import Array
from ems.core.machine import usable_memory
from ems.distance.lengths import Comparer, Genome, genome_length
from ems.distance.word_index import WordIndex, build_word_index, exact_lengths, word_length
from ems.kernels.threads import ordered_map

_BYTES_PER_LETTER = 12
_MEMORY_FRACTION = 0.25
"""The fraction of usable memory that cached indexes may take."""
_MAX_LENGTH_RATIO = 16
"""The maximum ratio of the longest genome's length to that of an indexed genome.

A comparison reads all the buckets, which a far shorter genome would leave nearly empty.
"""


class SharedIndexes:
    def __init__(self, genomes: Sequence[Genome], comparer: Comparer, threads: int) -> None:
        self._genomes, self._both_strands = genomes, comparer.strand == "both"
        sizes = [genome_length(genome) * (1 + self._both_strands) for genome in genomes]
        self._word = word_length(max(sizes))
        suitable = comparer.k == 0 and comparer.engine == "auto" and comparer.alphabet.is_nucleic
        self.indexable = {
            i for i, size in enumerate(sizes) if suitable and size * _MAX_LENGTH_RATIO >= max(sizes)
        }
        room = int(_MEMORY_FRACTION * usable_memory() / (_BYTES_PER_LETTER * max(1, *sizes)))
        kept = sorted(self.indexable)[: room if len(self.indexable) > 1 else 0]
        self._kept = dict(zip(kept, ordered_map(self._build, kept, threads), strict=True))

    def _build(self, i: int) -> WordIndex:
        return build_word_index(self._genomes[i], self._both_strands, self._word)

    def lengths(self, i: int, j: int) -> tuple[Array, Array] | None:
        """Return what `Comparer.lengths` does, or None for a pair that is better left to that."""
        if not self.indexable >= {i, j}:
            return None
        return exact_lengths(*(self._kept.get(each) or self._build(each) for each in (i, j)))
