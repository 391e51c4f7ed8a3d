"""Seeds from counts: the words and spaced pairs of words that most set the cases apart."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, numbered_words, reverse_complement
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.views import CASE
from ems.kernels.jit import kernel
from ems.kernels.threads import ordered_map

_SEEDS = 16


class Form(NamedTuple):
    """So many letters, then so many of any kind, then so many more."""

    left: int
    gap: int = 0
    right: int = 0


class Seed(NamedTuple):
    pattern: Codes
    """With unknown letters in any gap."""
    view: int


class _Scored(NamedTuple):
    score: float
    form: Form
    number: int
    view: int


class _Counted(NamedTuple):
    """The units of a view that hold letters. Words that start from `firsts` to `stops` count."""

    firsts: Array
    stops: Array
    is_case: Array
    shares: Array
    """The cases' share of the letters in the unit's stratum."""


def _forms(alphabet: Alphabet) -> Iterator[Form]:
    if alphabet.is_nucleic:
        yield from map(Form, range(5, 10))
        yield from (Form(half, gap, half) for half in (3, 4) for gap in range(1, 26 - 2 * half))
    else:
        yield from map(Form, range(2, 5))
        halves = ((1, 1), (1, 2), (2, 1))
        yield from (Form(left, gap, right) for left, right in halves for gap in range(1, 9))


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
    lefts: Array, rights: Array, scale: int, units: _Counted, names: Array, table: Array
) -> None:
    """Count the units that hold each pair, whose name is names[left * scale + right].

    table[name] is (cases, all units, cases expected, the last unit that was counted + 1).
    """
    for z in range(len(units.firsts)):
        is_case, share, mark = np.float32(units.is_case[z]), units.shares[z], np.float32(z + 1)
        for j in range(np.uint64(units.firsts[z]), np.uint64(units.stops[z])):
            if lefts[j] | rights[j] >= 0:
                name = np.uint64(names[np.uint64(lefts[j] * scale + rights[j])])
                if table[name, 3] != mark:
                    table[name, 0] += is_case
                    table[name, 1] += np.float32(1)
                    table[name, 2] += share
                    table[name, 3] = mark


@cache
def _names(length: int, size: int, both_strands: bool) -> tuple[Array, Array]:
    """For each word, a number that it shares with its mirror, and whether it is its own."""
    numbers = np.arange(size**length, dtype=np.int32)
    if not both_strands:
        return numbers, np.zeros(len(numbers), bool)
    mirrors = np.ascontiguousarray(numbers.reshape((size,) * length).T).ravel()[::-1]
    return np.minimum(numbers, mirrors), numbers == mirrors


class _WordTable:
    """The words at each position of a contrast's text, numbered."""

    def __init__(self, contrast: Contrast) -> None:
        self._contrast, self._codes = contrast, contrast.text.codes
        self._size, self._both = contrast.cases.alphabet.size, contrast.cases.both_strands
        self._numbers = {0: np.zeros(len(self._codes), np.int32)}
        self._views = [self._counted(view) for view in range(len(contrast.views))]

    def _counted(self, view: int) -> _Counted:
        is_case, strata, places, totals = self._contrast.units(view, 1)
        shares = totals[:, 1] / np.maximum(1, totals.sum(axis=1))
        bounds, used = self._contrast.views[view].bounds, np.flatnonzero(places)
        return _Counted(
            bounds[used], bounds[used + 1], is_case[used], shares[strata[used]].astype(np.float32)
        )

    def _words(self, length: int) -> Array:
        if length not in self._numbers:
            numbers = np.full(len(self._codes), -1, np.int32)
            _number_words(self._codes, length, self._size, numbers)
            self._numbers[length] = numbers
        return self._numbers[length]

    def best(self, form: Form, view: int) -> list[_Scored]:
        """By the log-likelihood ratio of their counts, less the log of the words like them."""
        size, length, units = self._size, form.left + form.right, self._views[view]
        names, palindromic = _names(length, size, self._both)
        # A word belongs to the unit that its middle is in.
        firsts, stops = (np.maximum(0, edges - sum(form) // 2) for edges in units[:2])
        units = units._replace(firsts=firsts, stops=stops)
        rights = self._words(form.right)[form.left + form.gap :]
        table = np.zeros((len(names), 4), np.float32)
        _count_units(self._words(form.left), rights, size**form.right, units, names, table)
        numbers = np.flatnonzero(table[:, 0] > np.maximum(1, table[:, 2]))
        ours, both, expected = table[numbers, :3].T.astype(float)
        theirs = np.maximum(1e-9, both - ours)
        scores = ours * np.log(ours / expected) + theirs * np.log(theirs / (both - expected))
        scores -= length * np.log(size) / (1 + palindromic[numbers]) + np.log1p(form.gap)
        least = np.partition(scores, -_SEEDS)[-_SEEDS] if len(scores) > _SEEDS else -np.inf
        best = np.flatnonzero(scores >= least)
        best = best[np.argsort(-scores[best], kind="stable")[:_SEEDS]]
        return [_Scored(float(scores[i]), form, int(numbers[i]), view) for i in best]

    def pattern(self, form: Form, number: int) -> Codes:
        letters = numbered_words(np.array([number]), form.left + form.right, self._size)[0]
        return np.insert(letters, form.left, np.full(form.gap, self._size))

    def in_cases(self, form: Form, pattern: Codes, view: int) -> Array:
        """Where it starts."""
        (left, gap, right), found = form, []
        lefts = self._words(left)[: len(self._contrast.cases.codes)]
        for letters in (pattern, reverse_complement(pattern))[: 1 + self._both]:
            starts = np.flatnonzero(lefts == np.polyval(letters[:left].astype(int), self._size))
            wanted = np.polyval(letters[left + gap :].astype(int), self._size)
            found.append(starts[self._words(right)[starts + left + gap] == wanted])
        starts, (bounds, kinds, *_) = np.concatenate(found), self._contrast.views[view]
        units = np.searchsorted(bounds, starts + len(pattern) // 2, "right") - 1
        return np.asarray(starts[kinds[units] == CASE])


def word_seeds(contrast: Contrast, widest: int, threads: int) -> list[Seed]:
    """Best first. One is passed over if half its occurrences overlap those of better ones."""
    table, seeds = _WordTable(contrast), list[Seed]()
    forms = [form for form in _forms(contrast.cases.alphabet) if sum(form) <= widest]
    jobs = product(forms or [Form(widest)], range(len(contrast.views)))
    scored = [
        each for some in ordered_map(lambda job: table.best(*job), jobs, threads) for each in some
    ]
    taken = np.zeros(len(contrast.text.codes), bool)
    for _, form, number, view in sorted(scored, reverse=True)[: _SEEDS**2]:
        pattern = table.pattern(form, number)
        starts = table.in_cases(form, pattern, view)
        if 2 * np.count_nonzero(taken[starts + 1] | taken[starts + len(pattern) - 2]) < len(starts):
            taken[starts[:, None] + np.arange(len(pattern))] = True
            seeds.append(Seed(pattern, view))
        if len(seeds) == _SEEDS:
            break
    return seeds
