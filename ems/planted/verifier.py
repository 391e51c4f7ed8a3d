"""Check motif lists against the sequences, the planted motif and each other."""

import csv
import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Motifs, as_keys, canonical, reverse_complement
from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.io.motifs import read_sorted_motifs
from ems.io.tables import as_text, tsv
from ems.io.text import PathLike, read_lines
from ems.kernels.threads import slices
from ems.planted.distance import least_errors

_TABLE_CELLS = 2_000_000


class ListReport(NamedTuple):
    motifs: int
    planted_recovered: bool | None
    checked: int
    false_motifs: list[str]
    digest: str


def read_planted_motif(path: PathLike) -> str:
    motifs = {row.get("motif") for row in csv.DictReader(read_lines(path), delimiter="\t")}
    if len(motifs) != 1 or not (motif := motifs.pop()):
        raise EmsError(f"{path}: no `motif` column with one motif; give the table of `ems plant`")
    return str(motif)


def _support(problem: Problem, motifs: Motifs) -> np.ndarray:
    support = np.zeros(len(motifs), int)
    for codes in problem.sequences.codes:
        strands = [codes, reverse_complement(codes)] if problem.both_strands else [codes]
        for part in slices(len(motifs), _TABLE_CELLS // (len(codes) + 1)):
            errors = [least_errors(motifs[part], text, problem.indels) for text in strands]
            support[part] += np.min(errors, axis=0) <= problem.d
    return support


def check_list(
    problem: Problem, path: PathLike, planted: str | None, sample_size: int, seed: int
) -> ListReport:
    """One pass over a list of any size. The sample is the motifs that draw the lowest tickets."""
    alphabet, chance = problem.alphabet, np.random.default_rng(seed)
    wanted = None if planted is None else alphabet.encode_motif(planted)[None]
    if wanted is not None and problem.both_strands:
        wanted = canonical(wanted)
    sample, tickets = np.empty((0, problem.l), np.uint8), np.empty(0)
    count, recovered, digest = 0, False, hashlib.sha256()
    for letters in read_sorted_motifs(path):
        motifs = alphabet.encode(letters.tobytes()).reshape(letters.shape)
        if len(motifs[0]) != problem.l or (motifs == alphabet.size).any():
            raise EmsError(
                f"{path}: these are not {alphabet.name} motifs of length {problem.l}; "
                "give the options that the search had"
            )
        count += len(motifs)
        digest.update(letters.tobytes())
        recovered |= wanted is not None and bool((as_keys(motifs) == as_keys(wanted)).any())
        tickets = np.concatenate([tickets, chance.random(len(motifs))])
        lowest = np.argpartition(tickets, min(sample_size, len(tickets) - 1))[:sample_size]
        sample, tickets = np.concatenate([sample, motifs])[lowest], tickets[lowest]
    false_motifs = sorted(alphabet.strings(sample[_support(problem, sample) < problem.quorum]))
    return ListReport(
        count, None if planted is None else recovered, len(sample), false_motifs, digest.hexdigest()
    )


def failures(paths: Sequence[PathLike], reports: Sequence[ListReport]) -> list[str]:
    found = []
    for path, report in zip(paths, reports, strict=True):
        if report.planted_recovered is False:
            found.append(f"{path} lacks the planted motif")
        if report.false_motifs:
            found.append(f"{path} lists {report.false_motifs[0]}, which too few sequences hold")
        if report.digest != reports[0].digest:
            found.append(f"{path} differs from {paths[0]}")
    return found


def verify_lists(
    problem: Problem, paths: Sequence[str], truth: str | None, sample_size: int = 200, seed: int = 1
) -> str:
    """The table of `ems verify`, if every list passes."""
    planted = read_planted_motif(truth) if truth else None
    reports = [check_list(problem, path, planted, sample_size, seed) for path in paths]
    if found := failures(paths, reports):
        raise EmsError("verification failed: " + "; ".join(found))
    rows = [
        (as_text(path), report.motifs, report.checked, "" if planted is None else "true")
        for path, report in zip(paths, reports, strict=True)
    ]
    return tsv([("file", "motifs", "checked", "planted_recovered"), *rows])
