"""Detect genomes that were deposited on opposite strands, whose matches one strand would miss."""

from collections.abc import Sequence

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.errors import some_names, warn
from ems.distance.lengths import Genome, genome_length
from ems.distance.taxa import Taxa
from ems.kernels.jit import kernel

_KMER_LENGTH = 22
"""The k-mer length in bp. Two bacterial genomes share about one such k-mer by chance."""
_SAMPLED_PER_GENOME = 30_000
"""The target for the number of k-mers sampled from the second longest genome."""
_SAMPLED_IN_ALL = 3_000_000
"""The approximate maximum number of k-mers sampled from all genomes together."""
_MIN_OPPOSITE_KMERS = 10
"""The minimum number of k-mers on the opposite strand for a genome to count as flipped."""
_MIN_OPPOSITE_FRACTION = 0.25
"""The same minimum, as a fraction of the k-mers that it shares with earlier genomes."""
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D


@kernel
def _sample_kmers(codes: Codes, sparseness: int, words: Array) -> int:
    """Fill `words` with the k-mers whose hash has no bit of `sparseness`, and return their number.

    Each is stored as its canonical k-mer (the smaller of itself and its reverse complement),
    followed by a bit for the strand. Sampling stops when `words` is full.
    """
    forward = reverse = known = count = 0
    for code in codes:
        forward = (forward << 2 | code & 3) & ((1 << 2 * _KMER_LENGTH) - 1)
        reverse = reverse >> 2 | (3 - (code & 3)) << 2 * (_KMER_LENGTH - 1)
        known = known + 1 if code < 4 else 0
        canonical = min(forward, reverse)
        if (
            not (canonical * _HASH_MULTIPLIER >> 32) & sparseness
            and known >= _KMER_LENGTH
            and count < len(words)
        ):
            words[count] = canonical << 1 | (reverse < forward)
            count += forward != reverse
    return count


def _single_strand_kmers(genome: Genome, sparseness: int) -> Array:
    """Return a genome's sampled k-mers, except those on both strands, as in inverted repeats."""
    parts = []
    for contig in genome:
        kmers = np.empty(2 * len(contig) // (sparseness + 1) + 100, np.int64)
        parts.append(kmers[: _sample_kmers(contig, sparseness, kmers)])
    kmers = np.unique(np.concatenate(parts))
    paired = np.diff(kmers >> 1) == 0
    return np.asarray(kmers[~(np.append(paired, False) | np.append(False, paired))[: len(kmers)]])


def _reversed_taxa(names: Sequence[str], genomes: Sequence[Genome]) -> str:
    """Return a sentence on the genomes that seem to be on opposite strands, if there are any.

    Each k-mer is compared with its copy in the first genome that has it.
    """
    lengths = list(map(genome_length, genomes))
    step = max(sorted(lengths)[-2] // _SAMPLED_PER_GENOME, sum(lengths) // _SAMPLED_IN_ALL)
    samples = [_single_strand_kmers(genome, (1 << step.bit_length()) - 1) for genome in genomes]
    kmers, owners = np.concatenate(samples), np.repeat(range(len(names)), list(map(len, samples)))
    _, first, index = np.unique(kmers >> 1, return_index=True, return_inverse=True)
    originals = first[index]
    shared = np.bincount(owners, originals != np.arange(len(kmers)), len(names))
    opposite = np.bincount(owners, kmers != kmers[originals], len(names))
    flipped = np.flatnonzero(
        opposite >= np.maximum(_MIN_OPPOSITE_KMERS, _MIN_OPPOSITE_FRACTION * shared)
    ).tolist()
    listed = some_names([names[number] for number in flipped])
    return listed and f"much of {listed} matches an earlier sequence only on the opposite strand"


def warn_of_opposite_strands(names: Sequence[str], genomes: Sequence[Genome]) -> None:
    """Warn if some genomes match others mainly or partly on the opposite strand."""
    if finding := _reversed_taxa(names, genomes):
        warn(f"{finding}, which makes them seem far apart; use --strand both")


def chosen_strand(taxa: Taxa, asked: str | None) -> str:
    """Return the strands to compare. By default that is both only if some genome is flipped."""
    if asked is not None or not taxa.alphabet.is_nucleic:
        return asked or "forward"
    if finding := _reversed_taxa(taxa.names, taxa.genomes):
        warn(f"{finding}, so both strands are compared; --strand forward prevents that")
    return "both" if finding else "forward"
