"""Mask constant flanks, such as primers and adapters, which all reads share without selection."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import join_sequences, split_text

_FEWEST_READS = 20
"""The minimum number of reads in which flanks are looked for."""
_IN_CASES = 0.8
"""The fraction of the cases that must have a flank's letter at each of its positions."""
_IN_CONTROLS = 0.6
"""The same fraction for controls, once the cases are known to be reads."""
_SHORTEST_ADAPTER = 8
"""The minimum length of an adapter, and the maximum length of a barcode before it, in nt."""
_LONGEST_BARCODE = 12
_READS_FOR_A_BARCODE = 10
"""The minimum reads per barcode. With fewer, any base would seem determined by those before it."""
_SAMPLED_READS = 5000
_READ_PER_OFFSET = 5
"""An adapter starts within the read length divided by this. Further in, it is likelier a motif."""
_SHORTEST_INSERT = 12
"""The minimum length, in nt, of the insert between the flanks."""


class _Flank(NamedTuple):
    """The part to mask at one end of the reads. Positions count from that end inwards."""

    length: int
    start: int = 0
    adapter: Codes = np.empty(0, np.uint8)
    """Its long constant run, if it has one."""
    shows_reads: bool = False
    """Whether that run reaches the end or follows a barcode, unlike a site at one offset."""


def _columns(reads: list[Codes], size: int) -> Array:
    """Return a (positions, reads) table of a sample of the reads, aligned at their starts."""
    reads = reads[:: 1 + len(reads) // _SAMPLED_READS]
    reach = int(np.median([len(codes) for codes in reads]))
    table = np.full((len(reads), reach), size, np.uint8)
    for row, codes in zip(table, reads, strict=True):
        row[: len(codes)] = codes[:reach]
    return table.T


def _barcode_length(columns: Array, size: int, share: float) -> int:
    """Return a barcode's length: up to the last position that the earlier positions determine."""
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
    """Return whether the columns hold few distinct sequences, as a barcode does, or are empty."""
    counts = np.sort(np.unique(columns, axis=1, return_counts=True)[1])[::-1]
    spellings = 1 + np.searchsorted(np.cumsum(counts), share * columns.shape[1])
    return bool(
        spellings <= max(1, min(size ** len(columns) / 2, columns.shape[1] / _READS_FOR_A_BARCODE))
    )


def _flank(reads: list[Codes], size: int, share: float) -> _Flank:
    """Return the first long run that is constant in a fraction `share` of reads, with barcodes."""
    columns = _columns(reads, size)
    counts = np.stack([(columns == letter).sum(axis=1) for letter in range(size)], axis=1)
    constant = np.append(counts.max(axis=1) >= share * columns.shape[1], False)
    for start in range(min(_SHORTEST_ADAPTER, len(columns) // _READ_PER_OFFSET) + 1):
        stop = start + int(constant[start:].argmin())
        if stop - start >= _SHORTEST_ADAPTER:
            adapter = counts[start:stop].argmax(axis=1).astype(np.uint8)
            length = stop + _barcode_length(columns[stop:], size, share)
            return _Flank(length, start, adapter, _has_few_spellings(columns[:start], size, share))
    return _Flank(int(constant.argmin()))


def _flanks(reads: list[Codes], size: int, share: float) -> dict[int, _Flank]:
    """Return the flanks at the start (1) and the end (-1), or none if there is no adapter.

    A few constant positions at one end count too, if the other end shows that these are reads.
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
    """Return the reads with flanks masked. A read whose adapter is shifted is masked whole."""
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
    """Return the cases and each set of controls with flanks masked, and the cases' adapters.

    Controls that are reads too are masked as far as the cases are, so that both stay comparable.
    """
    ours = _flanks(kinds[0], alphabet.size, _IN_CASES)
    flanks = [
        ours,
        *(_flanks(k, alphabet.size, _IN_CONTROLS if ours else _IN_CASES) for k in kinds[1:]),
    ]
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
