"""Occurrences of structured motifs as table rows or BED12."""

from collections.abc import Iterator

import numpy as np

from ems.core.region import Region
from ems.core.sequences import Sequences
from ems.io.regions import sequence_regions
from ems.io.tables import as_text, bed_name, tsv
from ems.models.template import Template, box_words
from ems.structured.corpus import Corpus
from ems.structured.occurrences import Locator

_COLUMNS = (
    "motif",
    "sequence",
    "start_1based",
    "end_1based",
    "strand",
    "mismatches",
    "box_starts_1based",
    "matched_boxes",
)


class SiteWriter:
    def __init__(
        self, sequences: Sequences, corpus: Corpus, template: Template, as_bed: bool
    ) -> None:
        self._corpus, self._as_bed = corpus, as_bed
        self._locator = Locator(corpus, template, sequences.alphabet)
        self._letters = sequences.alphabet.decode(np.minimum(corpus.codes, sequences.alphabet.size))
        self._names, self._lengths = sequences.names, sequences.lengths.tolist()
        self._regions = sequence_regions(sequences) if as_bed else []
        self._peaks, self._is_nucleic = sequences.peaks, sequences.alphabet.is_nucleic
        columns = (*_COLUMNS, "peak") if self._peaks else _COLUMNS
        self.header = "" if as_bed else tsv([columns])

    def lines(self, motif: str) -> Iterator[str]:
        corpus, words, seen = self._corpus, box_words(motif), set[int]()
        for block in self._locator.full_positions(motif):
            stretches = corpus.stretch[block[:, 0]]
            ends = corpus.stretch_ends[stretches].tolist()
            for starts, stretch, end in zip(block.tolist(), stretches.tolist(), ends, strict=True):
                owner, reverse = stretch >> corpus.strand_bits, stretch & corpus.strand_bits
                origin = end - self._lengths[owner]
                boxes = list(zip(starts, map(len, words), strict=True))
                matched = [self._letters[start : start + length] for start, length in boxes]
                spans = [
                    (end - start - length, end - start)
                    if reverse
                    else (start - origin, start - origin + length)
                    for start, length in boxes
                ]
                errors = sum(map(str.__ne__, "".join(matched), "".join(words)))
                if self._as_bed:
                    score = 1000 - 1000 * errors // sum(map(len, words))
                    line = self._bed_line(motif, owner, spans, "+-"[reverse], score)
                    if hash(line) not in seen:  # Windows of a genome may overlap.
                        if self._regions[owner]:
                            seen.add(hash(line))
                        yield line
                else:
                    yield self._table_line(motif, owner, spans, "+-"[reverse], errors, matched)

    def _table_line(
        self,
        motif: str,
        owner: int,
        spans: list[tuple[int, int]],
        strand: str,
        errors: int,
        matched: list[str],
    ) -> str:
        name, last = as_text(self._names[owner]), ""
        if self._peaks:
            located = [self._peaks[owner].place(*span, strand) for span in spans]
            name, last, strand = as_text(located[0][0]), f"\t{name}", located[0][3]
            spans = [each[1:3] for each in located]
        starts = ";".join(str(start + 1) for start, _ in spans)
        return (
            f"{motif}\t{name}\t{min(spans)[0] + 1}\t{max(spans)[1]}\t{strand}\t{errors}\t{starts}\t"
            f"{';'.join(matched)}{last}\n"
        )

    def _bed_line(
        self, motif: str, owner: int, spans: list[tuple[int, int]], strand: str, score: int
    ) -> str:
        region = self._regions[owner] or Region(self._names[owner], 0, 0)
        blocks = sorted(region.place(*span, strand) for span in spans)
        (chromosome, start, _, strand), end = blocks[0], blocks[-1][2]
        strand = strand if self._is_nucleic else "."
        sizes = ",".join(str(block[2] - block[1]) for block in blocks)
        offsets = ",".join(str(block[1] - start) for block in blocks)
        return (
            f"{as_text(chromosome)}\t{start}\t{end}\t{bed_name(motif)}\t{score}\t{strand}\t"
            f"{start}\t{end}\t0\t{len(blocks)}\t{sizes}\t{offsets}\n"
        )
