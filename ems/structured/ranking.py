"""Order structured motifs by their enrichment over controls."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.sequences import Sequences
from ems.enrichment.controls import matched_controls, shuffled_controls
from ems.enrichment.statistics import enrichment, log_binomial_tail, log_factorials, log_fisher
from ems.models.template import Template
from ems.structured.controls import Controls
from ems.structured.corpus import make_corpus
from ems.structured.occurrences import Locator

_CONTROL_LETTERS = 1_000_000
"""The total length to aim for in shuffled controls."""
_EXACT_BINOMIAL = 1_000_000
"""The largest number of trials for which the binomial tail is computed without scaling."""


class Ranked(NamedTuple):
    log_evalue: float
    motif: str
    support: int
    control_support: int
    enrichment: float


def _log_p_of_occurrences(
    supports: list[int], control_supports: list[int], scale: float
) -> list[float]:
    """Return the log p-value of each motif's occurrences, by a one-sided binomial test.

    With no enrichment, an occurrence falls in the input with probability scale / (1 + scale), where
    `scale` is the input's length over that of the controls.
    """
    totals = [ours + theirs for ours, theirs in zip(supports, control_supports, strict=True)]
    factorials = log_factorials(min(_EXACT_BINOMIAL, max(totals)))
    # Huge counts are scaled down, which errs towards too large a p-value.
    divisors = [1 + total // (_EXACT_BINOMIAL + 1) for total in totals]
    return [
        log_binomial_tail(factorials, support // divisor, total // divisor, scale / (1 + scale))
        for support, total, divisor in zip(supports, totals, divisors, strict=True)
    ]


def rank_motifs(
    found: Sequence[tuple[str, int]],
    sequences: Sequences,
    given: Controls | None,
    template: Template,
    both_strands: bool,
    by_sequence: bool,
    seed: int,
) -> list[Ranked]:
    """Return the motifs, best first, with E-values adjusted for all that the template allows."""
    if not found:
        return []
    alphabet = sequences.alphabet
    if given is None:
        rng = np.random.default_rng(seed)
        controls = shuffled_controls(sequences.codes, alphabet, _CONTROL_LETTERS, rng)
    else:
        controls = (
            matched_controls(given.codes, sequences.codes, alphabet, given.from_genome)
            if by_sequence
            else given.codes
        )
    locator = Locator(make_corpus(controls, both_strands), template, alphabet)
    supports = [support for _, support in found]
    in_controls = [locator.support(motif, by_sequence) for motif, _ in found]
    if by_sequence:
        scale, factorials = (
            len(sequences) / len(controls),
            log_factorials(len(sequences) + len(controls)),
        )
        log_p = log_fisher(
            factorials, supports, len(sequences), in_controls, len(controls)
        ).tolist()
    else:
        scale = int(sequences.lengths.sum()) / sum(map(len, controls))
        log_p = _log_p_of_occurrences(supports, in_controls, scale)
    correction = template.log_motifs(alphabet.size)
    return sorted(
        Ranked(
            p + correction,
            motif,
            support,
            round(theirs * scale),
            enrichment(support, theirs, scale),
        )
        for p, (motif, support), theirs in zip(log_p, found, in_controls, strict=True)
    )
