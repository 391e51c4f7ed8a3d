"""Verify the runs of one search against each other and the planted motif."""

import heapq
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path

from ems.core.errors import EmsError
from ems.core.problem import Problem, pose
from ems.io.atomic import write_text
from ems.io.peaks import with_genome
from ems.io.reader import read_sequences
from ems.io.source import Table
from ems.io.tables import as_text, tsv
from ems.pipeline.searches import OUTSIDE
from ems.planted.verifier import COLUMNS, read_planted_motif, verify_lists

_COMPARED = ("missing", "extra", "fault")
"""The extra columns of verified.tsv, which are filled only for outside programs."""


def _differences(path: Path, reference: Path) -> tuple[int, int]:
    """Return the numbers of missing and extra motifs in a sorted list, against a reference."""
    with path.open("rb") as theirs, reference.open("rb") as ours:
        merged = heapq.merge(
            ((line, "ours") for line in ours), ((line, "theirs") for line in theirs)
        )
        sides = Counter(
            tuple(side for _, side in same) for _, same in groupby(merged, lambda each: each[0])
        )
    return sides[("ours",)], sides[("theirs",)]


def _judged(
    problem: Problem, path: Path, reference: Path | None, truth: str | None
) -> list[object]:
    """Return the verified.tsv row for an outside program's list, recording any fault in it.

    A wrong list raises no error, so that the workflow goes on.
    """
    missing, extra, fault = "", "", ""
    if reference:
        missing, extra = map(str, counts := _differences(path, reference))
        fault = f"{counts[0]:,} motifs missing and {counts[1]:,} extra" if any(counts) else ""
    else:
        try:
            verify_lists(problem, [str(path)], truth)
        except EmsError as error:
            fault = str(error).replace(str(path), "it").removeprefix("verification failed: ")
    planted, count, is_recovered = truth and read_planted_motif(truth), 0, False
    with path.open() as lines:
        for line in lines:
            count, is_recovered = count + 1, is_recovered or line.strip() == planted
    recovered = str(is_recovered).lower() if truth else ""
    return [as_text(str(path)), count, "", recovered, "", missing, extra, as_text(fault)]


def verify(
    *,
    sequences: str,
    results: list[str],
    truth: list[str],
    output: str,
    l: int,
    d: int,
    strand: str,
    metric: str,
    quorum: str | None = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    sequence_column: str | None = None,
    name_column: str | None = None,
    genome: str | None = None,
    width: str | None = None,
    summit: str | None = None,
) -> None:
    """Check our engines' lists against each other and the input, then those of other programs.

    Each of `results` is a motif list, or the folder of a trial, which has none if it was stopped.
    """
    lists = [Path(r, "motifs.txt") if Path(r).is_dir() else Path(r) for r in results]
    finished = [path for path in lists if path.exists()]
    outside = [
        path
        for path in finished
        if path.name == "motifs.txt" and path.parent.name.startswith(OUTSIDE)
    ]
    ours = [path for path in finished if path not in outside]
    source = Table(sequences, sequences=sequence_column, names=name_column, summit=summit)
    read = read_sequences(with_genome(source, genome, width, alphabet), alphabet, mask_lowercase)
    problem = pose(read, l, d, quorum, strand, metric)
    planted, reference = next(iter(truth), None), next(iter(ours), None)
    own_rows, note = verify_lists(problem, [*map(str, ours)], planted)
    rows = [[*row, *[""] * len(_COMPARED)] for row in own_rows]
    rows += [_judged(problem, path, reference, planted) for path in outside]
    write_text(output, tsv([(*COLUMNS, *_COMPARED), *rows]))
    print(note, file=sys.stderr)
