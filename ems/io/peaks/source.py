"""Peaks and their genome, as a source of sequences."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import ClassVar

import numpy as np

from ems.core import limits
from ems.core.errors import EmsError, some_names, warn
from ems.core.region import Region
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.peaks.assembly import check_assembly
from ems.io.peaks.chromosomes import is_accession, twins, twins_by_title
from ems.io.peaks.genome import Genome, Span
from ems.io.peaks.intervals import Interval
from ems.io.source import Table

_LOG = logging.getLogger(__name__)
_COMPLEMENTS = bytes.maketrans(b"ACGTURYKMBDHVacgturykmbdhv", b"TGCAAYRMKVHDBtgcaayrmkvhdb")
_HELD_BYTES = 1 << 26
_SAMPLED_PEAK_BP = 2_000_000
_TILE_BP = 20_000
"""The length of the tiles in which the genomic background is sampled."""
_MAX_TILES = 3000
"""Of the genome's other places."""


def _window(interval: Interval, width: int) -> Region:
    """Return `width` bp around the summit or midpoint. A spliced window is centred in its exons."""
    region = interval.region
    if not region.introns:
        middle = (region.start + region.end) // 2 if interval.summit is None else interval.summit
        return region._replace(start=max(0, middle - width // 2), end=middle - width // 2 + width)
    first = max(0, region.length // 2 - width // 2)
    forward = region._replace(reverse=False)
    _, start, end, _ = forward.place(first, min(region.length, first + width), "+")
    introns = tuple(intron for intron in region.introns if start < intron[0] < end)
    return region._replace(start=start, end=end, introns=introns)


def _shortened(region: Region, length: int) -> Region:
    """Return a region clipped to a chromosome of `length` bp."""
    if region.end <= length or region.circumference:
        return region
    exons = [(start, min(end, length)) for start, end in region.exons if start < length]
    end = exons[-1][1] if exons else region.start
    return region._replace(end=end, introns=region.introns[: max(0, len(exons) - 1)])


def _spans(regions: Sequence[Region]) -> list[Span]:
    return [(region.chromosome, *piece) for region in regions for piece in region.pieces]


@dataclass(frozen=True, eq=False)
class Peaks:
    """Regions to cut from a genome. It serves wherever a file of sequences does."""

    noun: ClassVar[str] = "peaks"
    table: Table
    genome: Genome
    intervals: list[Interval]
    is_rna: bool
    width: int | None = None
    """The width in bp of the window around each summit, or None for whole peaks."""

    @cached_property
    def _windows(self) -> list[Region]:
        if self.width and self.width * len(self.intervals) > limits.PEAK_LETTERS:
            raise EmsError(
                f"{self.table}: {len(self.intervals):,} {self.noun} of {self.width:,} bp are "
                f"over the limit of {limits.PEAK_LETTERS:,} in all; give a smaller width"
            )
        return [_window(i, self.width) if self.width else i.region for i in self.intervals]

    @cached_property
    def _new_names(self) -> dict[str, str]:
        """The genome's name for each chromosome that the file calls otherwise."""
        names, lengths = (
            dict.fromkeys(each.chromosome for each in self._windows),
            self.genome.lengths,
        )
        renamed = twins(names, lengths)
        unmatched = names.keys() - lengths.keys() - renamed.keys()
        if not all(map(is_accession, unmatched)) and any(map(is_accession, lengths)):
            renamed = twins_by_title(names, self.genome.titles()) | renamed
        if renamed:
            pairs = some_names([f"{ours} is {theirs}" for ours, theirs in renamed.items()], 2)
            _LOG.info("%s: chromosomes get the genome's names: %s", self.table, pairs)
        return renamed

    def _renamed(self, region: Region) -> Region:
        name = self._new_names.get(region.chromosome)
        return region._replace(chromosome=name) if name else region

    @cached_property
    def _regions(self) -> list[Region]:
        """The windows on the genome's own chromosomes, and cut short at their ends."""
        lengths = self.genome.lengths
        renamed = map(self._renamed, self._windows)
        return [_shortened(each, lengths.get(each.chromosome, each.end)) for each in renamed]

    @property
    def chromosomes(self) -> list[tuple[int, int]]:
        """The length of each chromosome, and the number of peaks on it."""
        peaks = Counter(region.chromosome for region in self._regions)
        return [(length, peaks[name]) for name, length in self.genome.lengths.items()]

    @property
    def description(self) -> str:
        """What is cut from each peak."""
        return f"{self.width:,} bp around each summit or middle" if self.width else "whole peaks"

    def _names(self) -> list[str]:
        """Return the file's names if they tell the peaks apart, and otherwise their positions."""
        names = ["_".join(interval.name.split()) for interval in self.intervals]
        if len(set(names) - {"", "."}) == len(names):
            return names
        regions = (self._renamed(interval.region) for interval in self.intervals)
        return [f"{region.chromosome}:{region.start}-{region.end}" for region in regions]

    def _anchor(self, interval: Interval) -> int | None:
        """Return the base of the chromosome that positions are counted from."""
        region = interval.region
        return (region.start + region.end) // 2 if interval.summit is None else interval.summit

    def _extent(self, interval: Interval) -> Region:
        """Return the part of an interval that must lie on its chromosome."""
        return interval.region

    @cached_property
    def origins(self) -> dict[Region, int]:
        """For each region that is cut, the 0-based position of its anchor in its sequence."""
        origins = {}
        for interval, cut in zip(self.intervals, self._regions, strict=True):
            if (anchor := self._anchor(interval)) is not None:
                offset = cut.length // 2 if interval.region.introns else anchor - cut.start
                origins[cut] = cut.length - 1 - offset if cut.reverse else offset
        return origins

    def fragments(self) -> Iterator[Fragment]:
        """Yield the peaks' sequences in the order of the file, each along its own strand."""
        genome, kept = self.genome, np.zeros((len(spans := _spans(self._windows)), 2), np.int64)
        if not self.width and all(each.length <= 1 for each in self._windows):
            warn(
                f"{self.table}: these are summits, 1 bp wide, so they can hold no site; give a "
                "width to take around them, such as --width 200"
            )
        with SpooledTemporaryFile(_HELD_BYTES) as spool:

            def keep(number: int, letters: bytes) -> None:
                kept[number] = spool.tell(), spool.write(letters)

            def fetch(number: int) -> bytes:
                spool.seek(kept[number, 0])
                return spool.read(kept[number, 1])

            # Only a pass over the genome tells its names, and most often they are the file's.
            if is_first := not genome.has_been_read:
                genome.cut(spans, keep)
            if self._new_names or not is_first:
                genome.cut(_spans([*map(self._renamed, self._windows)]), keep)
            extents = [i._replace(region=self._renamed(self._extent(i))) for i in self.intervals]
            check_assembly(extents, genome.lengths, str(self.table), genome.name, self.noun)
            numbers = iter(range(len(spans)))
            rows = zip(self._names(), self.intervals, self._windows, self._regions, strict=True)
            for name, interval, window, region in rows:
                letters = b"".join(fetch(next(numbers)) for _ in window.pieces)
                if genome.lengths.get(region.chromosome):
                    letters = letters.translate(_COMPLEMENTS)[::-1] if region.reverse else letters
                    text = interval.measured
                    yield clean_letters(
                        letters.decode(), f"{genome.name}, at {name}", None, name
                    )._replace(
                        peak=region,
                        cell=None if text is None else (interval.line, text),
                        listed_as=interval.listed_as,
                    )

    def elsewhere(self, chance: "np.random.Generator") -> tuple[list[bytes], bytes]:
        """Return a sample of the peaks, and random genomic tiles with the peaks masked by N."""
        return self.surroundings(chance, ())[1:]

    def surroundings(
        self, chance: "np.random.Generator", regions: Sequence[Region]
    ) -> tuple[list[bytes], list[bytes], bytes]:
        """Return the forward sequences of `regions` and what `elsewhere` gives, in one pass."""
        lengths, names = self.genome.lengths, sorted(self.genome.lengths)
        firsts = np.cumsum([0, *(-(-lengths[name] // _TILE_BP) for name in names)])
        tiles = np.sort(chance.choice(firsts[-1], min(_MAX_TILES, firsts[-1]), replace=False))
        owners = np.searchsorted(firsts, tiles, "right") - 1
        starts = ((tiles - firsts[owners]) * _TILE_BP).tolist()
        spans = [
            (names[o], start, start + _TILE_BP) for o, start in zip(owners, starts, strict=True)
        ]
        total = sum(each.length for each in self._regions if each.chromosome in lengths)
        sampled = self._regions[:: 1 + total // _SAMPLED_PEAK_BP]
        sampled = [each for each in sampled if lengths.get(each.chromosome)]
        wanted = [*spans, *(region[:3] for region in regions), *_spans(sampled)]
        cut = [bytearray() for _ in wanted]
        self.genome.cut(wanted, lambda number, found: cut[number].extend(found))
        pieces = iter(cut)
        letters = {span[:2]: next(pieces) for span in spans}
        beside = [bytes(next(pieces)) for _ in regions]
        sample = [b"".join(islice(pieces, len(each.pieces))) for each in sampled]
        whole = (self._renamed(interval.region) for interval in self.intervals)
        for chromosome, start, end, *_ in (*self._regions, *whole):
            for first in range(
                start - start % _TILE_BP, min(end, lengths.get(chromosome, 0)), _TILE_BP
            ):
                if tile := letters.get((chromosome, first)):
                    part = slice(max(0, start - first), end - first)
                    tile[part] = b"N" * len(tile[part])
        tiled = list(letters.values())
        return beside, sample, b"N".join(tiled[i] for i in chance.permutation(len(tiled)))
