"""`ems scan`: the sites of known motifs, streamed."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.core.errors import EmsError, check_choice
from ems.core.machine import thread_count
from ems.core.problem import METRICS
from ems.core.sequences import BREAK
from ems.io.reader import Census, Source, is_path, source_name
from ems.io.regions import RegionReader
from ems.io.text import PathLike
from ems.kernels.threads import ordered_map
from ems.models.catalogue import Motif
from ems.models.hits import Hits
from ems.models.saved import MotifSet
from ems.models.strings import StringMotif
from ems.sites.motif_file import read_motif_file
from ems.sites.rows import Record, Site, describe
from ems.sites.stream import SEPARATOR, read_batches

_LOOKAHEAD = 4096
"""A site is final only when this much text follows it, as a better one may yet displace it."""


class _Scanner:
    """One motif's progress through the joined text."""

    def __init__(self, motif: Motif, alphabet: Alphabet, both_strands: bool) -> None:
        self.motif, self._options = motif, (alphabet, both_strands)
        self._resume = 0

    def advance(self, text: Codes, final_before: int) -> Hits:
        """The sites that start before `final_before`, where the next text will begin."""
        skipped = self._resume
        hits = self.motif.locate(text[skipped:], *self._options)
        hits = hits._replace(starts=hits.starts + skipped, ends=hits.ends + skipped)
        hits = hits.take(hits.starts < final_before)
        self._resume = max(0, int(hits.ends.max(initial=skipped)) - final_before)
        return hits


def string_motifs(strings: Iterable[str], d: int, metric: str) -> list[Motif]:
    check_choice("metric", metric, METRICS)
    return [StringMotif(string.upper(), d, metric == "edit") for string in dict.fromkeys(strings)]


def scan_records(
    source: Source,
    motifs: Sequence[Motif],
    strand: str,
    alphabet: str | None,
    mask_lowercase: bool,
    threads: int | None,
    placing: bool = False,
) -> Iterator[tuple[Record, Site]]:
    """Sites by position, each with its record. `placing` says that genome positions are wanted."""
    workers, census = min(thread_count(threads), len(motifs)), Census()
    chosen, text, offset = None, np.empty(0, np.uint8), 0
    records: list[Record] = []
    regions = RegionReader()
    for batch in read_batches(source, census, regions):
        if chosen is None:
            census.count(batch.letters.replace(SEPARATOR, b""))
            chosen = census.alphabet(alphabet, source_name(source))
            chosen.check_strand(strand)
            scanners = [_Scanner(motif, chosen, strand == "both") for motif in motifs]
        census.check(chosen)
        codes = chosen.encode(batch.letters, mask_lowercase)
        codes[np.frombuffer(batch.letters, np.uint8) == SEPARATOR[0]] = BREAK
        text = np.concatenate([text, codes])
        records += [record._replace(offset=record.offset - offset) for record in batch.records]

        done = len(text) if batch.last else max(0, len(text) - _LOOKAHEAD)
        found = ordered_map(
            partial(_Scanner.advance, text=text, final_before=done), scanners, workers
        )
        streams = [
            describe(scanner.motif, hits, text, chosen, records)
            for scanner, hits in zip(scanners, found, strict=True)
        ]
        yield from heapq.merge(*streams, key=lambda pair: pair[0].offset + pair[1].start)
        current = sum(record.offset <= done for record in records) - 1
        records = [record._replace(offset=record.offset - done) for record in records[current:]]
        text, offset = text[done:], offset + done
    census.report(source_name(source))
    if placing:
        regions.report()


def scan_sites(
    sequences: Source,
    motifs: str | Iterable[str],
    d: int,
    *,
    strand: str = "forward",
    metric: str = "edit",
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    threads: int | None = None,
) -> Iterator[Site]:
    """Yield the sites of one or more motifs within `d` edits, by position, in bounded memory.

    Motifs may have IUPAC codes. Of overlapping alignments of one motif, only the best is a site.

    >>> [(site.start, site.cigar) for site in scan_sites(["CCGATACACC"], "GATTACA", 1)]
    [(2, '3=1D3=')]
    """
    listed = (
        list(motifs) if isinstance(motifs, Iterable) and not isinstance(motifs, str) else [motifs]
    )
    if not listed or not all(isinstance(motif, str) for motif in listed):
        raise EmsError(
            "motifs must be one or more strings; for discovered motifs, call scan_motifs"
        )
    found = scan_records(
        sequences, string_motifs(listed, d, metric), strand, alphabet, mask_lowercase, threads
    )
    return (site for _, site in found)


@runtime_checkable
class Discovered(Protocol):
    @property
    def _saved(self) -> MotifSet: ...


def scan_motifs(
    sequences: Source,
    motifs: PathLike | Discovered | Iterable[Discovered],
    *,
    strand: str | None = None,
    alphabet: str | None = None,
    mask_lowercase: bool | None = None,
    threads: int | None = None,
) -> Iterator[Site]:
    """Yield the sites of discovered motifs, by position, in bounded memory.

    `motifs` is what `discover_motifs` returned, or one of those, or the path of a motifs.tsv.
    `strand` and `mask_lowercase` default to what discovery used.
    """
    if is_path(motifs):
        sets = [read_motif_file(motifs, None)]
    else:
        listed: list[object] = list(motifs) if isinstance(motifs, Iterable) else [motifs]
        sets = [motif._saved for motif in listed if isinstance(motif, Discovered)]
        if not sets or len(sets) < len(listed):
            raise EmsError(
                "motifs must be discovered motifs or a path; for strings, call scan_sites"
            )
    if strand is None and len({saved.strand for saved in sets}) > 1:
        raise EmsError("these motifs were discovered with different strands; give strand")
    masked = any(s.mask_lowercase for s in sets) if mask_lowercase is None else mask_lowercase
    chosen = [motif for saved in sets for motif in saved.motifs]
    found = scan_records(sequences, chosen, strand or sets[0].strand, alphabet, masked, threads)
    return (site for _, site in found)
