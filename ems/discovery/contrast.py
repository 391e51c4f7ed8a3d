"""Sequences beside their controls, and how much more often a motif is in the former."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, Motifs
from ems.core.sequences import Texts, join_sequences, pack_texts, split_text
from ems.enrichment.statistics import log_factorials, log_fisher
from ems.kernels.matching import best_errors
from ems.kernels.simd import LANES
from ems.kernels.threads import ordered_map, slices
from ems.models.hits import Hits
from ems.models.strings import locate

_STRAND_GAP = 16  # More than any d that discovery uses, so that no site joins the two strands.
_PAIRS_PER_THREAD = 5_000_000  # of a motif and a letter; less is not worth handing to a thread


@dataclass(frozen=True)
class Matcher:
    """What counts as a site."""

    alphabet: Alphabet
    both_strands: bool
    indels: bool
    threads: int

    def pack(self, sequences: Sequence[Codes]) -> Texts:
        return pack_texts(sequences, self.both_strands, _STRAND_GAP)

    def supports(self, motifs: Motifs, texts: Texts, most_errors: int) -> Array:
        """(most_errors + 1, motifs): the texts that hold each motif within each d."""

        def count(part: tuple[Motifs, Texts]) -> Array:
            errors = best_errors(*part, self.alphabet.size, self.indels)
            return np.array([(errors <= d).sum(axis=0) for d in range(most_errors + 1)])

        count_of_texts = len(texts.bounds) - 1
        pairs = max(LANES, len(motifs)) * len(texts.codes)
        share_count = min(self.threads, 1 + pairs // _PAIRS_PER_THREAD)
        shares = list(slices(count_of_texts, -(-count_of_texts // share_count)))
        columns = []
        for block in slices(len(motifs), LANES * max(1, 500_000 // count_of_texts)):
            parts = [(motifs[block], texts.part(share.start, share.stop)) for share in shares]
            columns.append(np.sum(list(ordered_map(count, parts, self.threads)), axis=0))
        return np.hstack(columns)

    def locate(self, motif: Codes, d: int, text: Codes) -> Hits:
        return locate(text, 1 << motif.astype(np.int64), d, self.indels, self.both_strands)

    def erased(self, sequences: Sequence[Codes], motif: Codes, d: int) -> list[Codes]:
        """Copies with the motif's sites turned into unknown letters."""
        text, offsets = join_sequences(sequences)
        hits = self.locate(motif, d, text)
        for start, end in zip(hits.starts.tolist(), hits.ends.tolist(), strict=True):
            text[start:end] = self.alphabet.size
        return split_text(text, offsets)


@dataclass(frozen=True)
class Contrast:
    matcher: Matcher
    cases: list[Codes]
    controls: list[Codes]

    @cached_property
    def _texts(self) -> tuple[Texts, Texts]:
        return self.matcher.pack(self.cases), self.matcher.pack(self.controls)

    @cached_property
    def joined_cases(self) -> Codes:
        return join_sequences(self.cases)[0]

    @cached_property
    def _factorials(self) -> Array:
        return log_factorials(len(self.cases) + len(self.controls))

    @property
    def letters(self) -> int:
        return sum(len(texts.codes) for texts in self._texts)

    def supports(self, motifs: Motifs, most_errors: int) -> tuple[Array, Array]:
        cases, controls = (self.matcher.supports(motifs, t, most_errors) for t in self._texts)
        return cases, controls

    def log_p(self, cases: Array, controls: Array) -> Array:
        return log_fisher(self._factorials, cases, len(self.cases), controls, len(self.controls))

    def without(self, motif: Codes, d: int) -> "Contrast":
        """Both sides are erased alike, so that what remains is still a fair comparison."""
        sides = (self.matcher.erased(side, motif, d) for side in (self.cases, self.controls))
        return Contrast(self.matcher, *sides)
