"""Constant flanks, such as primers and adapters, which every read shares and no protein chose."""

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.core.sequences import join_sequences, split_text

_FEWEST_READS, _NEARLY_ALL = 20, 0.9
_SHORTEST = 8
"""Letters of a flank. As many may vary between it and the end of the read, as barcodes do."""


def _constant_run(reads: list[Codes], size: int) -> tuple[int, Codes]:
    """Where the first long run of letters that nearly all reads share starts, and those letters."""
    reach = int(np.median([len(codes) for codes in reads]))
    table = np.full((len(reads), reach), size, np.uint8)
    for row, codes in zip(table, reads, strict=True):
        row[: len(codes)] = codes[:reach]
    counts = np.stack([(table == letter).sum(axis=0) for letter in range(size)], axis=1)
    constant = np.append(counts.max(axis=1) >= _NEARLY_ALL * len(reads), False)
    for start in range(min(_SHORTEST, reach // 5) + 1):
        if (length := int(constant[start:].argmin())) >= _SHORTEST:
            return start, counts[start : start + length].argmax(axis=1).astype(np.uint8)
    return 0, np.empty(0, np.uint8)


def without_adapters(reads: list[Codes], alphabet: Alphabet) -> tuple[list[Codes], list[str]]:
    """With constant flanks made unknown, and a description of each."""
    if len(reads) < _FEWEST_READS:
        return reads, []
    sides = {
        step: _constant_run([codes[::step] for codes in reads], alphabet.size) for step in (1, -1)
    }
    sides = {step: side for step, side in sides.items() if len(side[1])}
    hidden = sum(start + len(run) for start, run in sides.values())
    # Reads with little else in them are aligned sites, and what they share is the motif.
    if not sides or np.median([len(codes) for codes in reads]) - hidden < 1.5 * _SHORTEST:
        return reads, []
    reads = split_text(*join_sequences(reads))
    for step, (start, run) in sides.items():
        for codes in reads:
            codes[::step][start : start + len(run)] = alphabet.size
    return reads, [
        f"{alphabet.decode(run[::step])} at the {'start' if step > 0 else 'end'}"
        for step, (_, run) in sides.items()
    ]
