"""What the search does not look at: constant flanks, and second copies of long stretches."""

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import join_sequences, split_text
from ems.discovery.data.duplicates import word_hashes
from ems.discovery.data.sample import covered

_FEWEST_READS, _NEARLY_ALL = 20, 0.9
_SHORTEST_FLANK, _LONGEST_FLANK = 8, 200
_LONGEST_BARCODE = 8
"""Letters that may vary between the end of a read and its constant flank."""
_SAMPLED_READS = 2000
_COPIED_NUCLEOTIDES, _COPIED_RESIDUES = 48, 24
_FEW = 0.05


def _constant_run(reads: list[Codes], size: int) -> tuple[int, Codes]:
    """Where the first long run of letters that nearly all reads share starts, and those letters."""
    reach = min(_LONGEST_FLANK, int(np.median([len(codes) for codes in reads])))
    table = np.full((len(reads), reach), size, np.uint8)
    for row, codes in zip(table, reads, strict=True):
        row[: len(codes)] = codes[:reach]
    counts = (table[:, :, None] == np.arange(size)).sum(axis=0)
    constant = np.append(counts.max(axis=1) >= _NEARLY_ALL * len(reads), False)
    for start in range(min(_LONGEST_BARCODE, reach // 5) + 1):
        if (length := int(constant[start:].argmin())) >= _SHORTEST_FLANK:
            return start, counts[start : start + length].argmax(axis=1).astype(np.uint8)
    return 0, np.empty(0, np.uint8)


def without_flanks(reads: list[Codes], alphabet: Alphabet) -> tuple[list[Codes], list[str]]:
    """With primers and adapters made unknown, and a description of each."""
    if len(reads) < _FEWEST_READS:
        return reads, []
    some = reads[:: 1 + len(reads) // _SAMPLED_READS]
    sides = {
        step: _constant_run([codes[::step] for codes in some], alphabet.size) for step in (1, -1)
    }
    sides = {step: side for step, side in sides.items() if len(side[1])}
    left = np.median([len(codes) for codes in some]) - sum(
        s + len(run) for s, run in sides.values()
    )
    # Reads with little else in them are aligned sites, and what they share is the motif.
    if not sides or left < 2 * _SHORTEST_FLANK - 4:
        return reads, []
    reads = split_text(*join_sequences(reads))
    for step, (start, run) in sides.items():
        for codes in reads:
            codes[::step][start : start + len(run)] = alphabet.size
    return reads, [
        f"{alphabet.decode(run[::step])} at the {'start' if step > 0 else 'end'}"
        for step, (_, run) in sides.items()
    ]


def _later_copies(text: Codes, length: int, alphabet: Alphabet, most: float) -> Array:
    """Where a word starts that came before, and that has at most so many copies."""
    hashes, starts = word_hashes(text, length, alphabet)
    order = np.argsort(hashes, kind="stable")
    first = np.append(True, hashes[order[1:]] != hashes[order[:-1]])[: len(order)]
    groups = np.cumsum(first) - 1
    return np.asarray(starts[order[~first & (np.bincount(groups)[groups] <= most)]])


def without_copies(sequences: list[Codes], alphabet: Alphabet) -> list[Codes]:
    """Overlapping peaks and duplicated genes are one piece of evidence, so only one is kept.

    A stretch that many sequences share stays, since that is a finding.
    """
    text, offsets = join_sequences(sequences)
    length = _COPIED_NUCLEOTIDES if alphabet.is_nucleic else _COPIED_RESIDUES
    starts = _later_copies(text, length, alphabet, max(2, _FEW * len(sequences)))
    text[covered(len(text), starts, starts + length)] = alphabet.size
    return split_text(text, offsets)
