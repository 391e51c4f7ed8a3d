"""Measure how well discovery recovers the known motifs and sites of real data sets.

The known motifs are in expected.meme, as matrices named SET/FAMILY. A family may have several.
"""

import re
from itertools import product
from pathlib import Path
from statistics import harmonic_mean
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.enrichment.statistics import SIGNIFICANT
from ems.trials.site_scores import discovered_sites, shared_letters

_MIN_SIMILARITY = 0.7
"""The cosine similarity at which a discovered motif matches a known one."""
_BLOCK = re.compile(
    r"^MOTIF +(\S+)(?s:.*?)^letter-probability matrix:(.*)\n((?:[ \t\d.e-]*\d[ \t]*\n)+)",
    re.MULTILINE,
)


class Listed(NamedTuple):
    name: str
    evalue: float
    frequencies: Array


def read_listed(file: Path) -> list[Listed]:
    """Read the motifs of any finder's MEME-format file. A missing E-value is read as infinite."""
    motifs = []
    for name, facts, rows in _BLOCK.findall(file.read_text()):
        evalue = float([*re.findall(r" E= *(\S+)", facts), "inf"][0])
        motifs.append(Listed(name, evalue, np.loadtxt(rows.splitlines(), ndmin=2)))
    return motifs


def likeness(one: Array, other: Array) -> float:
    """Return the cosine similarity of two frequency matrices at their best offset and strand.

    Each is first centred by subtracting the uniform frequency, 0.25.
    """
    a, b = ((each - 0.25).ravel() for each in (one, other))
    # Flattened, a reverse complement is the reverse, and a whole column is four cells.
    products = [np.correlate(strand, b, "full")[3::4] for strand in (a, a[::-1])]
    return float(np.max(products) / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-12))


def families_found(found: list[Listed], expected: list[Listed]) -> dict[str, int]:
    """Count the expected families that are recovered, at several cut-offs in the list found.

    A motif counts only for the family that it is most similar to.
    """
    families = []
    for motif in found:
        best, name = max((likeness(motif.frequencies, e.frequencies), e.name) for e in expected)
        families.append(name if best >= _MIN_SIMILARITY else None)
    trusted = [f for f, motif in zip(families, found, strict=True) if motif.evalue < SIGNIFICANT]
    lists = {
        "first": families[:1],
        "in three": families[:3],
        "significant": trusted,
        "listed": families,
    }
    counts = {label: len(set(some) - {None}) for label, some in lists.items()}
    return {"expected": len({each.name for each in expected}), **counts, "rows": len(trusted)}


def f1_score(annotated: Path, found: Path) -> float:
    """Return the F1 score of the best motif's sites against annotated ones.

    Each row of `annotated` has a sequence name, a 0-based start and an end. A reported site matches
    if it covers at least half of an annotated site.
    """
    rows = map(str.split, annotated.read_text().splitlines())
    known, (reported, _) = (
        [(name, int(a) + 1, int(b)) for name, a, b in rows],
        discovered_sites(found),
    )
    pairs = [
        (site, other)
        for site, other in product(known, reported)
        if site[0] == other[0] and 2 * shared_letters(site, other) > site[2] - site[1]
    ]
    if not pairs:
        return 0.0
    recall = len({site for site, _ in pairs}) / len(known)
    return harmonic_mean([recall, len({other for _, other in pairs}) / len(reported)])
