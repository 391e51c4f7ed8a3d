"""Verify the runs of one search against each other and the planted motif."""

from pathlib import Path

from ems.core.problem import pose
from ems.io.atomic import write_text
from ems.io.reader import read_sequences
from ems.planted.verifier import verify_lists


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
) -> None:
    """A result is a list, or the folder of a trial, which has no list if it was stopped."""
    lists = [Path(r, "motifs.txt") if Path(r).is_dir() else Path(r) for r in results]
    finished = [str(path) for path in lists if path.exists()]
    read = read_sequences(sequences, alphabet, mask_lowercase)
    problem = pose(read, l, d, quorum, strand, metric)
    write_text(output, verify_lists(problem, finished, truth[0] if truth else None))
