"""The genomic coordinates of sequences, from their titles and lengths."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ems.core.errors import some_names, warn
from ems.core.region import Region
from ems.core.sequences import Sequences
from ems.io.titles import Claim, read_title, seems_placed


class Placed(NamedTuple):
    """A sequence whose title seems to hold a position."""

    name: str
    title: str
    length: int


def needs_length(name: str, title: str) -> bool:
    """Return whether a record's length is needed to work out its coordinates.

    It is not if the title has no coordinates, or maps a whole chromosome onto itself.
    """
    if not seems_placed(title):
        return False
    claim = read_title(title)
    return not claim or (claim.chromosome, claim.first, claim.reverse) != (name, 1, False)


def _counted_from(claim: Claim, length: int) -> int:
    """Return the base that fits a range to `length`: 0 as in bedtools, or 1 as in samtools."""
    return length - (claim.last - claim.first)


class RegionReader:
    """Reads coordinates from titles, and warns once of those that are unreadable or uncertain."""

    def __init__(self) -> None:
        self._habits: Counter[int] = Counter()
        """How many titles with no stated convention fit 0-based and 1-based coordinates."""
        self._examples: dict[str, list[str]] = {"unread": [], "misfit": [], "from zero": []}

    def regions(self, records: Iterable[Placed]) -> list[Region | None]:
        """Return the region of each record.

        The more records come at once, the more surely their coordinate convention is inferred.
        """
        claims = [(record, read_title(record.title)) for record in records]
        self._habits.update(
            _counted_from(claim, record.length)
            for record, claim in claims
            if claim and claim.counts_from is None
        )
        return [self._region(*pair) for pair in claims]

    def _region(self, record: Placed, claim: Claim | None) -> Region | None:
        base = _counted_from(claim, record.length) if claim else None
        if claim is None or base not in (0, 1) or claim.last < record.length:
            self._examples["misfit" if claim else "unread"].append(record.name)
            return None
        end = claim.last
        if base == 0 and claim.counts_from is None:
            self._examples["from zero"].append(record.name)
        # samtools keeps the title of a range that runs past the end of its chromosome.
        by_habit = claim.counts_from is None and self._habits[1] >= self._habits[0]
        if base == 0 and claim.first > 0 and (claim.counts_from == 1 or by_habit):
            end -= 1
        return Region(claim.chromosome, end - record.length, end, claim.reverse)

    def report(self) -> None:
        unread, misfits, from_zero = self._examples.values()
        outcome = "so BED positions count from the sequence's start"
        if unread:
            warn(
                "these titles seem to hold a position, in a form that is not read (chr1:101-200 "
                f"is), {outcome}: {some_names(unread)}"
            )
        if misfits:
            warn(
                f"these titles give a range of another length than their sequence, {outcome}: "
                + some_names(misfits)
            )
        if from_zero and self._habits[1]:
            warn(
                "some ranges count from 1, but these are 1 bp longer than their sequence. They "
                "count from 0, or run past a chromosome's end, so their BED positions may be off "
                f"by one: {some_names(from_zero)}"
            )


def sequence_regions(sequences: Sequences) -> list[Region | None]:
    if sequences.peaks:
        return [*sequences.peaks]
    reader, titles = RegionReader(), sequences.titles or sequences.names
    records = map(Placed, sequences.names, titles, sequences.lengths.tolist())
    placed = {i: r for i, r in enumerate(records) if needs_length(r.name, r.title)}
    regions = dict(zip(placed, reader.regions(placed.values()), strict=True))
    reader.report()
    return [regions.get(i) for i in range(len(sequences))]
