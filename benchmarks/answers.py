"""Summarise a case's answer, and compare it with a rival's. Each judge reads a run's folder."""

import filecmp
import json
import re
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks.recovery import f1_score
from ems.core.errors import EmsError
from ems.io.tables import read_table
from ems.io.text import read_blocks, read_lines
from ems.trials.peers import INPUT, PRINTED

_MIN_MATCHED_FRACTION = 0.9
"""The fraction of each program's sites that the other must report, for the two to agree."""
_DISTANCE_TOLERANCE = 1e-3
"""The absolute tolerance for distances. ALFRED lets N match N, which moves a few slightly."""


Answer = str | float | dict[str, int]
"""The summary of a run's output. Over a case's inputs, floats are averaged and counts summed."""


class Judge(NamedTuple):
    describe: Callable[[Path], Answer]
    same: Callable[[Path, Path], bool] | None = None


def _lines(folder: Path) -> str:
    count = sum(block.count("\n") for block in read_blocks(folder / PRINTED, bounded=False))
    if not (stats := folder / "stats.json").exists():
        return f"{count:,} lines"
    return "{:,} lines; {engine} searched for {search_seconds} s".format(
        count, **json.loads(stats.read_text())
    )


def _planted(folder: Path) -> str:
    motif = re.findall(r"motif=(\w+)", next(read_lines(folder / INPUT)))[0]
    if motif not in read_lines(folder / PRINTED):
        raise EmsError(f"the planted motif, {motif}, is missing")
    return f"{_lines(folder)}; planted motif found"


def _best_motifs(folder: Path) -> str:
    rows = read_table(folder / "found/motifs.tsv")[:3]
    return ", ".join(
        f"{row['consensus']} ({row['evalue']}) {row.get('known_as', '')}".strip() for row in rows
    )


def _any_significant(folder: Path) -> float:
    return float(
        any(float(row["evalue"]) < 0.05 for row in read_table(folder / "found/motifs.tsv"))
    )


def _unseen_auc(folder: Path) -> float:
    from benchmarks.unseen import unseen_auc

    return unseen_auc(folder / "found/motifs.meme", folder / "unseen.fa")


def _families(folder: Path) -> dict[str, int]:
    from benchmarks.recovery import families_found, read_listed

    start, listed = (folder / "set").read_text() + "/", read_listed(folder / "expected.meme")
    expected = [motif for motif in listed if motif.name.startswith(start)]
    return families_found(read_listed(folder / "found/motifs.meme"), expected)


def _site_f1(folder: Path) -> float:
    return f1_score(next(folder.glob("*.sites.tsv")), folder / "found")


def _splits(path: Path) -> set[frozenset[str]]:
    """Return a tree's non-trivial splits, each as the side that lacks the first leaf by name."""
    from Bio import Phylo

    tree = Phylo.read(path, "newick")  # type: ignore[attr-defined,no-untyped-call]
    leaves = frozenset(leaf.name for leaf in tree.get_terminals())
    below = (frozenset(leaf.name for leaf in c.get_terminals()) for c in tree.get_nonterminals())
    sides = (leaves - side if min(leaves) in side else side for side in below)
    return {side for side in sides if 1 < len(side) < len(leaves) - 1}


def _unshared_splits(folder: Path) -> float:
    """Return the normalised Robinson-Foulds distance between our tree and the reference."""
    ours, theirs = (_splits(folder / name) for name in ("tree.nwk", "reference.nwk"))
    return round(len(ours ^ theirs) / (len(ours) + len(theirs)), 4)


def _same_bytes(ours: Path, theirs: Path) -> bool:
    return filecmp.cmp(ours / PRINTED, theirs / PRINTED, shallow=False)


def _same_first_column(ours: Path, theirs: Path) -> bool:
    a, b = ([line.split()[0] for line in read_lines(f / PRINTED)] for f in (ours, theirs))
    return a == b


def _distances(folder: Path, names: list[str]) -> dict[tuple[int, int], float]:
    """Return the printed distances, keyed by pairs of indices into `names`.

    A peer may call the taxa t0000, t0001 and so on, and list them in any order.
    """
    rows = [line.split() for line in read_lines(folder / PRINTED) if len(line.split()) > 1]
    indices = {f"t{n:04}{ending}": n for n in range(len(names)) for ending in ("", ".fa")}
    indices |= {name: n for n, name in enumerate(names)}
    order = [indices.get(row[0], -1) for row in rows]
    return {
        (one, other): float(value)
        for one, row in zip(order, rows, strict=True)
        for other, value in zip(order, row[1:], strict=False)
    }


def _same_distances(ours: Path, theirs: Path) -> bool:
    names = [line.split()[0] for line in read_lines(ours / PRINTED) if len(line.split()) > 1]
    a, b = _distances(ours, names), _distances(theirs, names)
    return a.keys() == b.keys() and all(abs(a[pair] - b[pair]) < _DISTANCE_TOLERANCE for pair in a)


def _same_sites(ours: Path, theirs: Path) -> bool:
    """Return whether two BED outputs mostly agree. Two sites match if either end does.

    Programs differ at the score threshold, and in how they break ties between alignments.
    """
    a, b = ([line.split() for line in read_lines(f / PRINTED)] for f in (ours, theirs))

    def found(sites: list[list[str]], others: list[list[str]]) -> float:
        edges = {(s[0], i, s[i], s[3], s[5]) for s in others for i in (1, 2)}
        return fmean(any((s[0], i, s[i], s[3], s[5]) in edges for i in (1, 2)) for s in sites)

    return bool(a and b) and min(found(a, b), found(b, a)) >= _MIN_MATCHED_FRACTION


def summed_up(answers: list[Any]) -> str:
    if answers and isinstance(answers[0], dict):
        return ", ".join(f"{key} {sum(each[key] for each in answers)}" for key in answers[0])
    if len(answers) > 1:
        return f"{fmean(answers):.5g}, the mean of {len(answers)}"
    return "".join(map(str, answers))


JUDGES = {
    "sites": Judge(_lines, _same_sites),
    "bytes": Judge(_lines, _same_bytes),
    "planted": Judge(_planted, _same_bytes),
    "first column": Judge(_lines, _same_first_column),
    "distances": Judge(_lines, _same_distances),
    "number": Judge(lambda folder: float((folder / PRINTED).read_text()), _same_bytes),
    "estimate": Judge(lambda folder: (folder / PRINTED).read_text().split()[2], _same_bytes),
    "best motifs": Judge(_best_motifs),
    "unseen auc": Judge(_unseen_auc),
    "families": Judge(_families),
    "site f1": Judge(_site_f1),
    "any significant": Judge(_any_significant),
    "unshared splits": Judge(_unshared_splits),
    "nothing": Judge(lambda folder: ""),
}
