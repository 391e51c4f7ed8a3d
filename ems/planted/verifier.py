"""Check motif lists against the sequences, the planted motif and each other."""

import csv
import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Motifs, as_keys, canonical, reverse_complement
from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.io.atomic import is_stream
from ems.io.motifs import read_sorted_motifs
from ems.io.shard_labels import read_label
from ems.io.tables import as_text
from ems.io.text import PathLike, read_lines
from ems.kernels.threads import slices
from ems.planted.distance import least_errors
from ems.planted.probes import probes

COLUMNS = ("file", "motifs", "checked", "planted_recovered", "probed")
_TABLE_CELLS = 500_000
"""The maximum number of dynamic programming cells in one row of a batch of motifs."""
_PROBED_CELLS = 200_000
"""The budget of dynamic programming cells for probing, per sampled motif."""
_PROBES_PER_SAMPLED = 20
"""The maximum number of probes per sampled motif."""
_NAMED_IN_TITLE = re.compile(r"\bmotif=([A-Z]+)(?!\S)|\bMotif ([A-Z]+) planted as")

Blocks = Callable[[], Iterable[Motifs]]
"""A function that reads a motif list from its start, in blocks."""


class Verdict(NamedTuple):
    rows: list[tuple[str, int, int, str, int]]
    """A row for each list, with the fields of `COLUMNS`."""
    note: str
    """A message that says what was checked, and what was not."""


class _Summary(NamedTuple):
    motifs: int
    sample: Motifs
    digest: str


def read_planted_motif(path: PathLike) -> str:
    motifs = {row.get("motif") for row in csv.DictReader(read_lines(path), delimiter="\t")}
    if len(motifs) != 1 or not (motif := motifs.pop()):
        raise EmsError(f"{path}: no `motif` column with one motif; give the table of `ems plant`")
    return str(motif)


