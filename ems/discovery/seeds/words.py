"""Seeds from counts: short words, spaced pairs of words, and long words that recur."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, numbered_words, reverse_complement
from ems.discovery.data.sample import Sample, covered
from ems.discovery.pwm.likelihood import excess
from ems.kernels.jit import kernel
from ems.kernels.threads import ordered_map


class Form(NamedTuple):
    """So many letters, then so many of any kind, then so many more."""

    left: int
    gap: int = 0
    right: int = 0


_NUCLEIC_FORMS = (
    *(Form(length) for length in range(4, 9)),
    *(Form(3, gap, 3) for gap in range(1, 26)),
    *(Form(4, gap, 4) for gap in range(1, 26)),
)
_PROTEIN_FORMS = (
    *(Form(length) for length in range(2, 5)),
    *(Form(left, gap, right) for left in (1, 2) for right in (1, 3 - left) for gap in range(1, 9)),
)
_LONG_NUCLEIC, _LONG_PROTEIN = 12, 5
_PER_FORM, _SHORTLIST = 6, 60
_SEEN_BEFORE = 0.4
"""A seed is passed over if this share of its occurrences touch those of better ones."""


class Seed(NamedTuple):
    score: float
    form: Form
    number: int


@kernel
def _number_words(codes: Codes, length: int, size: int, numbers: Array) -> None:
    """numbers[j] becomes the alphabetical rank of the word at j, or -1 if it has an unknown."""
    number, known, top = 0, 0, size ** (length - 1)
    for j in range(len(codes)):
        if j >= length:
            number -= top * min(codes[j - length], size - 1)
        number = number * size + min(codes[j], size - 1)
        known = known + 1 if codes[j] < size else 0
        if j + 1 >= length:
            numbers[j + 1 - length] = number if known >= length else -1


@kernel
def _count_units(
    lefts: Array, rights: Array, scale: int, bounds: Array, stride: int, names: Array, table: Array
) -> None:
    """Count the units that hold each pair. table[name] is (their number, the last of them + 1).

    A pair's name is names[left * scale + right], which is the same on both strands.
    """
    for z in range(len(bounds) - 1):
        for j in range(np.uint64(bounds[z]), np.uint64(max(0, bounds[z + 1] - stride))):
            if lefts[j] | rights[j] >= 0:
                name = np.uint64(names[np.uint64(lefts[j] * scale + rights[j])])
                table[name, 0] += table[name, 1] != z + 1
                table[name, 1] = z + 1


@cache
def _mirrors(length: int) -> Array:
    """The number of each nucleotide word's reverse complement."""
    mirrored = reverse_complement(numbered_words(np.arange(4**length), length, 4))
    return np.asarray(mirrored @ 4 ** np.arange(length)[::-1], np.int32)


@cache
def _names(length: int, size: int, both_strands: bool) -> Array:
    numbers = np.arange(size**length, dtype=np.int32)
    return np.minimum(numbers, _mirrors(length)) if both_strands else numbers


