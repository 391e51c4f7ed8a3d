"""Refit the offsets of ems/discovery/evidence/calibration.py on simulated noise, and print them.

The search itself uses E-values, so after a large change, paste the new lines in and fit again.
Group `shapes` checks them on other seeds, together with the search's power.
"""

import math
import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from operator import eq
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from benchmarks.noise import Shape, draw_shape, make_input, planted_word
from ems import EmsWarning
from ems.core.alphabet import DNA, Alphabet
from ems.core.machine import thread_count
from ems.core.matrix import Matrix
from ems.discovery.evidence.calibration import COLUMNS, KNOWN, RESTRICTED, SEARCHES, Line
from ems.discovery.fitting.space import choose_space
from ems.discovery.inputs.prepare import Prepared, prepare
from ems.discovery.inputs.read import Request, read_input
from ems.discovery.known.enrichment import find_enriched
from ems.discovery.known.library import Library
from ems.discovery.search.columns import column_candidates
from ems.discovery.search.forms import Setting
from ems.discovery.search.steps import find_motifs
from ems.enrichment.statistics import SIGNIFICANT
from ems.kernels.threads import no_progress

GROUP = "shapes"
GROSS = 1e-4
"""An E-value that a false motif should not reach in any affordable number of runs."""
_FITTED_FRACTION = 1 / 3
"""The upper fraction of runs that is fitted. The rest are censored."""
_MIN_IDENTITY = 0.7
"""The fraction of the planted k-mer's positions that a motif must match to count as true."""
_MARGIN = 0.3
"""The safety margin that is subtracted from each offset, in nats: about two standard errors."""
_SLOPES = np.arange(-1, 1, 0.01)
"""The grid of changes to a line's slope over which the likelihood is maximised."""
_SEEDS_PER_SEED = 1_000_000
"""The size of the block of simulation seeds that belongs to each --seed."""
_MOST_MOTIFS = 30
_LONGEST_WINDOW = 100
"""The maximum length of simulated aligned windows, in positions."""
_COLUMNS_FRACTION = 1 / 3
"""The fraction of the false positives in aligned windows allotted to fixed-offset motifs."""


class Run(NamedTuple):
    """The outcome of a search of one simulated input."""

    shape: Shape
    size: int
    """The size on which the offset depends: the input's total length, or the matrix count."""
    log_e: float
    """The -ln E of the best false motif."""
    is_missed: bool = False
    """Whether a planted motif was not both first and significant."""


def _prepared(shape: Shape, seed: int, kmer: str) -> Prepared:
    defaults: dict[str, Any] = dict.fromkeys(
        ("control", "score", "cluster", "genome", "width", "strand")
    )
    with (
        TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=EmsWarning),
    ):
        arguments = defaults | make_input(shape, seed, Path(folder), kmer)
        return prepare(read_input(Request(**arguments, mask_lowercase=False)), seed)


def _resembles(motif: str, kmer: str, alphabet: Alphabet) -> bool:
    """Return whether a motif matches most of a k-mer, at some offset on either strand."""
    strands = [kmer, alphabet.reverse_complement(kmer)] if alphabet == DNA else [kmer]
    padded = " " * len(kmer) + motif
    shared = (sum(map(eq, each, padded[at:])) for each in strands for at in range(len(padded)))
    return max(shared) >= _MIN_IDENTITY * len(kmer)


def _outcome(shape: Shape, size: int, found: list[tuple[str, float]], kmer: str) -> Run:
    """Summarise a list of motifs, which are given best first and each with its -ln E."""
    is_true = [bool(kmer) and _resembles(motif, kmer, shape.alphabet) for motif, _ in found]
    false = [log_e for (_, log_e), true in zip(found, is_true, strict=True) if not true]
    is_found = any(is_true[:1]) and found[0][1] > -math.log(SIGNIFICANT)
    return Run(shape, size, max(false, default=-math.inf), bool(kmer) and not is_found)


def discovery_run(
    seed: int,
    design: str = "",
    kind: str = "",
    is_planted: bool = False,
    is_restricted: bool = False,
) -> Run:
    """Run de novo discovery on a random input."""
    shape = draw_shape(seed, design, kind, is_planted)
    kmer, l, d = planted_word(shape, seed) if is_planted else "", None, None
    # The least conservative restricted search is that for the shortest exact k-mers.
    if is_restricted:
        l, d = choose_space(shape.alphabet, "auto", "edit", None, None).shortest, 0
    prepared, space = (
        _prepared(shape, seed, kmer),
        choose_space(shape.alphabet, "auto", "edit", l, d),
    )
    findings = find_motifs(prepared, space, _MOST_MOTIFS, 1, no_progress)
    found = [
        (each.motif.name, each.evidence.log_e) for each in findings if not each.is_uninformative
    ]
    return _outcome(shape, len(prepared.effects[0].contrast.pool.text.codes), found, kmer)