def _are_motifs(problem: Problem, lmers: Motifs) -> Array:
    misses, allowed = np.zeros(len(lmers), int), len(problem.sequences) - problem.quorum
    for codes in problem.sequences.codes:
        strands = [codes, reverse_complement(codes)] if problem.both_strands else [codes]
        undecided = np.flatnonzero(misses <= allowed)
        for part in slices(len(undecided), _TABLE_CELLS // (len(codes) + 1)):
            errors = [least_errors(lmers[undecided[part]], t, problem.indels) for t in strands]
            misses[undecided[part]] += np.min(errors, axis=0) > problem.d
    return np.asarray(misses <= allowed)


def _planted(problem: Problem, truth: str | None) -> Motifs:
    """Return the planted motif as an array of one row, or of none if it is unknown.

    Without a truth table, a motif named in the first FASTA title is used, but only if it is a motif
    of this problem.
    """
    alphabet, none = problem.alphabet, np.empty((0, problem.l), np.uint8)
    if truth:
        motif = alphabet.encode_motif(read_planted_motif(truth))[None]
        if motif.shape[1] != problem.l:
            raise EmsError(
                f"{truth}: the planted motif has {motif.shape[1]} letters; give that as -l"
            )
    elif named := _NAMED_IN_TITLE.search((problem.sequences.titles or [""])[0]):
        motif = alphabet.encode((named[1] or named[2]).encode())[None]
        if (
            motif.shape[1] != problem.l
            or alphabet.size in motif
            or not _are_motifs(problem, motif)[0]
        ):
            return none
    else:
        return none
    return canonical(motif) if problem.both_strands else motif


def _reader(problem: Problem, path: PathLike) -> Blocks:
    def read() -> Iterator[Motifs]:
        for letters in read_sorted_motifs(path):
            motifs = problem.alphabet.encode(letters.tobytes()).reshape(letters.shape)
            if len(motifs[0]) != problem.l or (motifs == problem.alphabet.size).any():
                raise EmsError(
                    f"{path}: these are not {problem.alphabet.name} motifs of length {problem.l}; "
                    "give the options that the search had"
                )
            yield motifs

    # A pipe can be read only once.
    return list(read()).copy if is_stream(path) else read


def _summarise(blocks: Blocks, l: int, sample_size: int, seed: int) -> _Summary:
    """Return a list's size, a uniform random sample and its digest, in one streaming pass.

    This is reservoir sampling: each motif gets a random key, and those with the lowest are kept.
    """
    rng, count, digest = np.random.default_rng(seed), 0, hashlib.sha256()
    sample, keys = np.empty((0, l), np.uint8), np.empty(0)
    for motifs in blocks():
        count += len(motifs)
        digest.update(motifs.tobytes())
        keys = np.concatenate([keys, rng.random(len(motifs))])
        lowest = np.argpartition(keys, min(sample_size, len(keys) - 1))[:sample_size]
        sample, keys = np.concatenate([sample, motifs])[lowest], keys[lowest]
    return _Summary(count, sample, digest.hexdigest())


def _unlisted(lmers: Motifs, blocks: Blocks) -> Motifs:
    for motifs in blocks() if len(lmers) else ():
        keys = as_keys(motifs)
        lmers = lmers[
            keys.take(np.searchsorted(keys, as_keys(lmers)), mode="clip") != as_keys(lmers)
        ]
    return lmers


def _probe_count(problem: Problem, sample_size: int) -> int:
    """Return the number of probes that the budget allows.

    Rejecting a probe takes alignments to at least n - quorum + 1 sequences.
    """
    texts = (len(problem.sequences) - problem.quorum + 1) * problem.strands
    cells = texts * (problem.sequences.lengths.mean() + 1) * problem.l
    return max(8, int(sample_size * min(_PROBES_PER_SAMPLED, _PROBED_CELLS / cells)))


def _note(problem: Problem, first: _Summary, planted: bool, probed: int, lists: int) -> str:
    done = [f"{len(first.sample):,} of {first.motifs:,} listed strings are motifs"]
    if planted:
        done.append("the planted motif is listed")
    if lists > 1:
        done.append(f"the {lists} lists agree")
    left = ["the other listed strings"] if len(first.sample) < first.motifs else []
    if not probed:
        left.append("whether any motif is missing, since the list is only a part")
    elif probed >= problem.alphabet.size**problem.l / problem.strands:
        done.append("no motif is missing")
    else:
        done.append(
            f"no motif is missing among {probed:,} strings near listed ones and near the input"
        )
        left.append("whether any other motif is missing")
    checked = f"checked that {', '.join(done)}"
    return f"{checked}. Not checked: {', and '.join(left)}" if left else checked


def verify_lists(
    problem: Problem,
    paths: Sequence[str],
    truth: str | None,
    sample_size: int = 200,
    seed: int = 1,
    partial: bool = False,
) -> Verdict:
    """Check some lists of motifs, and fail unless all pass.

    A shard, or any list if `partial`, may lack motifs.
    """
    partial = partial or any(map(read_label, paths))
    planted, spell = (
        _planted(problem, truth)[: int(bool(truth) or not partial)],
        problem.alphabet.strings,
    )
    readers, faults = [_reader(problem, path) for path in paths], []
    summaries = [_summarise(blocks, problem.l, sample_size, seed) for blocks in readers]
    tried, seen = planted[:0], set()
    for path, blocks, summary in zip(paths, readers, summaries, strict=True):
        if summary.digest != summaries[0].digest:
            faults.append(f"{path} differs from {paths[0]}")
        if summary.digest in seen:
            continue
        seen.add(summary.digest)
        if len(_unlisted(planted, blocks)):
            faults.append(f"{path} lacks the planted motif, {spell(planted)[0]}")
        if false := sorted(spell(summary.sample[~_are_motifs(problem, summary.sample)])):
            faults.append(f"{path} lists {false[0]}, which too few sequences hold")
        if not partial:
            known, count = (
                np.concatenate([planted, summary.sample]),
                _probe_count(problem, sample_size),
            )
            tried = probes(problem, known, count, np.random.default_rng(seed))
            absent = _unlisted(tried, blocks)
            if lacking := spell(absent[_are_motifs(problem, absent)]):
                faults.append(f"{path} lacks {lacking[0]}, which is a motif")
    if faults:
        raise EmsError("verification failed: " + "; ".join(faults))
    rows = [
        (as_text(path), summary.motifs, len(summary.sample), "true" * len(planted), len(tried))
        for path, summary in zip(paths, summaries, strict=True)
    ]
    note = _note(problem, summaries[0], bool(len(planted)), len(tried), len(paths)) if paths else ""
    return Verdict(rows, note)
