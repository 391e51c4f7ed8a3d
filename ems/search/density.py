"""Approximate neighbourhood sizes and match probabilities. They affect costs, never results."""

import math

from ems.core.problem import Problem


def ball_size(length: int, radius: int, size: int, indels: bool) -> float:
    """Estimate the number of strings of `length` within `radius` errors of one text position."""
    # The factors are fitted to counts on random DNA and protein.
    choices = (1.35 if size == 4 else 1.8) * size if indels else size - 1
    total = sum(math.comb(length, e) * choices**e for e in range(min(radius, length) + 1))
    return float(min(total, size**length))


def hit_chance(problem: Problem, text_length: float) -> float:
    """Estimate the probability that a random text holds a given string."""
    size = problem.alphabet.size
    per_position = ball_size(problem.l, problem.d, size, problem.indels) / size**problem.l
    return -math.expm1(-per_position * max(1, text_length - problem.shortest_site))


def at_most(count: int, trials: int, chance: float) -> float:
    """Return P(X <= count) for a binomial X, by the normal approximation if its spread is large."""
    if count >= trials or chance <= 0:
        return 1.0
    if chance >= 1:
        return 0.0
    spread = math.sqrt(trials * chance * (1 - chance))
    if spread > 5:
        return 0.5 * math.erfc((trials * chance - count - 0.5) / (spread * math.sqrt(2)))
    if count > trials * chance + 40:
        return 1.0
    return sum(
        math.exp(
            math.lgamma(trials + 1)
            - math.lgamma(k + 1)
            - math.lgamma(trials - k + 1)
            + k * math.log(chance)
            + (trials - k) * math.log1p(-chance)
        )
        for k in range(max(0, count - 80), count + 1)
    )


def chance_motifs(problem: Problem) -> float:
    """Estimate how many motifs random texts of these lengths would have."""
    miss = 1 - hit_chance(problem, float(problem.texts.lengths.mean()))
    fraction = at_most(problem.spare, problem.text_count, miss) / (2 if problem.both_strands else 1)
    return fraction * float(problem.alphabet.size**problem.l)
