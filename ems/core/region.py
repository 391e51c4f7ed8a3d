"""Where a sequence lies in a genome."""

from typing import NamedTuple


class Region(NamedTuple):
    """A genomic interval, 0-based and half-open."""

    chromosome: str
    start: int
    end: int
    reverse: bool = False
    introns: tuple[tuple[int, int], ...] = ()
    """The starts and ends, in order, of the parts that the sequence leaves out."""
    circumference: int = 0
    """The length in bp of its circular chromosome, or 0. It is set only if the region crosses the
    origin, so that `end` exceeds it."""

    @property
    def exons(self) -> list[tuple[int, int]]:
        edges = [self.start, *(edge for intron in self.introns for edge in intron), self.end]
        return list(zip(edges[::2], edges[1::2], strict=True))

    @property
    def pieces(self) -> list[tuple[int, int]]:
        """The chromosomal intervals of the sequence, split at introns and at the origin."""
        if not (size := self.circumference):
            return self.exons
        halves = (((a, min(b, size)), (max(a, size) - size, b - size)) for a, b in self.exons)
        return [(start, end) for pair in halves for start, end in pair if start < end]

    @property
    def length(self) -> int:
        return self.end - self.start - sum(end - start for start, end in self.introns)

    def place(self, start: int, end: int, strand: str) -> tuple[str, int, int, str]:
        """Return the chromosome, start, end and strand of an interval of the sequence."""
        if self.reverse:
            start, end, strand = self.length - end, self.length - start, "+-"[strand == "+"]
        start, end = self.start + start, self.start + end
        for first, stop in self.introns:
            if start >= first:
                start += stop - first
            if end > first:
                end += stop - first
        turn = self.circumference if start >= self.circumference else 0
        return self.chromosome, start - turn, end - turn, strand
