"""Group `map`: seeded (l,d) problems from the whole space, and the worst ratios among them.

A problem's shape is drawn first. Its l lies at the edge of chance or some letters beyond, and its d
is the one whose estimated time comes nearest to a time that is drawn too.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.cases import Case
from ems.core import limits
from ems.core.alphabet import ALPHABETS
from ems.core.problem import Problem, pose
from ems.core.sequences import Sequences
from ems.search.density import chance_motifs
from ems.search.planner import make_plan

GROUP = "map"
TIME_LIMIT = 10.0
"""The time limit of engine auto, in seconds. Rivals are stopped once they have clearly lost."""
_DRAWN_SECONDS = (0.05, 3.0)
"""The range from which a problem's target running time is drawn."""
_SEQUENCES = (5, 1000)
"""The range of n."""
_LENGTHS = (50, 10_000)
"""The range of m."""
_QUORUMS = ("100%", "100%", "100%", "90%", "90%", "75%", "50%", "25%")
_LETTERS_BEYOND_THE_EDGE = (0, 0, 1, 1, 2, 3, 5, 8)
_MOST_CHANCE_MOTIFS = 100_000
_LEAST_QUORUM = 3
"""The minimum quorum, in sequences. qPMS9 fails with a smaller one."""

_PEER_SECONDS = 2.0
"""The time that the slower program must exceed for a race with qPMS9 to count."""
_PEER_LEAD = 5.0
"""The target for the time of qPMS9 over that of engine auto."""
_ENGINE_SECONDS = 1.0
"""The time that the slower program must exceed for a race with a fixed engine to count."""
_ENGINE_LEAD = 1 / 1.5
"""The target for the time of a fixed engine over that of engine auto."""
_WORST_SHOWN = 10


class Source(NamedTuple):
    files: str
    letters: int
    """A lower bound on the number of unambiguous bases or residues in the files."""


_PROTEIN_FILES = (
    *(f"elm_{name}.fa" for name in ("EH", "LxCxE", "NES", "PIP", "PTAP", "TRCP")),
    *(f"ps_{name}.fa" for name in ("C2H2", "EGFCa", "Ploop")),
)
_REAL = {
    "dna": {"yeast": Source("sacCer3.fa.gz", 12_000_000), "mouse": Source("oct4.fa", 380_000)},
    "protein": {"real": Source(" ".join(_PROTEIN_FILES), 70_000)},
}


def _log_uniform(chance: random.Random, bounds: tuple[float, float]) -> float:
    return math.exp(chance.uniform(*map(math.log, bounds)))


