"""The ACS_k distance, for one pair and for all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from ems.core.alphabet import Array
from ems.core.errors import some_names, warn
from ems.distance.lengths import Comparer, Genome, genome_length
from ems.distance.orientation import warn_of_opposite_strands
from ems.distance.shared_indexes import SharedIndexes
from ems.distance.taxa import Taxa
from ems.kernels.threads import Progress, Shard, no_progress, ordered_map

_TOLERATED_UNKNOWN = 0.02
"""The fraction of unknown or masked residues above which a genome gets a warning."""


@dataclass(frozen=True)
class DistanceMatrix:
    names: list[str]
    values: Array
    """The distances, as a symmetric matrix with zeros on the diagonal."""


def _directed(lengths: Array, own: Genome, other: Genome) -> float:
    """Return the directed ACS distance from `own` to `other`, given the match lengths of `own`.

    If nothing matches, the total match length is taken to be 1.
    """
    own_total = sum(len(contig) * (len(contig) + 1) // 2 for contig in own)
    total = max(1, int(lengths.sum(dtype=np.int64)))
    return len(lengths) * (
        math.log10(genome_length(other)) / total - math.log10(len(lengths)) / own_total
    )


def _warn_of_distortions(taxa: Taxa, k: int) -> None:
    short, masked = [], []
    for name, genome in zip(taxa.names, taxa.genomes, strict=True):
        unknown = sum(np.count_nonzero(contig == taxa.alphabet.size) for contig in genome)
        if genome_length(genome) <= k + 1:
            short.append(name)
        elif unknown > _TOLERATED_UNKNOWN * genome_length(genome):
            masked.append(name)
    if short:
        warn(f"too short, for this k, to have a meaningful distance: {some_names(short)}")
    if masked:
        warn(
            f"over {_TOLERATED_UNKNOWN:.0%} of the residues are unknown or masked, which match "
            f"nothing and so lengthen all their distances: {some_names(masked)}"
        )


def pair_distances(
    taxa: Taxa,
    comparer: Comparer,
    threads: int,
    shard: Shard = Shard(),
    progress: Progress = no_progress,
) -> Iterator[tuple[int, int, float]]:
    """Yield (i, j, distance) for a shard of the pairs."""
    count = math.comb(len(taxa.names), 2) / shard.total
    indexes = SharedIndexes(taxa.genomes, comparer, threads)
    # Whole pairs are the best pieces, unless there are too few to keep the threads busy.
    whole_pairs = count >= 2 * threads or (count > 1 and len(indexes.indexable) > 2)
    outer, inner = (threads, 1) if whole_pairs else (1, threads)
    unrelated = []
    _warn_of_distortions(taxa, comparer.k)
    if comparer.misses_a_strand:
        warn_of_opposite_strands(taxa.names, taxa.genomes)

    def compare(pair: tuple[int, int]) -> tuple[int, int, float]:
        x, y = (taxa.genomes[taxon] for taxon in pair)
        in_x, in_y = indexes.lengths(*pair) or comparer.lengths(x, y, inner)
        if in_x.max() <= comparer.k < min(len(in_x), len(in_y)):
            unrelated.append(" and ".join(taxa.names[taxon] for taxon in pair))
        progress(1 / count)
        return *pair, max(0.0, (_directed(in_x, x, y) + _directed(in_y, y, x)) / 2)

    pairs = islice(combinations(range(len(taxa.names)), 2), shard.number - 1, None, shard.total)
    yield from ordered_map(compare, pairs, outer)
    if unrelated:
        floor = "is what k mismatches alone give" if comparer.k else "is as if one letter matched"
        warn(f"these share nothing, so their distance {floor}: {some_names(sorted(unrelated))}")


def assemble(names: list[str], distances: Iterator[tuple[int, int, float]]) -> DistanceMatrix:
    values = np.zeros((len(names), len(names)))
    for i, j, distance in distances:
        values[i, j] = values[j, i] = distance
    return DistanceMatrix(names, values)
