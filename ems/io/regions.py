"""Genome coordinates from names such as chr11:190037-190237."""

import re
from typing import NamedTuple

from ems.core.errors import some_names, warn
from ems.core.sequences import Sequences

# bedtools adds `name::` with -name and `(-)` with -s; samtools adds `/rc` with -i.
_REGION = re.compile(r"(?:.*::)?(.+):(\d[\d,]{0,18})-(\d[\d,]{0,18})(\([-+.]?\)|/rc)?")


class Region(NamedTuple):
    """Where a sequence lies, 0-based and half-open."""

    chromosome: str
    start: int
    end: int
    reverse: bool = False

    def place(self, start: int, end: int, strand: str) -> tuple[str, int, int, str]:
        """From a stretch of the sequence to the same stretch of the chromosome."""
        if self.reverse:
            return self.chromosome, self.end - end, self.end - start, "+-"[strand == "+"]
        return self.chromosome, self.start + start, self.start + end, strand


def names_a_region(name: str) -> bool:
    return _REGION.fullmatch(name) is not None


def parse_region(name: str, length: int) -> Region | None:
    """bedtools counts from 0 and samtools from 1; only one of them fits the length."""
    if not (parts := _REGION.fullmatch(name)):
        return None
    start, end = (int(number.replace(",", "")) for number in parts.group(2, 3))
    if end - length not in (start, start - 1) or end < length:
        return None
    return Region(parts[1], end - length, end, parts[4] in ("(-)", "/rc"))


class RegionReader:
    """Parses names as regions, and tells once of those that do not fit their sequence."""

    def __init__(self) -> None:
        self._misfits: list[str] = []

    def region(self, name: str, length: int) -> Region | None:
        region = parse_region(name, length)
        if region is None and names_a_region(name):
            self._misfits.append(name)
        return region

    def report(self) -> None:
        if self._misfits:
            warn(
                "these names give a range of another length than their sequence, so BED positions "
                f"count from the sequence's start: {some_names(self._misfits)}"
            )


def sequence_regions(sequences: Sequences) -> list[Region | None]:
    reader = RegionReader()
    pairs = zip(sequences.stems or sequences.names, sequences.codes, strict=True)
    regions = [reader.region(name, len(codes)) for name, codes in pairs]
    reader.report()
    return regions
