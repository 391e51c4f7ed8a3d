"""A string with an edit budget, and its sites in a text.

One occurrence can be aligned in many overlapping ways. Alignments are taken best first, on either
strand, and each that overlaps one already taken is dropped.
"""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ems.core import limits
from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.problem import check_size
from ems.core.sequences import BREAK
from ems.models.hits import (
    Hits,
    best_at_each,
    by_position,
    choose_free,
    joined,
    no_hits,
    packed_steps,
)
from ems.models.profile.columns import Profile
from ems.models.query import Pam, Query, Target, mirrored_sets
from ems.models.strings.alignments import aligned, alignment_ends
from ems.models.strings.prefilter import worth_a_look
from ems.models.summary import Summary

_MIN_GUIDE_LENGTH = 20
"""The length, in nt, that must remain for the end of a string to be taken as an attached PAM."""


def _excerpt(text: Codes, stretches: Array) -> tuple[Codes, Array]:
    """Return the intervals joined with a BREAK after each, and each letter's original position."""
    sizes = stretches[:, 1] - stretches[:, 0] + 1
    stops = np.cumsum(sizes)
    positions = np.repeat(stretches[:, 0] - stops + sizes, sizes) + np.arange(stops[-1])
    letters = text.take(positions, mode="clip")
    letters[stops - 1] = BREAK
    return letters, positions


@dataclass(frozen=True)
class StringMotif:
    """A string, which may have IUPAC codes, and the edits that a site may have."""

    name: str
    d: int
    indels: bool = True

    kind = "string"

    def __post_init__(self) -> None:
        check_size(len(self.name), self.d, limits.SCANNED_LENGTH)

    @property
    def longest_site(self) -> int:
        return len(self.name) + self.d if self.indels else len(self.name)

    def locate(self, target: Target, query: Query) -> Hits:
        sets = query.alphabet.letter_sets(self.name)
        strands = [mirrored_sets(sets) if reverse else sets for reverse in query.strands]
        margin = len(query.pam.sets) if query.pam else 0
        nucleic = query.alphabet.is_nucleic
        stretches = worth_a_look(target, strands, self.d, margin) if nucleic else None
        if stretches is None:
            return self._sites(target.codes, strands, query)
        if not len(stretches):
            return no_hits(len(sets) + self.d + 1)
        text, positions = _excerpt(target.codes, stretches)
        first = int(np.searchsorted(positions, query.first))
        hits = self._sites(text, strands, query._replace(first=first))
        return hits._replace(starts=positions[hits.starts], ends=positions[hits.ends])

    def _sites(self, text: Codes, strands: list[Array], query: Query) -> Hits:
        free, rounds = text.copy(), []
        free[: query.first] = BREAK
        while True:
            pairs = zip(strands, query.strands, strict=True)
            hits = joined(self._candidates(text, free, *pair, query) for pair in pairs)
            if query.overlapping:
                return by_position(hits) if query.pam else best_at_each(hits, hits.starts)
            rounds.append(hits.take(chosen := choose_free(hits, free)))
            # A copy that touches a better one may still fit beside it with another alignment.
            if chosen.all() or not self.indels:
                return by_position(joined(rounds))

    def _candidates(
        self, text: Codes, free: Codes, sets: Array, reverse: bool, query: Query
    ) -> Hits:
        """Return the candidate alignments on one strand, within the unused text `free`.

        An alignment is built from its end, so the text is reversed to anchor its start at a PAM.
        """
        pam, budget = query.pam, (self.d, self.indels)
        if backwards := bool(pam and not pam.follows(reverse)):
            free, sets = free[::-1].copy(), sets[::-1].copy()
        ends = alignment_ends(free, sets, *budget, every=bool(pam or query.overlapping))
        if pam:
            ends = ends[pam.stands_at(text, len(text) - ends if backwards else ends, reverse)]
        hits = aligned(free, sets, *budget, ends, reverse)
        if not backwards:
            return hits
        starts, ends = len(text) - hits.ends, len(text) - hits.starts
        return hits._replace(starts=starts, ends=ends, steps=packed_steps(hits.steps[:, ::-1]))

    @cached_property
    def _log_choices(self) -> Array:
        """The log2 of the number of ways to choose the positions of 0, 1 ... d edits."""
        return np.array([math.log2(math.comb(len(self.name), e)) for e in range(self.d + 1)])

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        """Return scores in bits and p-values, from a union bound under a uniform background."""
        # Against a match: a substitution is size - 1 times as likely, a deletion size times, and
        # an insertion as likely.
        odds = 2.0 * alphabet.size if self.indels else alphabet.size - 1.0
        ways = np.logaddexp2.accumulate(self._log_choices + np.arange(self.d + 1) * math.log2(odds))
        bits = np.maximum(0, len(self.name) * math.log2(alphabet.size) - ways)[hits.edits]
        return bits, np.exp2(-bits)

    def shape(self, alphabet: Alphabet) -> Array:
        sets = alphabet.letter_sets(self.name.replace("X", alphabet.unknown))
        accepted = sets[:, None] >> np.arange(alphabet.size) & 1
        return np.asarray(accepted / accepted.sum(axis=1, keepdims=True))

    def without_indels(self) -> "StringMotif":
        return replace(self, indels=False)

    def without_pam(self, pam: Pam, alphabet: Alphabet) -> "StringMotif | None":
        """Return a guide without its attached PAM, or None if it is no whole guide with one."""
        size, name = len(pam.sets), self.name
        end, rest = (name[-size:], name[:-size]) if pam.three_prime else (name[:size], name[size:])
        is_guide = len(rest) >= _MIN_GUIDE_LENGTH and self.d < len(rest)
        attached = is_guide and (alphabet.letter_sets(end) & pam.sets).all()
        return replace(self, name=rest) if attached else None

    def mirrored(self, alphabet: Alphabet) -> "StringMotif":
        return replace(self, name=alphabet.reverse_complement(self.name))

    def summary(self, hits: Hits, counts: Array, background: Array) -> Summary:
        # A column that every site lacks has no counts, so it is made uniform.
        counts = np.where(counts.any(axis=1, keepdims=True), counts, 1)
        return Summary(Profile(counts / counts.sum(axis=1, keepdims=True), background), self.d)

    def stored(self) -> dict[str, Any]:
        return asdict(self)
