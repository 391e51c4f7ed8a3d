"""A PWM with a p-value threshold for its sites. Scores and pseudocounts are as in FIMO."""

import numpy as np

from ems.core.alphabet import DNA, PROTEIN, Alphabet, Array
from ems.core.errors import EmsError
from ems.core.matrix import Matrix
from ems.kernels.jit import kernel
from ems.models.hits import MATCH, Hits, apart, by_position, joined, no_hits
from ems.models.matrix.windows import good_windows, make_losses
from ems.models.query import Query, Target

_UNITS_PER_BIT = 1000
_PSEUDOCOUNT = 0.1


@kernel
def _convolve_columns(losses: Array, background: Array, masses: Array, before: Array) -> int:
    """Fill `masses` with the null distribution of the total loss, and return its length.

    Losses that do not fit are dropped. `before` is scratch of the same size.
    """
    masses[0], length = 1, 1
    for column in range(len(losses)):
        longer = length
        for loss in range(np.uint64(length)):
            before[loss] = masses[loss]
        for letter in range(len(background)):
            longer = max(longer, min(len(masses), length + losses[column, letter]))
        masses[:longer] = 0
        for letter in range(len(background)):
            shifted, chance = masses[losses[column, letter] :], background[letter]
            for loss in range(np.uint64(min(length, len(shifted)))):
                shifted[loss] += chance * before[loss]
        length = longer
    return length


def _masses(losses: Array, background: Array, room: int) -> Array:
    """Return the probability that a random window loses 0, 1 ... `room` - 1 points from the top."""
    masses = np.empty(room)
    return masses[: _convolve_columns(losses, background, masses, np.empty(room))]


def _tail(losses: Array, background: Array, pvalue: float) -> tuple[Array, Array]:
    """Return the attainable losses from the top score that meet `pvalue`, and their p-values."""
    room = 12 * _UNITS_PER_BIT
    while len(masses := _masses(losses, background, room)) == room and masses.sum() <= pvalue:
        room *= 2
    possible = np.flatnonzero(masses > 0)
    chances = np.cumsum(masses[possible])
    met = chances <= pvalue * (1 + 1e-9)
    return possible[met].astype(np.int32), chances[met]


class MatrixMotif:
    kind, indels = "matrix", False

    def __init__(self, matrix: Matrix, background: Array, pvalue: float) -> None:
        counts = matrix.counts + _PSEUDOCOUNT * background
        odds = counts / counts.sum(axis=1, keepdims=True) / background
        scores = np.rint(_UNITS_PER_BIT * np.log2(odds)).astype(np.int64)
        losses = scores.max(axis=1, keepdims=True) - scores
        self.name, self.longest_site = matrix.likeliest, len(scores)
        self._matrix, self._top = matrix, int(scores.max(axis=1).sum())
        self._letters = matrix.alphabet.encode_motif(self.name)
        self._possible, self._pvalues = _tail(losses, background, pvalue)
        self.best_pvalue = float(((losses == 0) @ background).prod())
        allowed = int(self._possible.max(initial=0))
        self._losses = [make_losses(each, allowed) for each in (losses, losses[::-1, ::-1])]

    @property
    def can_match(self) -> bool:
        return bool(len(self._possible))

    def locate(self, target: Target, query: Query) -> Hits:
        if query.alphabet.size != self._matrix.alphabet.size:
            kind = "proteins" if self._matrix.alphabet == PROTEIN else "nucleotides"
            raise EmsError(
                f"the matrix {self._matrix.name} is for {kind}; check the input or --alphabet"
            )
        if not self.can_match:
            return no_hits(len(self.name))
        hits = joined(self._candidates(target, query, reverse) for reverse in query.strands)
        return by_position(hits) if query.overlapping else apart(hits, target.codes)

    def _candidates(self, target: Target, query: Query, reverse: bool) -> Hits:
        text, l = target.codes, len(self.name)
        starts, lost = good_windows(target, self._losses[reverse])
        allowed = query.allows(text, starts, starts + l, reverse)
        starts, scores = starts[allowed], self._top - lost[allowed]
        expected = DNA.size - 1 - self._letters[::-1] if reverse else self._letters
        differs = text[starts[:, None] + np.arange(l)] != expected
        strands, steps = np.full(len(starts), reverse), differs + np.uint8(MATCH)
        return Hits(starts, starts + l, strands, differs.sum(axis=1), steps, scores)

    def figures(self, hits: Hits, alphabet: Alphabet) -> tuple[Array, Array]:
        ranks = np.searchsorted(self._possible, self._top - hits.scores)
        return hits.scores / _UNITS_PER_BIT, self._pvalues[ranks]

    def without_indels(self) -> "MatrixMotif":
        return self
