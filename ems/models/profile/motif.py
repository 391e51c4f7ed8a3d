"""A profile with a score threshold, and its sites in a text."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.errors import EmsError
from ems.core.sequences import BREAK
from ems.kernels.simd import LANES
from ems.models.hits import (
    DELETION,
    END,
    INSERTION,
    MATCH,
    MISMATCH,
    Hits,
    apart,
    best_at_each,
    joined,
    packed_steps,
)
from ems.models.profile.chance import score_tail
from ems.models.profile.columns import Profile, Stretch
from ems.models.profile.gaps import profile_gaps, ungapped
from ems.models.profile.scores import (
    MOST_COLUMNS,
    POINTS_PER_BIT,
    Text,
    align,
    padded,
    score_starts,
)
from ems.models.query import Query, Target
from ems.models.summary import Summary

_MOST_BITS = 10_000


@dataclass(frozen=True)
class ProfileMotif:
    name: str
    """The most likely string: a letter for each of the profile's usual columns."""
    profile: Profile
    threshold: int
    """The minimum score of a site, in points (see POINTS_PER_BIT)."""

    kind = "profile"

    @property
    def indels(self) -> bool:
        return bool(self.profile.stretches)

    @property
    def longest_site(self) -> int:
        return len(self.profile)

    def locate(self, target: Target, query: Query) -> Hits:
        alphabet = query.alphabet
        if alphabet.size != len(self.profile.background):
            raise EmsError(
                f"the profile {self.name} is not for {alphabet.name}; check the input or --alphabet"
            )
        text, letters, parts = padded(target.codes), alphabet.encode_motif(self.name), []
        for reverse in query.strands:
            hits = self._candidates(text, letters, reverse)
            parts.append(hits.take(query.allows(target.codes, hits.starts, hits.ends, reverse)))
        hits = joined(parts)
        return best_at_each(hits, hits.ends) if query.overlapping else apart(hits, target.codes)

    def _candidates(self, text: Text, letters: Codes, reverse: bool) -> Hits:
        profile = self.profile.mirrored if reverse else self.profile
        scores = score_starts(text, profile.weights)[:-LANES]
        starts = np.flatnonzero(scores >= self.threshold)
        positions = align(text, profile.weights, starts)
        expected = np.full(len(profile), BREAK, np.uint8)
        expected[profile.usual] = 3 - letters[::-1] if reverse else letters
        present = positions >= 0
        steps = np.select(
            [present & profile.usual, present, profile.usual],
            [np.where(text.codes[positions] == expected, MATCH, MISMATCH), INSERTION, DELETION],
            END,
        ).astype(np.uint8)
        steps = packed_steps(steps)
        edits, strands = (steps > MATCH).sum(axis=1), np.full(len(starts), reverse)
        return Hits(starts, positions[:, -1] + 1, strands, edits, steps, scores[starts])

    @cached_property
    def _tail(self) -> tuple[int, Array]:
        return score_tail(self.profile)

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        top, tail = self._tail
        return hits.scores / POINTS_PER_BIT, tail.take(top - hits.scores, mode="clip")

    def at_pvalue(self, pvalue: float) -> "ProfileMotif":
        """Return the motif with the lowest threshold that meets a p-value."""
        top, tail = self._tail
        return replace(self, threshold=top + 1 - int(np.searchsorted(tail, pvalue, "right")))

    def shape(self, alphabet: Alphabet) -> Array:
        return ungapped(self.profile)

    def without_indels(self) -> "ProfileMotif":
        stretches = tuple(
            Stretch(start, tuple(np.eye(len(chances))[np.argmax(chances)] * chances))
            for start, chances in self.profile.stretches
        )
        return replace(self, profile=replace(self.profile, stretches=stretches))

    def mirrored(self, alphabet: Alphabet) -> "ProfileMotif":
        profile = self.profile.mirrored
        return replace(self, name=alphabet.decode(profile.likeliest), profile=profile)

    def summary(self, hits: Hits, counts: Array, background: Array) -> Summary:
        return Summary(self.profile, int(hits.edits.max(initial=0)), (*profile_gaps(self.profile),))

    def stored(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "threshold": self.threshold / POINTS_PER_BIT,
            "background": self.profile.background.tolist(),
            "frequencies": self.profile.frequencies.tolist(),
            "stretches": [{"start": int(at), "chances": p} for at, p in self.profile.stretches],
            **{end: True for end in ("at_start", "at_end") if getattr(self.profile, end)},
        }


def _are_chances(values: Array) -> bool:
    return bool((values >= 0).all() and np.allclose(values.sum(axis=-1), 1, atol=0.01))


def stored_profile(
    name: str,
    threshold: float,
    background: list[float],
    frequencies: list[list[float]],
    stretches: list[dict[str, Any]],
    at_start: bool = False,
    at_end: bool = False,
) -> ProfileMotif:
    """Return the motif that `ProfileMotif.stored` saved.

    Kernels do not check a profile, so any inconsistent field raises a ValueError here.
    """
    profile = Profile(
        np.array(frequencies, float),
        np.array(background, float),
        tuple(Stretch(int(s["start"]), tuple(map(float, s["chances"]))) for s in stretches),
        bool(at_start),
        bool(at_end),
    )
    table = np.vstack([profile.frequencies, profile.background])
    if table.shape[1] not in (4, 20) or not _are_chances(table) or table.min() < 1e-12:
        raise ValueError("each column needs a frequency above zero for each letter, adding up to 1")
    edges = [1, *(e for s in profile.stretches for e in (s.start, s.stop)), len(profile) - 1]
    sound = all(s.stop > s.start and _are_chances(np.array(s.chances)) for s in profile.stretches)
    if not sound or (profile.stretches and edges != sorted(edges)):
        raise ValueError("stretches must lie in order between the first column and the last")
    if not 0 < len(name) == profile.usual.sum() or len(profile) > MOST_COLUMNS:
        raise ValueError(
            f"it needs a column for each letter of its name, and {MOST_COLUMNS} at most"
        )
    if not abs(threshold) < _MOST_BITS:
        raise ValueError("its threshold is out of range")
    return ProfileMotif(name, profile, round(threshold * POINTS_PER_BIT))
