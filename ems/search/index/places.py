"""Find the occurrences of a motif prefix by scanning the input.

An occurrence, called a `place` in the code, is a position at which the prefix ends, with the number
of edits left for the rest of the motif. It takes two 64-bit words:

    where   | text, 24 bits | position, 32 bits | plain, 1 bit | edits left, 6 bits |
    ahead   the nucleotides from that position on, two bits each, the first lowest

`plain` says that `ahead` is valid for the rest of the motif; otherwise letters are read from the
text. An occurrence list is sorted by text.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.problem import Problem
from ems.core.sequences import BREAK
from ems.kernels.jit import inline, kernel
from ems.kernels.rows import extend_rows, mark_letters, start_rows, undominated
from ems.kernels.simd import (
    WORDS,
    aligned_words,
    fill_block,
    load,
    load_word,
    lowest_bit,
    shift_right,
    store,
)

WHERE = 0
"""The index of an occurrence's first word."""
AHEAD = 1
"""The index of an occurrence's second word."""
EDITS = 63
"""The mask of the edits left in `where`."""
PLAIN = 64
"""The mask of the `plain` bit in `where`."""
POSITION = 7
"""The shift of the position in `where`."""
TEXT = 39
"""The shift of the text's number in `where`."""
AHEAD_LETTERS = 28
"""The number of nucleotides in `ahead` that can be relied on."""
CHUNK_WORDS = 64
"""The 64-bit words in one scanned chunk. Each chunk repeats the last word of the one before."""
_CHUNK_STEP = CHUNK_WORDS - 1


class Shape(NamedTuple):
    l: int
    d: int
    size: int
    indel: int
    """A mask that is -1 (all bits set) under edit distance, and 0 under Hamming distance."""
    quorum: int
    held_back: int
    """The number of edits that only the second half of a motif may use."""
    distinct: int
    """Only the first motif is reported under each prefix of this length."""


class Corpus(NamedTuple):
    """All texts concatenated, with enough BREAKs between them that no site spans two."""

    codes: Codes
    ends: Array
    """Text z has the positions up to ends[z], which lies midway to the next."""
    letters: Array
    """A chunk's row has a bit vector for each letter, for unknown ones, and for sites' starts."""
    packed: Codes
    """The nucleotides, four to a byte, with A for an unknown one. It is empty for proteins."""


@kernel
def _describe(corpus: Corpus, shape: Shape, rows: Array) -> None:
    chunks, size = len(corpus.letters), shape.size
    for chunk in range(chunks):
        text, marks = corpus.codes[64 * _CHUNK_STEP * chunk :], corpus.letters[chunk]
        mark_letters(text[: 64 * CHUNK_WORDS], size, marks, 0, CHUNK_WORDS)
        start_rows(
            text[: 64 * CHUNK_WORDS + shape.l - 1],
            shape.l,
            0,
            shape.indel != 0,
            rows,
            0,
            CHUNK_WORDS,
        )
        for word in range(CHUNK_WORDS):
            known = 0
            for letter in range(size):
                known |= marks[letter * CHUNK_WORDS + word]
            marks[size * CHUNK_WORDS + word] = ~known
            marks[(size + 1) * CHUNK_WORDS + word] = rows[word]
    for byte in range(len(corpus.packed)):
        for i in range(4):
            code = corpus.codes[4 * byte + i]
            corpus.packed[byte] |= (code if code < 4 else 0) << 2 * i


def make_corpus(problem: Problem, shape: Shape) -> Corpus:
    texts, reach = problem.texts, problem.d + 1
    # The first word is padding, since a chunk reports no occurrence in its own first word.
    starts = 64 + texts.bounds + 2 * reach * np.arange(len(texts.bounds))
    chunks = int(starts[-1]) // (64 * _CHUNK_STEP) + 1
    codes = np.full(64 * (_CHUNK_STEP * chunks + 4), BREAK, np.uint8)
    for z, start in enumerate(starts[:-1].tolist()):
        text = texts.text(z)
        codes[start : start + len(text)] = text
    ends = np.append(starts[1:-1] - reach, len(codes))
    packed = np.zeros(len(codes) // 4 if problem.alphabet.is_nucleic else 0, np.uint8)
    corpus = Corpus(codes, ends, aligned_words(chunks, (shape.size + 2) * CHUNK_WORDS), packed)
    _describe(corpus, shape, aligned_words(CHUNK_WORDS))
    return corpus


@inline
def _is_plain(corpus: Corpus, shape: Shape, chunk: int, word: int, bit: int, needed: int) -> int:
    """Return PLAIN if the `needed` letters from a position are known and fit in `ahead`, else 0."""
    if needed > AHEAD_LETTERS or shape.size != 4 or word + 1 == CHUNK_WORDS:
        return 0
    unknown = corpus.letters[chunk, shape.size * CHUNK_WORDS :]
    following = shift_right(unknown[word], bit) | unknown[word + 1] << 1 << (63 - bit)
    return 0 if following & ((1 << needed) - 1) else PLAIN


@kernel
def list_places(corpus: Corpus, shape: Shape, prefix: Codes, rows: Array, places: Array) -> int:
    """Write a prefix's occurrences to `places`, and return their number, even if not all fit.

    rows     (2, d + 1, CHUNK_WORDS), flat, scratch
    places   (room, 2)
    """
    d, flat, count, text = shape.d - shape.held_back, corpus.letters, 0, 0
    level, needed = (d + 1) * CHUNK_WORDS, shape.l - len(prefix) + shape.d
    for chunk in range(len(corpus.letters)):
        marks, old = chunk * (shape.size + 2) * CHUNK_WORDS, 0
        for row in range(0, level, CHUNK_WORDS):
            for word in range(0, CHUNK_WORDS, WORDS):
                store(rows, row + word, load(flat, marks + (shape.size + 1) * CHUNK_WORDS + word))
        for letter in prefix:
            at = marks + letter * CHUNK_WORDS
            extend_rows(rows, old, level - old, flat, at, CHUNK_WORDS, d, fill_block(shape.indel))
            old = level - old
        for word in range(1, CHUNK_WORDS):
            ends = cheaper = 0
            for row in range(old + word, old + level, CHUNK_WORDS):
                ends |= undominated(rows[np.uint64(row)], cheaper, shape.indel)
                cheaper = rows[np.uint64(row)]
            while ends:
                bit, left = lowest_bit(ends), -1
                ends &= ends - 1
                for row in range(old + word, old + level, CHUNK_WORDS):
                    left += rows[np.uint64(row)] >> bit & 1
                position = 64 * (_CHUNK_STEP * chunk + word) + bit
                while position >= corpus.ends[text]:
                    text += 1
                if count < len(places):
                    plain = _is_plain(corpus, shape, chunk, word, bit, needed)
                    places[count, WHERE] = text << TEXT | position << POSITION | plain | left
                    if len(corpus.packed):
                        ahead = load_word(corpus.packed, position >> 2)
                        places[count, AHEAD] = shift_right(ahead, 2 * (position & 3))
                count += 1
    return count
