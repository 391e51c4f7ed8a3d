"""What the paper's four algorithms accept, and roughly what they cost."""

import math

from ems.core.errors import EmsError
from ems.core.problem import Problem
from ems.search.density import hit_chance
from ems.search.engines import ENGINES


def scripts_per_position(l: int, d: int) -> int:
    """Return a slight overestimate of the number of compact motifs that one position yields."""
    return int(3**d * math.comb(l + 1, d))


def expanded_bytes(length: int, l: int, d: int) -> int:
    """Return a slight overestimate of the bytes of a sequence's motifs, with wildcards expanded.

    Of the three kinds of edit, a deletion stands for one string and the others for four each.
    """
    return int(length * math.comb(l + 1, d) * 9**d * (4 if l <= 16 else 8))


def check_supported(problem: Problem, engine: str) -> None:
    lacking = {
        "proteins": not (ENGINES[engine].proteins or problem.alphabet.is_nucleic),
        "--quorum": problem.quorum < len(problem.sequences),
        "--strand both": problem.both_strands,
        "--metric hamming": not problem.indels,
    }
    if asked := [option for option, used in lacking.items() if used]:
        raise EmsError(f"engine {engine} does not support {' or '.join(asked)}; use engine auto")


def compact_motifs(problem: Problem, length: float) -> float:
    return length * scripts_per_position(problem.l, problem.d)


def script_bytes(problem: Problem) -> float:
    return (2 * problem.d + 1) * 20.0 * scripts_per_position(problem.l, problem.d)


def listing_seconds(problem: Problem) -> float:
    return 3e-8 * (2 * problem.d + 1) * math.comb(3 * problem.l + problem.d, problem.d)


def friendhood_size(problem: Problem, length: float) -> float:
    """Return the expected number of distinct motifs of one random sequence."""
    return hit_chance(problem, length) * float(problem.alphabet.size**problem.l)
