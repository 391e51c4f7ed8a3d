"""Cut long sequences down to the stretches that resemble each other, before a search for motifs.

Two sites of one motif are within 2d edits of each other. So the *window* at the start of a site, as
long as the shortest site, has a *partner* in every text that holds the motif. Cut the window into
2d + 2 pieces. Then two of them are in the partner unchanged, and each piece between those has one
edit (the 01*0 seeds of Vroland and others, 2016). With d = 1:

    window    ACGTA CCATGA TTGACA GGCTAA
    partner   ACGTA CC-TGA TTGACA GGATAA      pieces 0 and 2, a letter closer together

Letters are held as two planes of bits, the first letter lowest. An unknown one reads as some
nucleotide, which can only bring two sites closer.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.problem import Problem
from ems.core.sequences import BREAK, Sequences, pack_texts
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import shift_right
from ems.kernels.threads import run_all, slices

_FRAMES_PER_CALL = 1 << 18
_FULLEST_BUCKET = 1024
"""The maximum number of windows in a bucket. A fuller one is a repeat, and is kept unchecked."""
_HASH_MULTIPLIER = 0x61C8864680B583EB
"""The multiplier for Fibonacci hashing: 2 ** 64 over the square of the golden ratio."""


class Seed(NamedTuple):
    """A pair of pieces of a window that a partner may contain unchanged."""

    window: int
    """The length of a window, in nucleotides."""
    edits: int
    """The maximum number of edits between a window and its partner, 2d."""
    first: int
    """The first piece, as a mask of a bit plane."""
    second: int
    """The second piece, as a mask of a bit plane."""
    drift: int
    """The maximum shift of the second piece relative to the first."""
    reach: int
    """The maximum shift of any letter."""


class _Table(NamedTuple):
    """A hash table of the windows, keyed by the letters of one seed."""

    bounds: Array
    windows: Array
    """The windows by bucket, with the low plane in the low 32 bits and the high plane above."""
    numbers: Array
    """The original index of each window."""
    shift: int


def seeds(problem: Problem) -> list[Seed]:
    """Return the seeds, or none if the pieces would be empty or a partner would not fit a word."""
    window, edits = problem.shortest_site, 2 * problem.d
    if not problem.alphabet.is_nucleic or window < edits + 2 or window + 2 * edits > 62:
        return []
    cuts = [1 << round(i * window / (edits + 2)) for i in range(edits + 3)]
    return [
        Seed(
            window,
            edits,
            cuts[i + 1] - cuts[i],
            cuts[j + 1] - cuts[j],
            j - i - 1 if problem.indels else 0,
            edits if problem.indels else 0,
        )
        for i, j in combinations(range(edits + 2), 2)
    ]


@inline
def _rolled(low: int, high: int, code: int, length: int) -> tuple[int, int]:
    return low >> 1 | (code & 1) << length - 1, high >> 1 | (code >> 1 & 1) << length - 1


@kernel
def _list_windows(text: Codes, length: int, windows: Array) -> None:
    low = high = 0
    for j in range(len(text)):
        low, high = _rolled(low, high, text[j], length)
        windows[max(0, j + 1 - length)] = low | high << 32


@inline
def _key(seed: Seed, low: int, high: int, first_at: int, second_at: int) -> int:
    low = low >> first_at & seed.first | low >> second_at & seed.second
    high = high >> first_at & seed.first | high >> second_at & seed.second
    return low | high << 32


@inline
def _bucket(table: _Table, key: int) -> int:
    return np.uint64(shift_right(key * _HASH_MULTIPLIER, table.shift))  # type: ignore[return-value]


@kernel
def _fill_table(table: _Table, seed: Seed, windows: Array, partnered: Array) -> None:
    mask = (seed.first | seed.second) * (1 + (1 << 32))
    for window in windows:
        table.bounds[_bucket(table, window & mask)] += 1
    for bucket in range(1, len(table.bounds)):
        table.bounds[bucket] += table.bounds[bucket - 1]
    for number, window in enumerate(windows):
        bucket = _bucket(table, window & mask)
        table.bounds[bucket] -= 1
        table.windows[table.bounds[bucket]], table.numbers[table.bounds[bucket]] = window, number
    for bucket in range(len(table.bounds) - 1):
        if table.bounds[bucket + 1] - table.bounds[bucket] > _FULLEST_BUCKET:
            for at in range(table.bounds[bucket], table.bounds[bucket + 1]):
                partnered[table.numbers[at]] = True


@inline
def _may_hold(seed: Seed, low: int, high: int, window: int) -> bool:
    """Return whether a frame passes a greedy lower bound on its edit distance from the window.

    At most `seed.edits` + 1 runs of matches must cover the window, each on the diagonal that goes
    furthest. A run ends with one mismatch. That never takes more edits than an alignment would.
    """
    covered = 0
    for _ in range(seed.edits + 1):
        rest = ~covered
        for diagonal in range(seed.edits - seed.reach, seed.edits + seed.reach + 1):
            differs = ((window ^ low >> diagonal) | (window >> 32 ^ high >> diagonal)) & rest
            covered |= differs ^ (differs - 1)
    return bool(covered >> seed.window & 1)


@kernel
def _join(table: _Table, seed: Seed, text: Codes, partnered: Array, frames: Array) -> None:
    """Mark the windows that have a partner in the text, and the frames that hold those.

    Frame j starts at text[j]. It has room for a window, with `seed.edits` letters on either side.
    """
    length, low, high = seed.window + 2 * seed.edits, 0, 0
    mask = (seed.first | seed.second) * (1 + (1 << 32))
    for j in range(len(frames) + length - 1):
        low, high = _rolled(low, high, text[j], length)
        if j + 1 < length:
            continue
        for moved in range(seed.edits - seed.drift, seed.edits + seed.drift + 1):
            key = _key(seed, low, high, seed.edits, moved)
            bucket = _bucket(table, key)
            first, stop = table.bounds[bucket], table.bounds[bucket + np.uint64(1)]
            if stop - first > _FULLEST_BUCKET:
                frames[j + 1 - length] = True
                continue
            for at in range(first, stop):
                if table.windows[at] & mask == key and _may_hold(
                    seed, low, high, table.windows[at]
                ):
                    partnered[table.numbers[at]] = frames[j + 1 - length] = True


def _tables(problem: Problem, windows: Array, partnered: Array) -> Iterator[tuple[_Table, Seed]]:
    """Yield each seed with its table. They share buffers, so each is valid only until the next."""
    bits = max(18, len(windows).bit_length() + 1)
    bounds, numbers = np.empty((1 << bits) + 1, np.uint32), np.empty(len(windows), np.uint32)
    table = _Table(bounds, np.empty_like(windows), numbers, 64 - bits)
    for seed in seeds(problem):
        bounds[:] = 0
        _fill_table(table, seed, windows, partnered)
        yield table, seed


def _excerpt(codes: Codes, starts: Array, length: int, gap: int) -> Codes:
    """Return the `length` letters from each sorted start, with `gap` BREAKs at each omission."""
    apart = np.flatnonzero(np.diff(starts) > length + gap)
    firsts = np.append(starts[:1], starts[apart + 1]).clip(0).tolist()
    stops = (np.append(starts[apart], starts[-1:]) + length).clip(0).tolist()
    breaks = np.full(gap, BREAK, np.uint8)
    parts = (part for a, b in zip(firsts, stops, strict=True) for part in (codes[a:b], breaks))
    return np.concatenate([codes[:0], *parts])


def _match(problem: Problem, windows: Array, codes: Codes, threads: int) -> tuple[Array, Codes]:
    """Return which windows have a partner in a sequence, and an excerpt of it with those sites."""
    margin, reach = 4 * problem.d, problem.l + 5 * problem.d
    text = pack_texts([codes], problem.both_strands, problem.d + 1).codes
    frames, partnered = np.zeros(len(text) + margin, bool), np.zeros(len(windows), bool)
    padded = np.pad(text, (margin, reach))
    for table, seed in _tables(problem, windows, partnered):
        run_all(
            lambda part: _join(table, seed, padded[part.start :], partnered, frames[part]),  # noqa: B023
            slices(len(frames), _FRAMES_PER_CALL),
            threads,
        )
    starts = np.flatnonzero(frames) - margin
    if problem.both_strands:
        starts = np.union1d(starts, len(text) - reach - starts)
    return partnered, _excerpt(codes, starts[starts < len(codes)], reach, problem.d + 1)


def _windows(codes: Codes, length: int) -> Array:
    windows = np.empty(len(codes) - length + 1, np.int64)
    _list_windows(codes, length, windows)
    return windows


def partnered_parts(problem: Problem, threads: int) -> Problem:
    """Return a problem with the same motifs, in shorter sequences.

    A motif has a site in one of the first `spare` + 1 sequences, the anchors. Of a motif and its
    reverse complement, one lies on that forward strand.
    """
    usable = (codes for codes in problem.sequences.codes if len(codes) >= problem.shortest_site)
    sequences, anchors = sorted(usable, key=len), problem.spare + 1
    windows = np.concatenate([_windows(s, problem.shortest_site) for s in sequences[:anchors]])
    spare, excerpts = np.full(len(windows), problem.spare, np.int32), []
    for codes in sequences[anchors:] + sequences[:anchors]:
        partnered, excerpt = _match(problem, windows, codes, threads)
        excerpts.append(excerpt)
        spare -= ~partnered
        windows, spare = windows[spare >= 0], spare[spare >= 0]
    # The first excerpts were made for windows that have dropped out since.
    excerpts = [_match(problem, windows, excerpt, threads)[1] for excerpt in excerpts]
    return replace(problem, sequences=Sequences([""] * len(excerpts), excerpts, problem.alphabet))
