"""Sites as users see them: objects, table rows and BED lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.io.regions import Region
from ems.io.tables import as_text
from ems.models.catalogue import Motif
from ems.models.hits import Hits

_COLUMNS = "motif\tsequence\tstart_1based\tend_1based\tstrand\tedits\tmatched_text\tcigar"
_STEP_LETTERS = b"\0=XID".ljust(256)


@dataclass(frozen=True, slots=True)
class Site:
    """One occurrence. `start` and `end` slice the sequence as in Python: 0-based, half-open."""

    motif: str
    sequence: str
    start: int
    end: int
    strand: str
    edits: int
    matched_text: str
    """As the motif reads: reverse-complemented on the - strand."""
    cigar: str
    """Along the motif: = match, X substitution, I extra letter, D missing letter."""
    model: str = field(default="string", compare=False)
    score: float = field(default=0.0, compare=False)
    """In bits: each doubles the odds of a true site against background."""
    pvalue: float = field(default=1.0, compare=False)
    """The chance that one position of one strand of background scores as high."""


class Record(NamedTuple):
    """A sequence within a text of many, which BREAKs separate."""

    name: str
    offset: int
    region: Region | None


@lru_cache(4096)
def _cigar(steps: bytes, reverse: bool) -> str:
    letters = steps.translate(_STEP_LETTERS).rstrip(b"\0").decode()[:: -1 if reverse else 1]
    return "".join(f"{len(run[0])}{run[1]}" for run in re.finditer(r"(.)\1*", letters))


def describe(
    motif: Motif, hits: Hits, text: Codes, alphabet: Alphabet, records: Sequence[Record]
) -> Iterator[tuple[Record, Site]]:
    if not len(hits.starts):
        return
    letters = alphabet.decode(np.minimum(text, alphabet.size))
    owners = np.searchsorted([record.offset for record in records], hits.starts, "right") - 1
    columns = (
        owners,
        hits.starts,
        hits.ends,
        hits.reverse,
        hits.edits,
        *motif.figures(hits, alphabet),
    )
    for steps, row in zip(
        hits.steps, zip(*(c.tolist() for c in columns), strict=True), strict=True
    ):
        owner, start, end, reverse, edits, score, pvalue = row
        record, matched = records[owner], letters[start:end]
        yield (
            record,
            Site(
                motif=motif.name,
                sequence=record.name,
                start=start - record.offset,
                end=end - record.offset,
                strand="+-"[reverse],
                edits=edits,
                matched_text=alphabet.reverse_complement(matched) if reverse else matched,
                cigar=_cigar(steps.tobytes(), reverse),
                model=motif.kind,
                score=score,
                pvalue=pvalue,
            ),
        )


def table_header(scored: bool) -> str:
    return _COLUMNS + "\tmodel\tscore\tpvalue" * scored + "\n"


def table_line(site: Site, scored: bool) -> str:
    figures = f"\t{site.model}\t{site.score:.2f}\t{site.pvalue:.2g}" if scored else ""
    return (
        f"{site.motif}\t{as_text(site.sequence)}\t{site.start + 1}\t{site.end}\t{site.strand}\t"
        f"{site.edits}\t{site.matched_text}\t{site.cigar}{figures}\n"
    )


def bed_line(site: Site, region: Region | None) -> str:
    region = region or Region(site.sequence, 0, 0)
    chromosome, start, end, strand = region.place(site.start, site.end, site.strand)
    score = max(0, 1000 - 1000 * site.edits // len(site.motif))
    return f"{as_text(chromosome)}\t{start}\t{end}\t{site.motif}\t{score}\t{strand}\n"
