"""The Python API of `ems distance` and `ems lcs`."""

import os
import re
from typing import Any

from ems.core.alphabet import Array
from ems.core.machine import thread_count
from ems.core.sequences import Sequences
from ems.distance.lengths import Comparer, genome_length
from ems.distance.matrix import DistanceMatrix, assemble, pair_distances
from ems.distance.orientation import chosen_strand, warn_of_opposite_strands
from ems.distance.substring import CommonSubstring, longest_substring
from ems.distance.taxa import Taxa, read_taxa, read_together
from ems.io.reader import Source, names_a_file
from ems.kernels.threads import Progress, no_progress


def compare_pair(
    sources: list[Source],
    k: int,
    strand: str,
    alphabet: str | None,
    mask_lowercase: bool,
    engine: str,
    threads: int | None,
    force: bool,
) -> tuple[Sequences, Sequences, Comparer, int]:
    """Read two genomes, and check that they can be compared."""
    x, y = read_together(sources, alphabet, mask_lowercase)
    comparer, workers = Comparer(x.alphabet, k, strand, engine), thread_count(threads)
    comparer.vet([genome_length(x.codes), genome_length(y.codes)], workers, force)
    return x, y, comparer, workers


def _genomes(*given: Any) -> list[Source]:
    """Return the inputs as sources. A string of letters alone is a sequence, not a path."""
    return [[g] if isinstance(g, str) and re.fullmatch(r"[A-Za-z*]*", g) else g for g in given]


def match_lengths(
    x: Source,
    y: Source,
    k: int,
    *,
    strand: str = "forward",
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    force: bool = False,
) -> Array:
    """Return the k-mismatch matching statistics of `x` against `y`.

    Args:
        x, y: Each is a string of letters, a Biopython record, a list of contigs or a path.
        k: The mismatches allowed in a match.
        strand: "forward", or "both" to count reverse complements too.
        alphabet: "dna", "rna" or "protein". By default it is detected.
        mask_lowercase: Treat soft-masked (lowercase) positions as unknown.
        engine: "auto", "quadratic" or "suffix". All give the same result.
        threads: The number of threads. The default is the number of available cores.
        force: Run a job that would otherwise be refused for its estimated time or memory.

    Returns:
        An array with a number for each position of `x`: the length of the longest substring that
        starts there and occurs in `y` with at most `k` mismatches.

    >>> match_lengths("GATTACA", "CCGATCACC", 1).tolist()
    [6, 5, 4, 3, 3, 2, 1]
    """
    options = (k, strand, alphabet, mask_lowercase, engine, threads, force)
    first, second, comparer, workers = compare_pair(_genomes(x, y), *options)
    if comparer.misses_a_strand:
        warn_of_opposite_strands(["x", "y"], [first.codes, second.codes])
    return comparer.lengths(first.codes, second.codes, workers)[0]


def acs_distance(
    x: Source,
    y: Source,
    k: int,
    *,
    strand: str | None = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    force: bool = False,
) -> float:
    """Compute the alignment-free average common substring (ACS) distance of two genomes.

    Args:
        x, y: Each is a string of letters, a Biopython record, a list of contigs or a path.
        k: The mismatches allowed in a match.
        strand: "forward" or "both". The default is both only if a genome seems to be flipped.
        alphabet, mask_lowercase, engine, threads, force: As in `match_lengths`.

    Returns:
        The distance. It is 0 for equal genomes, and grows as their matches get shorter.

    >>> acs_distance("GATTACA", "GATTACA", 1), round(acs_distance("GATTACA", "CCGATCACC", 1), 2)
    (0.0, 0.07)
    """
    first, second = read_together(_genomes(x, y), alphabet, mask_lowercase)
    taxa = Taxa(["x", "y"], [first.codes, second.codes], first.alphabet)
    return float(compute_matrix(taxa, k, strand, engine, threads, force).values[0, 1])


def longest_common_substring(
    a: Source,
    b: Source,
    k: int,
    *,
    strand: str = "forward",
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    force: bool = False,
) -> CommonSubstring:
    """Find the longest common substring with at most `k` mismatches. Ties go to the first in `a`.

    Args:
        a, b: Each is a string of letters, a Biopython record, a list of contigs or a path.
        k: The mismatches allowed in a match.
        strand, alphabet, mask_lowercase, engine, threads, force: As in `match_lengths`.

    Returns:
        An object with the `length`, the `strand` and the offsets of the `mismatches`. It has
        `sequence_a`, `start_a` (from 0) and `text_a` for one copy, and the same fields for `b`.

    >>> found = longest_common_substring("GATTACA", "CCGATCACC", 1)
    >>> found.text_a, found.text_b, found.mismatches
    ('GATTAC', 'GATCAC', [3])
    """
    options = (k, strand, alphabet, mask_lowercase, engine, threads, force)
    return longest_substring(*compare_pair(_genomes(a, b), *options))


def compute_matrix(
    taxa: Taxa,
    k: int,
    strand: str | None,
    engine: str,
    threads: int | None,
    force: bool,
    progress: Progress = no_progress,
) -> DistanceMatrix:
    comparer = Comparer(taxa.alphabet, k, chosen_strand(taxa, strand), engine)
    workers = thread_count(threads)
    comparer.vet(list(map(genome_length, taxa.genomes)), workers, force)
    return assemble(taxa.names, pair_distances(taxa, comparer, workers, progress=progress))


def distance_matrix(
    sequences: Source,
    k: int,
    *,
    strand: str | None = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    force: bool = False,
) -> DistanceMatrix:
    """Compute `acs_distance` for every pair of sequences, or of files.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records; each record is then a
            taxon. In a list of paths, each file is one.
        k: The mismatches allowed in a match.
        strand: "forward" or "both". The default is both only if a genome seems to be flipped.
        alphabet, mask_lowercase, engine, threads, force: As in `match_lengths`.

    Returns:
        An object with the taxa's `names`, and their distances as the square array `values`.

    >>> matrix = distance_matrix({"x": "GATTACA", "y": "CCGATCACC"}, 1)
    >>> matrix.names, matrix.values.round(2).tolist()
    (['x', 'y'], [[0.0, 0.07], [0.07, 0.0]])
    """
    files = isinstance(sequences, list | tuple) and any(
        isinstance(s, os.PathLike) or names_a_file(s) for s in sequences
    )
    taxa = read_taxa(sequences if files else [sequences], alphabet, mask_lowercase)  # type: ignore[arg-type]
    return compute_matrix(taxa, k, strand, engine, threads, force)
