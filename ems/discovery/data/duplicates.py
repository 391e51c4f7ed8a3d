"""Notice near-duplicate sequences, which count as independent evidence and are not."""

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.errors import some_names, warn
from ems.core.sequences import Sequences, join_sequences
from ems.kernels.threads import slices

_SAMPLED_WORDS = 2_000_000
_SHARED_FRACTION = 0.4  # of words; about 95% identity in DNA
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def _hashes(text: Codes, length: int) -> Array:
    hashes = np.zeros(max(0, len(text) - length + 1), np.uint64)
    for i in range(length):
        hashes += text[i : i + len(hashes)]
        hashes *= _MULTIPLIER
    return hashes


def word_hashes(text: Codes, length: int, alphabet: Alphabet) -> tuple[Array, Array]:
    """Of the words with no unknown letter, the same on both strands, and where each starts."""
    hashes = _hashes(text, length)
    if alphabet.is_nucleic:
        hashes = np.minimum(hashes, _hashes(reverse_complement(text), length)[::-1])
    unknown = np.concatenate([[0], np.cumsum(text >= alphabet.size)])
    starts = np.flatnonzero(unknown[length:] == unknown[: len(hashes)])
    return hashes[starts], starts


def _sampled_words(sequences: Sequences) -> tuple[Array, Array]:
    """Hashes of some words, and the sequence of each, in text order."""
    length = 18 if sequences.alphabet.is_nucleic else 8
    text, offsets = join_sequences(sequences.codes)
    step = np.uint64(1 + len(text) // _SAMPLED_WORDS)
    words, positions = [], []
    for part in slices(len(text), 1 << 18):
        chunk = text[part.start : part.stop + length - 1]
        hashes, starts = word_hashes(chunk, length, sequences.alphabet)
        kept = (hashes >> np.uint64(32)) % step == 0
        words.append(hashes[kept])
        positions.append(part.start + starts[kept])
    return np.concatenate(words), np.searchsorted(offsets, np.concatenate(positions), "right") - 1


def near_duplicates(sequences: Sequences) -> dict[str, str]:
    """Each sequence that shares much of its words with an earlier one, and that one."""
    words, owners = _sampled_words(sequences)
    _, first, index = np.unique(words, return_index=True, return_inverse=True)
    originals = owners[first][index]
    pairs, shared = np.unique((owners << 32 | originals)[originals != owners], return_counts=True)
    totals = np.bincount(owners, minlength=len(sequences))[pairs >> 32]
    close = pairs[shared >= np.maximum(3, _SHARED_FRACTION * totals)].tolist()
    return {sequences.names[pair >> 32]: sequences.names[pair & 0xFFFFFFFF] for pair in close}


def duplicate_warning(sequences: Sequences) -> str:
    """Warn if there are any, and return the warning for the report."""
    duplicates = near_duplicates(sequences)
    if not duplicates:
        return ""
    examples = some_names([f"{copy} (like {original})" for copy, original in duplicates.items()], 3)
    message = (
        f"near-duplicates make up {len(duplicates):,} of {len(sequences):,} sequences, which "
        f"inflates support and distorts E-values; consider removing them: {examples}"
    )
    warn(message)
    return message
