"""The controls of peaks: their own flanks, and matched places elsewhere in the genome."""

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.region import Region
from ems.discovery.data.views import NARROWEST
from ems.enrichment.places import matched_places
from ems.io.peaks import Peaks


def _positions(region: Region, count: int) -> list[Array]:
    """Of its first so many letters, along the chromosome."""
    if not region.introns:
        return [np.arange(region.start, region.start + count)]
    return [np.arange(*exon) for exon in region.exons]


def each_letter_once(
    pieces: list[Codes], regions: list[Region], summits: list[int], size: int, both_strands: bool
) -> list[Codes]:
    """A letter of the genome stays with the nearest summit, and is unknown in any other piece.

    Summits that are about as near go by their order, so that a site between two is not split.
    """
    strands: dict[tuple[str, bool], int] = {}
    places, distances = [], []
    for codes, region, summit in zip(pieces, regions, summits, strict=True):
        strand = (region.chromosome, region.reverse and not both_strands)
        positions = np.concatenate(_positions(region, len(codes)))[:: -1 if region.reverse else 1]
        places.append(positions + (strands.setdefault(strand, len(strands)) << 36))
        distances.append((abs(positions - summit) // NARROWEST).astype(np.int32))
    text, place = np.concatenate(pieces), np.concatenate(places)
    order = np.lexsort((np.concatenate(distances), place))
    text[order[1:][np.diff(place[order]) == 0]] = size
    return np.split(text, np.cumsum([len(codes) for codes in pieces[:-1]], dtype=int))


def middle(region: Region) -> int:
    return (region.start + region.end) // 2


def flank_regions(window: Region) -> tuple[Region, Region]:
    """On either side, each as long as the window."""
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
    """The letters of the flanks, each along its strand, and of the matched places."""
    beside, sample, elsewhere = peaks.surroundings(rng, flanks)
    codes = [alphabet.encode(letters, mask_lowercase) for letters in beside]
    places = matched_places(sample, elsewhere, rng) or []
    return (
        [reverse_complement(c) if r.reverse else c for c, r in zip(codes, flanks, strict=True)],
        [alphabet.encode(letters, mask_lowercase) for letters in places],
    )
