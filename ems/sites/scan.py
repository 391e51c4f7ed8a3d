"""`ems scan`: the sites of known motifs, streamed."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

import numpy as np

from ems.alphabet import Alphabet, Codes
from ems.errors import EmsError, check_choice
from ems.io.reader import Census, Source, source_name
from ems.io.text import PathLike, read_lines
from ems.machine import thread_count
from ems.parallel import ordered_map
from ems.search.problem import METRICS, check_size
from ems.sequences import BREAK
from ems.sites.locate import Hits, locate
from ems.sites.rows import Record, Site, describe
from ems.sites.stream import SEPARATOR, read_batches

_LOOKAHEAD = 4096
"""A site is final only when this much text follows it, as a better one may yet displace it."""


def read_motif_file(path: PathLike, d: int | None) -> dict[str, int]:
    """Motifs one a line, in FASTA, or in a table with a `motif` column and maybe a `d` column."""
    motifs: dict[str, int] = {}
    header: list[str] = []
    for number, line in enumerate(read_lines(path), 1):
        fields = line.split()
        if not fields or fields[0][0] in ">#;":
            continue
        if line.startswith("MEME version"):
            raise EmsError(f"{path}: matrices cannot be scanned for; give motifs.tsv, or strings")
        if not header and not motifs and "motif" in fields:
            header = fields
            continue
        row = dict(zip(header or ["motif"], fields, strict=False))
        allowed = str(row.get("d", "") if d is None else d)
        if "motif" not in row or not allowed.removeprefix("-").isdecimal():
            raise EmsError(f"{path}, line {number}: no motif or no d for it; give -d")
        motifs[row["motif"]] = int(allowed)
    if not motifs:
        raise EmsError(f"{path}: no motifs found; write one a line")
    return motifs


class _Scanner:
    """One motif's progress through the joined text."""

    def __init__(self, motif: str, d: int, alphabet: Alphabet, indels: bool, both: bool) -> None:
        self.motif = motif.upper()
        self._options = (alphabet.letter_sets(motif), d, indels, both)
        self._resume = 0

    def advance(self, text: Codes, final_before: int) -> Hits:
        """The sites that start before `final_before`, where the next text will begin."""
        skipped = self._resume
        hits = locate(text[skipped:], *self._options)
        hits = hits._replace(starts=hits.starts + skipped, ends=hits.ends + skipped)
        hits = hits.take(hits.starts < final_before)
        self._resume = max(0, int(hits.ends.max(initial=skipped)) - final_before)
        return hits


def scan_records(
    source: Source,
    motifs: Mapping[str, int],
    strand: str,
    metric: str,
    alphabet: str | None,
    mask_lowercase: bool,
    threads: int | None,
) -> Iterator[tuple[Record, Site]]:
    """Sites by position, each with its record. `motifs` gives each motif's d."""
    check_choice("metric", metric, METRICS)
    for motif, d in motifs.items():
        check_size(len(motif), d)
    workers, census = min(thread_count(threads), len(motifs)), Census()
    chosen, text, offset = None, np.empty(0, np.uint8), 0
    records: list[Record] = []
    for batch in read_batches(source, census):
        if chosen is None:
            census.count(batch.letters.replace(SEPARATOR, b""))
            chosen = census.alphabet(alphabet, source_name(source))
            chosen.check_strand(strand)
            options = (chosen, metric == "edit", strand == "both")
            scanners = [_Scanner(motif, d, *options) for motif, d in motifs.items()]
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
        raise EmsError("motifs must be one or more strings; of a discovered motif, give its .motif")
    allowed = dict.fromkeys(listed, d)
    found = scan_records(sequences, allowed, strand, metric, alphabet, mask_lowercase, threads)
    return (site for _, site in found)
