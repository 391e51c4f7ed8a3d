"""Scan any amount of sequence for many motifs, in one pass and in bounded memory.

The text goes by in stretches. Each is searched with flanking context on both sides, and yields the
sites that start in it:

    ..... | _CONTEXT | the stretch | _CONTEXT | .....
                     ^ first       ^ stop

The left context can hold a PAM. The right one can hold a better site that displaces one in the
stretch.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from ems.core.alphabet import DNA, Alphabet
from ems.core.machine import thread_count
from ems.core.sequences import BREAK
from ems.io.reader import Census, Source, alphabet_of, source_name
from ems.io.regions import RegionReader
from ems.kernels.threads import ordered_map
from ems.models.hits import Hits
from ems.models.query import Query, Target
from ems.models.saved import MotifSet
from ems.sites.listing import Layout, Listing, Record, list_sites, once_around
from ems.sites.other_strand import OtherStrand
from ems.sites.overlaps import Overlaps
from ems.sites.pam import read_pam, without_attached_pams
from ems.sites.stream import SEPARATOR, read_batches

Item = TypeVar("Item")

_CONTEXT = 4096
"""The minimum number of flanking positions on each side of a stretch."""
_SHORTEST_STRETCH = 1 << 14
_LONGEST_STRETCH = 1 << 22
_SITES_HELD = 100_000
"""The target number of sites in a stretch. Stretches grow for as long as they have fewer."""
_RECORDS_HELD = 50_000
"""The number of buffered records above which a stretch is searched before it is full."""


@dataclass(frozen=True)
class Scan:
    motifs: MotifSet
    alphabet: str | None = None
    overlapping: bool = False
    circular: bool = False
    pam: str | None = None
    pam_side: int | None = None
    threads: int | None = None

    def query(self, alphabet: Alphabet) -> Query:
        strand = self.motifs.strand or ("both" if alphabet == DNA else "forward")
        alphabet.check_strand(strand)
        pam = read_pam(self.pam, self.pam_side, alphabet)
        return Query(alphabet, strand == "both", self.overlapping, pam)

    @property
    def reach(self) -> int:
        """The maximum number of positions that one site and its PAM can span."""
        return max(motif.longest_site for motif in self.motifs.motifs) + len(self.pam or "")


class _Window:
    """The buffer of text that has been read and is still needed."""

    def __init__(self, scan: Scan, query: Query) -> None:
        self._scan, self._query, self._threads = scan, query, thread_count(scan.threads)
        self._context, self._stretch = max(_CONTEXT, 4 * scan.reach), _SHORTEST_STRETCH
        self._parts, self._offset, self._first = [np.empty(0, np.uint8)], 0, 0
        self._records: list[Record] = []
        self._resume = [0] * len(scan.motifs.motifs)
        """For each motif, where its last site ended."""
        self.other_strand = OtherStrand(scan.motifs, query)
        self.overlaps = Overlaps(scan.motifs, query)

    def add(self, letters: bytes, records: list[Record]) -> None:
        codes = self._query.alphabet.encode(letters, self._scan.motifs.mask_lowercase)
        codes[np.frombuffer(letters, np.uint8) == SEPARATOR[0]] = BREAK
        self._parts.append(codes)
        self._records += [r._replace(offset=r.offset - self._offset) for r in records]

    def sites(self, render: Callable[[Listing], list[Item]], last: bool) -> Iterator[list[Item]]:
        """Yield the sites of each stretch that is ready, by position."""
        while (length := sum(map(len, self._parts))) > self._first:
            ready = length if last else length - self._context
            stop = min(ready, self._first + self._stretch)
            crowded = len(self._records) > _RECORDS_HELD and stop > self._first
            if not (last or crowded or stop == self._first + self._stretch):
                return
            self._parts = [np.concatenate(self._parts)] if len(self._parts) > 1 else self._parts
            yield (items := self._items(render, stop))
            growth = min(16, _SITES_HELD / (len(items) + 1))
            stretch = int((stop - self._first) * growth)
            self._stretch = min(_LONGEST_STRETCH, max(_SHORTEST_STRETCH, stretch))
            self._move_on(stop)

    def _items(self, render: Callable[[Listing], list[Item]], stop: int) -> list[Item]:
        motifs, target = self._scan.motifs, Target(self._parts[0][: stop + self._context])
        layout = Layout(target.codes, self._query.alphabet, self._records)

        def locate(number: int) -> Hits:
            first = 0 if self._scan.overlapping else max(self._first, self._resume[number])
            hits = motifs.motifs[number].locate(target, self._query._replace(first=first))
            self.other_strand.look(number, target, found=bool(len(hits.starts)))
            hits = hits.take((hits.starts >= self._first) & (hits.starts < stop))
            self.overlaps.look(number, target, range(self._first, stop), len(hits.starts))
            self._resume[number] = int(hits.ends.max(initial=self._resume[number]))
            return once_around(hits, layout) if self._scan.circular else hits

        items: list[Item] = []
        starts = [np.empty(0, np.int64)]
        for number, hits in enumerate(
            ordered_map(locate, range(len(motifs.motifs)), self._threads)
        ):
            if len(hits.starts):
                label = motifs.labels[number] if motifs.labels else ()
                items += render(list_sites(motifs.motifs[number], hits, layout, label))
                starts.append(hits.starts)
        return [items[i] for i in np.argsort(np.concatenate(starts), kind="stable").tolist()]

    def _move_on(self, stop: int) -> None:
        gone = max(0, stop - self._context)
        current = max(0, sum(record.offset <= stop for record in self._records) - 1)
        self._records = [r._replace(offset=r.offset - gone) for r in self._records[current:]]
        self._resume = [end - gone for end in self._resume]
        self._parts, self._first = [self._parts[0][gone:]], stop - gone
        self._offset += gone


def run_scan(
    source: Source, scan: Scan, render: Callable[[Listing], list[Item]], placing: bool = False
) -> Iterator[list[Item]]:
    """Yield sites by position, as `render` gives them.

    With `placing`, warn of titles whose genomic coordinates could not be read for certain.
    """
    census, regions, origin = Census(), RegionReader(), source_name(source)
    margin = 4 * scan.reach if scan.circular else 0
    batches = read_batches(source, census, regions, margin)
    census.count((first := next(batches)).letters.replace(SEPARATOR, b""))
    alphabet = census.alphabet(alphabet_of(source, scan.alphabet), origin)
    if (query := scan.query(alphabet)).pam:
        guides = without_attached_pams(scan.motifs.motifs, query.pam, alphabet)
        scan = replace(scan, motifs=scan.motifs._replace(motifs=guides))
    window = _Window(scan, query)
    for batch in chain([first], batches):
        census.check(alphabet)
        window.add(batch.letters, batch.records)
        yield from filter(None, window.sites(render, batch.last))
    census.report(origin)
    window.other_strand.report()
    window.overlaps.report()
    if placing:
        regions.report()
