"""The controls of peaks: their own flanks, and matched regions elsewhere in the genome."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.region import Region
from ems.discovery.data.views import NARROWEST
from ems.enrichment.places import matched_places
from ems.io.peaks import Peaks

_BATCH = 5000
"""The number of regions whose positions are sorted together, which bounds memory."""
_POSITION_BITS = 36
"""The bits of a sort key that hold the position. The higher bits hold chromosome and strand."""


def _positions(region: Region, count: int) -> list[Array]:
    """Return the genomic positions of a region's first `count` bp, or else of each of its exons."""
    if not region.introns:
        return [np.arange(region.start, region.start + count)]
    return [np.arange(*exon) for exon in region.exons]


def _overlapping(regions: list[Region]) -> Iterator[list[int]]:
    """Yield the indices of regions that overlap others, in batches that are mutually disjoint."""
    batch, chain, last = list[int](), list[int](), ("", 0)
    for number in sorted(range(len(regions)), key=lambda n: regions[n][:2]):
        chromosome, start, end, *_ = regions[number]
        if (chromosome, start) >= last:
            if len(chain) > 1:
                batch += chain
            if len(batch) >= _BATCH:
                yield sorted(batch)
                batch = []
            chain = []
        chain.append(number)
        last = max(last, (chromosome, end))
    if len(chain) > 1:
        batch += chain
    if batch:
        yield sorted(batch)


def each_letter_once(
    pieces: list[Codes], regions: list[Region], summits: list[int], size: int, both_strands: bool
) -> list[Codes]:
    """Return the pieces with each genomic position masked in all but that of the nearest summit.

    Among summits that are about equally near, the first wins, so a site between two is not split.
    """
    once = list(pieces)
    for batch in _overlapping(regions):
        masked = _masked_overlaps(
            [pieces[n] for n in batch],
            [regions[n] for n in batch],
            [summits[n] for n in batch],
            size,
            both_strands,
        )
        for number, codes in zip(batch, masked, strict=True):
            once[number] = codes
    return once


def _masked_overlaps(
    pieces: list[Codes], regions: list[Region], summits: list[int], size: int, both_strands: bool
) -> list[Codes]:
    strands: dict[tuple[str, bool], int] = {}
    keys, distances = [], []
    for codes, region, summit in zip(pieces, regions, summits, strict=True):
        strand = (region.chromosome, region.reverse and not both_strands)
        positions = np.concatenate(_positions(region, len(codes)))
        if region.reverse:
            positions = positions[::-1]
        keys.append(positions + (strands.setdefault(strand, len(strands)) << _POSITION_BITS))
        distances.append((abs(positions - summit) // NARROWEST).astype(np.int32))
    text, key = np.concatenate(pieces), np.concatenate(keys)
    order = np.lexsort((np.concatenate(distances), key))
    text[order[1:][np.diff(key[order]) == 0]] = size
    return np.split(text, np.cumsum([len(codes) for codes in pieces[:-1]], dtype=int))


def mostly_apart(regions: list[Region], taken: list[Region], both_strands: bool) -> list[int]:
    """Return the indices of regions that overlap `taken` and earlier kept ones by under half."""
    spans: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
    kept = []
    for number, region in enumerate([*taken, *regions], -len(taken)):
        earlier = spans[region.chromosome, region.reverse and not both_strands]
        index = bisect(earlier, (region.start, region.end))
        neighbours = earlier[max(0, index - 1) : index + 1]
        shared = sum(max(0, min(b, region.end) - max(a, region.start)) for a, b in neighbours)
        is_apart = 2 * shared < region.end - region.start
        if number < 0 or is_apart:
            earlier.insert(index, (region.start, region.end))
        if number >= 0 and is_apart:
            kept.append(number)
    return kept


def middle(region: Region) -> int:
    """Return the position of a region's midpoint."""
    return (region.start + region.end) // 2


def flank_regions(window: Region) -> tuple[Region, Region]:
    """Return the regions on either side of a window, each as long as it is."""
    plain, length = window._replace(introns=()), window.length
    return (
        plain._replace(start=max(0, window.start - length), end=window.start),
        plain._replace(start=window.end, end=window.end + length),
    )


def flanks_and_places(
    peaks: Peaks,
    flanks: list[Region],
    alphabet: Alphabet,
    mask_lowercase: bool,
    rng: np.random.Generator,
) -> tuple[list[Codes], list[Codes]]:
    """Return the sequences of the flanks, each on its strand, and of matched genomic regions."""
    beside, sample, elsewhere = peaks.surroundings(rng, flanks)
    codes = [alphabet.encode(letters, mask_lowercase) for letters in beside]
    matched = matched_places(sample, elsewhere, rng) or []
    return (
        [reverse_complement(c) if r.reverse else c for c, r in zip(codes, flanks, strict=True)],
        [alphabet.encode(letters, mask_lowercase) for letters in matched],
    )
