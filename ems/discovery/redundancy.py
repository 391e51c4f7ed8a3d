"""Whether a new motif is another view of a signal already found."""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, reverse_complement
from ems.discovery.contrast import Matcher
from ems.discovery.profile import site_profile
from ems.models.hits import Hits

_FLANK = 8
_ADJACENT = 3
_SHARED_SITES = 0.5
_SIMILAR_BITS = 9.0


class Signal(NamedTuple):
    """A motif with its sites in the unerased sequences."""

    motif: Codes
    hits: Hits
    frequencies: Array
    """Of letters in and around its sites."""


def describe_signal(matcher: Matcher, motif: Codes, d: int, text: Codes) -> Signal:
    hits = matcher.locate(motif, d, text)
    counts = site_profile(text, hits, len(motif), matcher.alphabet.size, _FLANK).counts
    counts = counts + (0.02 * len(hits.starts) + 2) / matcher.alphabet.size
    return Signal(motif, hits, counts / counts.sum(axis=1, keepdims=True))


def _shared_fraction(new: Hits, old: Hits) -> float:
    """Of the new sites, those that overlap or touch an old one."""
    if not len(new.starts) or not len(old.starts):
        return 0
    following = np.searchsorted(old.ends, new.starts - _ADJACENT)
    near = old.starts.take(following, mode="clip") <= new.ends + _ADJACENT
    return float(np.mean(near & (following < len(old.starts))))


def _fit_bits(motif: Codes, frequencies: Array, background: Array) -> float:
    """The best log-odds of the motif at any offset along a profile. Overhangs score nothing."""
    odds = np.pad(np.log2(frequencies / background), ((len(motif), len(motif)), (0, 0)))
    offsets = np.arange(len(odds) - len(motif))[:, None] + np.arange(len(motif))
    return float(odds[offsets, motif].sum(axis=1).max())


def _nearly_contains(matcher: Matcher, a: Codes, b: Codes) -> bool:
    """Within an edit for every four letters past the first four, which chance rarely allows."""
    shorter, longer = sorted((a, b), key=len)
    allowed = max(0, len(shorter) - 4) // 4
    return bool(len(matcher.locate(shorter, allowed, longer).starts))


def is_redundant(matcher: Matcher, new: Signal, old: Signal, background: Array) -> bool:
    if _shared_fraction(new.hits, old.hits) >= _SHARED_SITES:
        return True
    if _nearly_contains(matcher, new.motif, old.motif):
        return True
    views = [new.motif, reverse_complement(new.motif)] if matcher.both_strands else [new.motif]
    # A short motif cannot score as high as a long one, even where it fits perfectly.
    needed = min(_SIMILAR_BITS, 0.6 * len(new.motif) * math.log2(matcher.alphabet.size))
    return any(_fit_bits(view, old.frequencies, background) >= needed for view in views)
