"""The longest common substring with at most k mismatches."""

from dataclasses import dataclass, replace

import numpy as np

from ems.core.alphabet import Array, reverse_complement
from ems.core.sequences import Sequences
from ems.distance.lengths import Comparer
from ems.distance.orientation import warn_of_opposite_strands


@dataclass(frozen=True)
class CommonSubstring:
    """A substring of `a` and its match in `b`.

    Starts are 0-based, on the forward strand. On the - strand, `text_b` is reverse-complemented.
    """

    length: int
    sequence_a: str
    start_a: int
    text_a: str
    sequence_b: str
    start_b: int
    text_b: str
    strand: str
    mismatches: list[int]
    """The 0-based offsets at which `text_a` and `text_b` differ or are unknown."""


def _longest(lengths: Array, contig_lengths: Array) -> tuple[int, int]:
    """Return the contig of the first longest match, and its start within that contig."""
    position, ends = int(lengths.argmax()), np.cumsum(contig_lengths)
    contig = int(np.searchsorted(ends, position, "right"))
    return contig, position - int(ends[contig] - contig_lengths[contig])


def longest_substring(
    a: Sequences, b: Sequences, comparer: Comparer, threads: int
) -> CommonSubstring:
    if comparer.misses_a_strand:
        warn_of_opposite_strands(["A", "B"], [a.codes, b.codes])
    forward = replace(comparer, strand="forward")
    targets = [*b.codes, *map(reverse_complement, b.codes if comparer.strand == "both" else [])]
    in_a, _ = forward.lengths(a.codes, targets, threads)
    length, (contig_a, start_a) = int(in_a.max()), _longest(in_a, a.lengths)
    piece = a.codes[contig_a][start_a : start_a + length]
    # The engines give lengths only. The partner is where the piece itself matches in full.
    _, in_b = forward.lengths([piece], targets, threads)
    target, start = _longest(in_b, np.array([len(codes) for codes in targets]))
    partner, reverse = targets[target][start : start + length], target >= len(b)
    return CommonSubstring(
        length=length,
        sequence_a=a.names[contig_a],
        start_a=start_a,
        text_a=a.alphabet.decode(piece),
        sequence_b=b.names[target % len(b)],
        start_b=len(targets[target]) - start - length if reverse else start,
        text_b=b.alphabet.decode(partner),
        strand="+-"[reverse],
        mismatches=np.flatnonzero((piece != partner) | (piece == a.alphabet.size)).tolist(),
    )