class WordTable:
    """The words at each position of a sample, numbered."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.room = sample, float(sample.places(1).sum())
        self._numbers = {0: np.zeros(len(sample.text.codes), np.int32)}

    def numbers(self, length: int) -> Array:
        if length not in self._numbers:
            numbers = np.full(len(self.sample.text.codes), -1, np.int32)
            _number_words(self.sample.text.codes, length, self.sample.alphabet.size, numbers)
            self._numbers[length] = numbers
        return self._numbers[length]

    def counts(self, form: Form) -> Array:
        sample, size = self.sample, self.sample.alphabet.size
        names = _names(form.left + form.right, size, sample.both_strands)
        table = np.zeros((len(names), 2), np.int32)
        rights, stride = (
            self.numbers(form.right)[form.left + form.gap :],
            sum(form) * bool(form.gap),
        )
        _count_units(
            self.numbers(form.left), rights, size**form.right, sample.bounds, stride, names, table
        )
        return table[:, 0]

    def pattern(self, seed: Seed) -> Codes:
        """With unknown letters in the gap."""
        size, (left, gap, right) = self.sample.alphabet.size, seed.form
        letters = numbered_words(np.array([seed.number]), left + right, size)[0]
        return np.insert(letters, left, np.full(gap, size))

    def occurrences(self, seed: Seed) -> Array:
        size, (left, gap, right) = self.sample.alphabet.size, seed.form
        found, pattern = [], self.pattern(seed)
        for view in (pattern, reverse_complement(pattern))[: 1 + self.sample.both_strands]:
            starts = np.flatnonzero(self.numbers(left) == np.polyval(view[:left].astype(int), size))
            wanted = np.polyval(view[left + gap :].astype(int), size)
            found.append(starts[self.numbers(right)[starts + left + gap] == wanted])
        return np.concatenate(found)


def _best(scores: Array, numbers: Array, form: Form) -> list[Seed]:
    least = np.partition(scores, -_PER_FORM)[-_PER_FORM] if len(scores) > _PER_FORM else -np.inf
    best = np.flatnonzero(scores >= least)
    best = best[np.argsort(-scores[best], kind="stable")[:_PER_FORM]]
    return [Seed(float(scores[i]), form, int(numbers[i])) for i in best]


def _counted_seeds(cases: WordTable, controls: Sequence[WordTable], form: Form) -> list[Seed]:
    """Scored against whichever controls explain a word best, less the log of the words tried."""
    found = cases.counts(form)
    numbers = np.flatnonzero(found >= max(2, 1.5 * found.mean()))
    found, scores = found[numbers], np.full(len(numbers), np.inf)
    for table in controls:
        theirs, share = table.counts(form)[numbers] + 0.5, cases.room / table.room
        expected = (found + theirs) * share / (1 + share)
        rest = found + theirs - expected
        ratio = found * np.log(found / expected) + theirs * np.log(theirs / rest)
        scores = np.minimum(scores, np.where(found > expected, ratio, 0))
    size, length = cases.sample.alphabet.size, form.left + form.right
    tried = np.full(len(numbers), length * np.log(size) + 3 * bool(form.gap))
    if cases.sample.both_strands:
        tried[_mirrors(length)[numbers] == numbers] -= length * np.log(size) / 2
    return _best(scores - tried, numbers, form)


def _long_seeds(cases: WordTable) -> list[Seed]:
    """Too rare to count in controls, so they are judged by the background."""
    sample, size = cases.sample, cases.sample.alphabet.size
    length = _LONG_NUCLEIC if sample.alphabet.is_nucleic else _LONG_PROTEIN
    starts = np.flatnonzero(cases.numbers(length) >= 0)
    numbers = cases.numbers(length)[starts]
    if sample.both_strands:
        mirrored = np.empty(len(sample.text.codes), np.int32)
        _number_words(reverse_complement(sample.text.codes), length, size, mirrored)
        numbers = np.minimum(numbers, mirrored[len(mirrored) - length - starts])
    keys = np.sort(numbers.astype(np.int64) << 32 | starts)
    numbers, starts = keys >> 32, keys & 0xFFFFFFFF
    again = numbers[1:] == numbers[:-1]
    recurring = np.append(again, False)[: len(keys)] | np.append(False, again)[: len(keys)]
    numbers, starts = numbers[recurring], starts[recurring]
    fresh = np.diff(numbers << 32 | sample.units(starts), prepend=-1) != 0
    distinct, index, found = np.unique(numbers[fresh], return_inverse=True, return_counts=True)
    surprise = sample.surprise[starts[fresh] + length] - sample.surprise[starts[fresh]]
    expected = np.exp(-np.bincount(index, surprise) / found) * sample.places(length).sum()
    return _best(excess(found, expected) - length * np.log(size), distinct, Form(length))


def word_seeds(
    cases: Sample, controls: Sequence[Sample], widest: int, threads: int
) -> Iterator[Codes]:
    """Patterns, best first, that occur in different places."""
    table, others = WordTable(cases), list(map(WordTable, controls))
    forms = _NUCLEIC_FORMS if cases.alphabet.is_nucleic else _PROTEIN_FORMS
    usable = dict.fromkeys(form for form in forms if sum(form) <= widest) or [Form(widest)]
    counted = ordered_map(lambda form: _counted_seeds(table, others, form), usable, threads)
    seeds = [seed for some in counted for seed in some] + _long_seeds(table)
    taken = np.zeros(len(cases.text.codes), bool)
    for seed in sorted(seeds, reverse=True)[:_SHORTLIST]:
        starts, width = table.occurrences(seed), sum(seed.form)
        if np.mean(taken[starts + 1] | taken[starts + width - 2]) < _SEEN_BEFORE:
            taken |= covered(len(taken), starts, starts + width)
            yield table.pattern(seed)
