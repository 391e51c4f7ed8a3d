"""Suffix sets without tables, for nucleotides under Hamming distance.

With two bits a letter, the Hamming ball of radius r around a k-mer is that k-mer XOR a fixed list
of offsets. So every position shares one small list, which stays in the L1 cache.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, numbered_words
from ems.kernels.jit import inline
from ems.kernels.simd import WORDS, load, store

BLOCK_LETTERS = 4
"""The number of final letters of a suffix that choose a bit within a SIMD block."""


class Balls(NamedTuple):
    offsets: Array
    """XOR offsets between blocks, in words, ordered by how many letters they change."""
    starts: Array
    """offsets[starts[w]:starts[w + 1]] change exactly w letters."""
    blocks: Array
    """blocks[r, centre] is the bitset of the 4-mers within r of a centre."""


@cache
def make_balls(suffix_length: int) -> Balls:
    stem = suffix_length - BLOCK_LETTERS
    changed = np.count_nonzero(numbered_words(np.arange(4**stem), stem, 4), axis=1)
    offsets = (np.argsort(changed, kind="stable") * WORDS).astype(np.uint32)
    starts = np.cumsum([0, *np.bincount(changed)]).astype(np.uint32)
    tips = numbered_words(np.arange(4**BLOCK_LETTERS), BLOCK_LETTERS, 4)
    distances = (tips[:, None] != tips[None]).sum(axis=2)
    within = distances <= np.arange(BLOCK_LETTERS + 1)[:, None, None]
    return Balls(offsets, starts, np.packbits(within, axis=2, bitorder="little").view(np.int64))


@inline
def number_suffixes(text: Codes, length: int, centres: Array) -> None:
    """Set centres[j] to the number of the k-mer text[j:j + length]."""
    number = 0
    for j in range(len(text) - 1, -1, -1):
        number = number >> 2 | (text[j] & 3) << 2 * (length - 1)
        centres[j] = number


@inline
def add_ball(seen: Array, balls: Balls, centre: int, radius: int) -> None:
    home, tip = (centre >> 8) * WORDS, centre & 255
    for changed in range(min(radius + 1, len(balls.starts) - 1)):
        block = load(balls.blocks, (min(radius - changed, BLOCK_LETTERS) * 256 + tip) * WORDS)
        for index in range(balls.starts[changed], balls.starts[changed + 1]):
            at = home ^ balls.offsets[index]
            store(seen, at, load(seen, at) | block)
