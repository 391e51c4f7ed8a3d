"""Whether a new motif is another view of a signal already found."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.aligned import align_sites
from ems.discovery.data.sample import Sample
from ems.models.catalogue import Motif
from ems.models.hits import Hits

_SHARED_SITES = 0.5
_SIMILAR = 0.75


class Signal(NamedTuple):
    """A motif's sites in the unerased sequences."""

    hits: Hits
    shape: Array
    """Their letter frequencies by column, less the background."""


def describe_signal(motif: Motif, sample: Sample) -> Signal:
    hits = sample.locate(motif)
    counts = align_sites(sample.codes, hits, len(motif.name), sample.alphabet.size).counts
    return Signal(hits, counts - np.outer(counts.sum(axis=1), sample.background))


def _shared_fraction(new: Hits, old: Hits) -> float:
    """Of the new sites, those that overlap or touch an old one."""
    following = np.searchsorted(old.ends, new.starts)
    near = old.starts.take(following, mode="clip") <= new.ends
    return float(np.mean(near & (following < len(old.starts))))


def _likeness(a: Array, b: Array) -> float:
    """The cosine of two shapes at their best offset."""
    overlaps = sum(np.correlate(x, y, "full") for x, y in zip(a.T, b.T, strict=True))
    return float(np.max(overlaps) / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-9))


def is_redundant(new: Signal, old: Signal, both_strands: bool) -> bool:
    views = [new.shape, new.shape[::-1, ::-1]][: 1 + both_strands]
    if max(_likeness(view, old.shape) for view in views) >= _SIMILAR:
        return True
    return _shared_fraction(new.hits, old.hits) >= _SHARED_SITES
