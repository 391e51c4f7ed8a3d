"""Constant flanks, such as primers and adapters, which every read shares and no protein chose."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import join_sequences, split_text

_FEWEST_READS, _NEARLY_ALL = 20, 0.8
"""A flank must be in this share of the cases, and they must be so many."""
_MOST = 0.6
"""The share of controls that must have a flank, once the cases are known to be reads."""
_SHORTEST = 8
"""Letters of a flank. As many may vary between it and the end of the read, as barcodes do."""
_LONGEST_BARCODE = 12
_READS_FOR_A_BARCODE = 10
"""With fewer reads for each spelling, any letter would seem to follow from those before it."""
_SAMPLED_READS = 5000
_READ_PER_OFFSET = 5
"""An adapter starts within the outer fifth of a read. Further in, it is more likely a motif."""
_SHORTEST_INSERT = 12
"""Letters that the flanks must leave."""


class _Flank(NamedTuple):
    """What is to be hidden at one end of the reads. Positions count from that end inwards."""

    length: int
    start: int = 0
    adapter: Codes = np.empty(0, np.uint8)
    """Its long constant run, if it has one."""
    shows_reads: bool = False
    """Whether that run reaches the end or follows a barcode, unlike a site at one offset."""


def _columns(reads: list[Codes], size: int) -> Array:
    """Return (columns, reads) of some reads, lined up at their starts."""
    reads = reads[:: 1 + len(reads) // _SAMPLED_READS]
    reach = int(np.median([len(codes) for codes in reads]))
    table = np.full((len(reads), reach), size, np.uint8)
    for row, codes in zip(table, reads, strict=True):
        row[: len(codes)] = codes[:reach]
    return table.T


def _barcode_length(columns: Array, size: int, share: float) -> int:
    """Return how far a few spellings go on: to the last letter that those before it decide."""
    spellings, length = np.zeros(columns.shape[1], np.int64), 0
    for number, letters in enumerate(columns[:_LONGEST_BARCODE], 1):
        kinds = spellings.max() + 1
        counts = np.bincount(spellings * (size + 1) + letters, minlength=kinds * (size + 1))
        counts = counts.reshape(kinds, -1)[:, :size]
        common = counts[counts.sum(axis=1) >= _READS_FOR_A_BARCODE]
        if common.max(axis=1).sum() >= share * len(letters):
            length = number
        spellings = np.unique(spellings * (size + 1) + letters, return_inverse=True)[1]
    return length


def _has_few_spellings(columns: Array, size: int, share: float) -> bool:
    """Return whether some columns hold a barcode, or nothing, rather than any letters at all."""
    counts = np.sort(np.unique(columns, axis=1, return_counts=True)[1])[::-1]
    spellings = 1 + np.searchsorted(np.cumsum(counts), share * columns.shape[1])
    return bool(
        spellings <= max(1, min(size ** len(columns) / 2, columns.shape[1] / _READS_FOR_A_BARCODE))
    )


def _flank(reads: list[Codes], size: int, share: float) -> _Flank:
    """Return the first long run of letters that a share of reads have, with the barcodes by it."""
    columns = _columns(reads, size)
    counts = np.stack([(columns == letter).sum(axis=1) for letter in range(size)], axis=1)
    constant = np.append(counts.max(axis=1) >= share * columns.shape[1], False)
    for start in range(min(_SHORTEST, len(columns) // _READ_PER_OFFSET) + 1):
        stop = start + int(constant[start:].argmin())
        if stop - start >= _SHORTEST:
            adapter = counts[start:stop].argmax(axis=1).astype(np.uint8)
            length = stop + _barcode_length(columns[stop:], size, share)
            return _Flank(length, start, adapter, _has_few_spellings(columns[:start], size, share))
    return _Flank(int(constant.argmin()))


def _flanks(reads: list[Codes], size: int, share: float) -> dict[int, _Flank]:
    """Return the flanks at the start (1) and the end (-1), or none if there is no adapter.

    A few constant letters at one end count too, if the other end shows that these are reads.
    """
    if len(reads) < _FEWEST_READS:
        return {}
    flanks = {step: _flank([codes[::step] for codes in reads], size, share) for step in (1, -1)}
    left = np.median([len(codes) for codes in reads]) - sum(f.length for f in flanks.values())
    # Reads with little else in them are aligned sites, and what they share is the motif.
    if left < _SHORTEST_INSERT or not any(flank.shows_reads for flank in flanks.values()):
        return {}
    return flanks


def _masked(reads: list[Codes], flanks: dict[int, _Flank], size: int) -> list[Codes]:
    """Hide the flanks, and all of a read whose adapter is out of place."""
    if not flanks:
        return reads
    reads = split_text(*join_sequences(reads))
    for codes in reads:
        for step, (_, start, adapter, _) in flanks.items():
            own = codes[::step][start : start + len(adapter)]
            if 2 * np.count_nonzero(own == adapter[: len(own)]) < len(adapter):
                codes[:] = size
        for step, flank in flanks.items():
            codes[::step][: flank.length] = size
    return reads


def without_adapters(
    kinds: list[list[Codes]], alphabet: Alphabet
) -> tuple[list[list[Codes]], list[str]]:
    """Return the cases and each set of controls with their flanks hidden, and those of the cases.

    Controls that are reads too lose as much as the cases do, so that both stay alike.
    """
    ours = _flanks(kinds[0], alphabet.size, _NEARLY_ALL)
    flanks = [ours, *(_flanks(k, alphabet.size, _MOST if ours else _NEARLY_ALL) for k in kinds[1:])]
    for step in ours:
        length = max(each[step].length for each in flanks if each)
        for each in filter(None, flanks):
            each[step] = each[step]._replace(length=length)
    described = [
        f"{alphabet.decode(flank.adapter[::step])} at the {'start' if step > 0 else 'end'}"
        for step, flank in ours.items()
        if len(flank.adapter)
    ]
    pairs = zip(kinds, flanks, strict=True)
    return [_masked(reads, own, alphabet.size) for reads, own in pairs], described
