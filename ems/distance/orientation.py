"""Notice genomes that were deposited on opposite strands, which one strand alone cannot relate."""

from collections.abc import Sequence

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.errors import some_names, warn
from ems.distance.lengths import Genome, genome_length
from ems.distance.taxa import Taxa
from ems.kernels.jit import kernel

_WORD = 22
"""Letters. Two bacterial genomes share about one such word by chance."""
_SAMPLED_PER_GENOME, _SAMPLED_IN_ALL = 30_000, 3_000_000
_FEWEST_WORDS, _LEAST_SHARE = 10, 0.25
_MULTIPLIER = 0x2545F4914F6CDD1D


@kernel
def _sample_words(codes: Codes, sparseness: int, words: Array) -> int:
    """List the words whose hash has none of the bits of `sparseness`, until `words` is full.

    Each is listed as the lower of itself and its mirror, followed by a bit that says which.
    """
    forward = mirror = known = count = 0
    for code in codes:
        forward = (forward << 2 | code & 3) & ((1 << 2 * _WORD) - 1)
        mirror = mirror >> 2 | (3 - (code & 3)) << 2 * (_WORD - 1)
        known = known + 1 if code < 4 else 0
        lower = min(forward, mirror)
        if not (lower * _MULTIPLIER >> 32) & sparseness and known >= _WORD and count < len(words):
            words[count] = lower << 1 | (mirror < forward)
            count += forward != mirror
    return count


def _one_way_words(genome: Genome, sparseness: int) -> Array:
    """Not those of inverted repeats, which a genome has on both strands."""
    parts = []
    for contig in genome:
        words = np.empty(2 * len(contig) // (sparseness + 1) + 100, np.int64)
        parts.append(words[: _sample_words(contig, sparseness, words)])
    words = np.unique(np.concatenate(parts))
    paired = np.diff(words >> 1) == 0
    return np.asarray(words[~(np.append(paired, False) | np.append(False, paired))[: len(words)]])


def _reversed_taxa(names: Sequence[str], genomes: Sequence[Genome]) -> str:
    """Return a sentence on the genomes that seem to be on opposite strands, if there are any.

    Each word is compared with its copy in the first genome that has it.
    """
    lengths = list(map(genome_length, genomes))
    step = max(sorted(lengths)[-2] // _SAMPLED_PER_GENOME, sum(lengths) // _SAMPLED_IN_ALL)
    samples = [_one_way_words(genome, (1 << step.bit_length()) - 1) for genome in genomes]
    words, owners = np.concatenate(samples), np.repeat(range(len(names)), list(map(len, samples)))
    _, first, index = np.unique(words >> 1, return_index=True, return_inverse=True)
    originals = first[index]
    shared = np.bincount(owners, originals != np.arange(len(words)), len(names))
    opposite = np.bincount(owners, words != words[originals], len(names))
    turned = np.flatnonzero(opposite >= np.maximum(_FEWEST_WORDS, _LEAST_SHARE * shared)).tolist()
    listed = some_names([names[number] for number in turned])
    return listed and f"much of {listed} matches an earlier sequence only on the opposite strand"


def warn_of_opposite_strands(names: Sequence[str], genomes: Sequence[Genome]) -> None:
    """Warn of genomes that one strand alone cannot relate."""
    if finding := _reversed_taxa(names, genomes):
        warn(f"{finding}, which makes them seem far apart; use --strand both")


def chosen_strand(taxa: Taxa, asked: str | None) -> str:
    """Return the strands to compare. By default that is both only if some genome is flipped."""
    if asked is not None or not taxa.alphabet.is_nucleic:
        return asked or "forward"
    if finding := _reversed_taxa(taxa.names, taxa.genomes):
        warn(f"{finding}, so both strands are compared; --strand forward prevents that")
    return "both" if finding else "forward"