def _sizes(shape: Problem, beyond_the_edge: int) -> Iterator[Problem]:
    """Yield a problem for each d, with l at `beyond_the_edge` letters past the edge of chance.

    The edge is the longest l with at least one motif expected by chance, or the next l that has no
    more than `_MOST_CHANCE_MOTIFS`.
    """
    l, longest = 1, min(limits.MOTIF_LENGTH, int(shape.sequences.lengths[0]) // 2)
    for d in range(1, longest):
        l = max(l, d + 1)
        while l <= longest and chance_motifs(replace(shape, l=l + 1, d=d)) >= 1:
            l += 1
        while l <= longest and chance_motifs(replace(shape, l=l, d=d)) > _MOST_CHANCE_MOTIFS:
            l += 1
        if l + beyond_the_edge > longest:
            return
        yield replace(shape, l=l + beyond_the_edge, d=d)


def _nearest_in_time(sizes: Iterator[Problem], seconds: float) -> Problem | None:
    nearest, least_gap = None, math.inf
    for problem in sizes:
        gap = math.log(max(1e-3, make_plan(problem).seconds) / seconds)
        if abs(gap) <= least_gap:
            nearest, least_gap = problem, abs(gap)
        if gap > 0:
            break
    return nearest


def _draw_case(seed: str) -> Case:
    chance = random.Random(seed)
    while True:
        alphabet, metric = chance.choice(["dna", "protein"]), chance.choice(["edit", "hamming"])
        strand = "both" if alphabet == "dna" and chance.random() < 1 / 3 else "forward"
        origin = chance.choice(["generated", chance.choice(list(_REAL[alphabet]))])
        source = _REAL[alphabet].get(origin, Source("", limits.LETTERS))
        n, m, quorum = 0, 0, chance.choice(_QUORUMS)
        while not 0 < n * m <= source.letters:
            n, m = (round(_log_uniform(chance, bounds)) for bounds in (_SEQUENCES, _LENGTHS))
        letters = ALPHABETS[alphabet]
        codes = np.random.default_rng(0).integers(letters.size, size=(n, m), dtype=np.uint8)
        shape = pose(Sequences([""] * n, list(codes), letters), 2, 1, quorum, strand, metric)
        sizes = _sizes(shape, chance.choice(_LETTERS_BEYOND_THE_EDGE))
        seconds = _log_uniform(chance, _DRAWN_SECONDS)
        if shape.quorum >= _LEAST_QUORUM and (problem := _nearest_in_time(sizes, seconds)):
            break
    l, d = problem.l, problem.d
    options = f"-l {l} -d {d} --metric {metric} --quorum {quorum} --strand {strand}"
    options += f" --alphabet {alphabet}"
    make = [f"ems plant {options} -n {n} -m {m} --seed {chance.getrandbits(31)} -o input.fa"]
    if source.files:
        make = [f"{make[0]} --truth truth.tsv", f"transplant {source.files}"]
    return Case(
        group=GROUP,
        name=f"{seed}: {origin} {alphabet}, {n} x {m}, {metric} ({l},{d}) in {quorum}, {strand}",
        work=f"find input.fa {options} --force -t 1",
        make=make,
        peer="qpms9" if metric == "hamming" and strand == "forward" else "",
        versus=["--engine $engine"],
        give_up=0.8,
        time_limit=TIME_LIMIT,
        peer_give_up=1.2 * _PEER_LEAD,
    )


def draw_cases(seed: int, count: int) -> list[Case]:
    return [_draw_case(f"{seed}.{number}") for number in range(1, count + 1)]


def _number(cell: str) -> float:
    return float(cell.removeprefix("> "))


def worst_ratios(rows: Sequence[dict[str, str]]) -> list[str]:
    """Describe the races with engines and with qPMS9 in which `auto` did worst.

    A ratio is the rival's time over ours. Quick races are left out, since start-up decides them.
    """
    races = [row for row in rows if row["group"] == GROUP and row.get("ratio")]
    if not races:
        return []
    stopped = {row["case"] for row in races if row["seconds"].startswith(">")}
    lines = [f"{len({row['case'] for row in races})} problems; auto was stopped on {len(stopped)}"]
    for rival, least_seconds, lead in (
        ("--engine", _ENGINE_SECONDS, _ENGINE_LEAD),
        ("qpms9", _PEER_SECONDS, _PEER_LEAD),
    ):
        slow = [
            row
            for row in races
            if row["rival"].startswith(rival)
            and max(_number(row["seconds"]), _number(row["rival_seconds"])) > least_seconds
        ]
        # A rival that was stopped has only a lower bound, which shows no loss.
        finished = [row for row in slow if row["verdict"] != "stopped"]
        finished.sort(key=lambda row: _number(row["ratio"]))
        short = {row["case"] for row in finished if _number(row["ratio"]) < lead}
        lines.append(
            f"{rival}: a ratio under {lead:.2g} on {len(short)} of the "
            f"{len({row['case'] for row in slow})} problems with a run over {least_seconds:g} s"
        )
        lines += [
            f"  {row['ratio']}: {row['seconds']} s, and {row['rival_seconds']} s for "
            f"{row['rival']}; {row['case']}"
            for row in finished[:_WORST_SHOWN]
        ]
    return lines