def columns_run(seed: int) -> Run:
    """Search random aligned windows for motifs at fixed offsets alone."""
    shape = draw_shape(seed, kind="sequences")
    nuisances = tuple(each for each in shape.nuisances if each not in ("ragged", "longer"))
    shape = shape._replace(length=min(shape.length, _LONGEST_WINDOW), nuisances=nuisances)
    space, effects = (
        choose_space(shape.alphabet, "auto", "edit", None, None),
        _prepared(shape, seed, "").effects,
    )
    found = (
        found for each in effects for found in column_candidates(Setting(each.contrast, space))
    )
    log_e = max((each.evidence.log_e for each in found), default=-math.inf)
    return Run(shape, len(effects[0].contrast.pool.text.codes), log_e - math.log(_COLUMNS_FRACTION))


def enrichment_run(seed: int, design: str = "", kind: str = "", is_planted: bool = False) -> Run:
    """Test a collection of random matrices on a random input."""
    shape, rng = draw_shape(seed, design, kind, is_planted), np.random.default_rng(seed)
    alphabet, kmer = shape.alphabet, planted_word(shape, seed) if is_planted else ""
    count = round(math.exp(rng.uniform(*np.log(KNOWN.sizes))))
    widths = rng.integers(*((6, 15) if alphabet.is_nucleic else (3, 8)), count)
    tables = [rng.dirichlet(np.full(alphabet.size, 1 / alphabet.size), width) for width in widths]
    if kmer:
        tables[0] = np.eye(alphabet.size)[alphabet.encode_motif(kmer)]
    matrices = [Matrix(str(n), str(n), 100 * table, alphabet) for n, table in enumerate(tables)]
    groups = find_enriched(_prepared(shape, seed, kmer), Library(matrices), 1).groups
    found = [(matrices[group.members[0]].likeliest, group.evidence.log_e) for group in groups]
    return _outcome(shape, count, found, kmer)


def refitted(line: Line, runs: Sequence[Run]) -> Line:
    """Return the maximum likelihood line for the runs' best E-values, less a safety margin.

    Runs below the upper third are censored there, since only the tail matters to a user.
    """
    log_e, positions = np.array([(run.log_e, line.position(run.size)) for run in runs]).T
    least = np.quantile(log_e, 1 - _FITTED_FRACTION, method="lower")
    # With a change of slope, the best change of intercept has a closed form.
    moved = np.maximum(least, log_e) + np.outer(_SLOPES, positions)
    shifts = np.log(np.exp(-moved).sum(axis=1) / (log_e > least).sum())
    best = (-(moved + shifts[:, None])[:, log_e > least].sum(axis=1)).argmax()
    intercept, slope = line.intercept + shifts[best] - _MARGIN, line.slope + _SLOPES[best]
    return line._replace(intercept=round(float(intercept), 1), slope=round(float(slope), 2))


def fraction_below(evalue: float, runs: Sequence[Run]) -> float:
    """Return the fraction of runs that have a false motif with a smaller E-value."""
    return sum(run.log_e > -math.log(evalue) for run in runs) / len(runs)


def _simulated(run: Callable[[int], Run], seed: int, count: int) -> list[Run]:
    with ProcessPoolExecutor(thread_count(None)) as pool:
        first = seed * _SEEDS_PER_SEED
        return list(pool.map(run, range(first, first + count), chunksize=4))


def rows(seed: int, count: int) -> Iterator[dict[str, str]]:
    """Yield the rows of group `shapes`.

    A missed motif, a false motif with an E-value below `GROSS`, or too high a false positive rate
    gives the verdict MISCALIBRATED.
    """
    for name, run in (("discover", discovery_run), ("enrich", enrichment_run)):
        for is_planted in (False, True):
            runs = _simulated(partial(run, is_planted=is_planted), seed, count)
            alarms, gross = (
                fraction_below(SIGNIFICANT, runs),
                round(count * fraction_below(GROSS, runs)),
            )
            missed = sum(each.is_missed for each in runs)
            has_too_many = alarms > SIGNIFICANT + 3 * math.sqrt(SIGNIFICANT / count)
            yield {
                "group": GROUP,
                "case": f"{name} on {count} inputs with {'one motif' if is_planted else 'none'}",
                "answer": f"false motifs at E < 0.05 in {alarms:.1%}, at E < 0.5 in "
                f"{fraction_below(0.5, runs):.1%}, at E < {GROSS:g} in {gross}; missed in {missed}",
                "verdict": "MISCALIBRATED" if gross or missed or has_too_many else "",
            }


def main(arguments: list[str]) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("lines", nargs="*", metavar="LINE", help="to refit (default: all)")
    parser.add_argument("--runs", type=int, default=300, help="for each line (default: 300)")
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    options = parser.parse_args(arguments)
    lines = {name: (line, partial(discovery_run, design=name)) for name, line in SEARCHES.items()}
    lines["restricted"] = RESTRICTED, partial(discovery_run, is_restricted=True)
    lines["columns"] = COLUMNS, partial(columns_run)
    lines["known"] = KNOWN, partial(enrichment_run)
    if unknown := set(options.lines) - set(lines):
        parser.error(f"no line {unknown.pop()!r}; choose from {', '.join(lines)}")
    for name in options.lines or lines:
        line, run = lines[name]
        runs = _simulated(run, options.seed, options.runs)
        print(f"{name}: {refitted(line, runs)}")
        for worst in sorted(runs, key=lambda each: -each.log_e)[:3]:
            print(f"    E = {math.exp(-worst.log_e):.1g} for {worst.shape}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
