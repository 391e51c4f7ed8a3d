"""One motif's sites as columns, with the sequence that each lies in."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.region import Region
from ems.kernels.jit import kernel
from ems.models.catalogue import Motif
from ems.models.hits import END, Hits

_STEP_LETTERS = np.frombuffer(b" =XID", np.uint8)


class Record(NamedTuple):
    """One sequence within a concatenated text, in which BREAKs separate the sequences."""

    name: str
    offset: int
    region: Region | None = None
    is_peak: bool = False
    circle: int = 0
    """The length if the sequence is circular, or else 0. The text then wraps it on both sides."""


class Layout:
    """A text and its records."""

    def __init__(self, text: Codes, alphabet: Alphabet, records: Sequence[Record]) -> None:
        self.text, self.alphabet, self.records = text, alphabet, records

    @cached_property
    def offsets(self) -> Array:
        return np.array([record.offset for record in self.records], np.int64)

    @cached_property
    def circles(self) -> Array:
        return np.array([record.circle for record in self.records], np.int64)


class Listing(NamedTuple):
    motif: Motif
    label: tuple[str, ...]
    records: list[Record]
    starts: Array
    """The 0-based starts, which like the ends are relative to each site's record."""
    ends: Array
    strands: list[str]
    edits: list[int]
    texts: list[str]
    cigars: list[str]
    scores: Array
    pvalues: Array
    is_nucleic: bool


def once_around(hits: Hits, layout: Layout) -> Hits:
    """Drop hits that start in the margins of circular records, or exceed the circle's length."""
    owners = np.searchsorted(layout.offsets, hits.starts, "right") - 1
    circles, starts = layout.circles[owners], hits.starts - layout.offsets[owners]
    return hits.take((owners >= 0) & (starts < circles) & (hits.ends - hits.starts <= circles))


@kernel
def _write_cigars(steps: Array, reverse: Array, letters: Array, written: Array) -> int:
    """Write each site's CIGAR string and a space. Return the bytes used, at most two a step."""
    at = 0
    for site in range(len(steps)):
        count = run = 0
        while count < steps.shape[1] and steps[site, count] != END:
            count += 1
        way, first = (-1, count - 1) if reverse[site] else (1, 0)
        for i in range(count):
            step, run = steps[site, first + way * i], run + 1
            if i + 1 == count or steps[site, first + way * (i + 1)] != step:
                for power in (1000, 100, 10, 1):
                    if run >= power:
                        written[at], at = 48 + run // power % 10, at + 1
                written[at], at, run = letters[step], at + 1, 0
        written[at], at = letters[END], at + 1
    return at


def _cigars(hits: Hits) -> list[str]:
    written = np.empty(2 * hits.steps.size + len(hits.steps), np.uint8)
    used = _write_cigars(hits.steps, hits.reverse, _STEP_LETTERS, written)
    return written[:used].tobytes().decode().split()


def _matched_texts(hits: Hits, text: Codes, alphabet: Alphabet) -> list[str]:
    lengths, reverse = (hits.ends - hits.starts)[:, None], hits.reverse[:, None]
    along = np.arange(lengths.max(initial=0) + 1)
    positions = np.where(reverse, hits.ends[:, None] - 1 - along, hits.starts[:, None] + along)
    codes = np.minimum(text.take(positions, mode="clip"), alphabet.size)
    codes[hits.reverse] = reverse_complement(codes[hits.reverse])[:, ::-1]
    codes[along >= lengths] = alphabet.size + 1  # It is decoded as a space.
    return alphabet.decode(codes).split()


def list_sites(motif: Motif, hits: Hits, layout: Layout, label: tuple[str, ...] = ()) -> Listing:
    owners = np.searchsorted(layout.offsets, hits.starts, "right") - 1
    scores, pvalues = motif.figures(hits, layout.alphabet)
    return Listing(
        motif=motif,
        label=label,
        records=[layout.records[owner] for owner in owners.tolist()],
        starts=hits.starts - layout.offsets[owners],
        ends=hits.ends - layout.offsets[owners],
        strands=np.where(hits.reverse, "-", "+").tolist(),
        edits=hits.edits.tolist(),
        texts=_matched_texts(hits, layout.text, layout.alphabet),
        cigars=_cigars(hits),
        scores=scores,
        pvalues=pvalues,
        is_nucleic=layout.alphabet.is_nucleic,
    )
