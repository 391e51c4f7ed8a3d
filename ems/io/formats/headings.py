"""Tell a heading from a sequence. Many words are also peptides."""

import re
from collections.abc import Sequence


def whole_words(words: str) -> re.Pattern[str]:
    """Return a pattern that finds any of some words in a heading, also in one like `targetSeq`."""
    # A peptide may have one lowercase letter, to mark a modified residue, but hardly three.
    before = "(?:(?<![A-Za-z])|(?<=[a-z]{3})(?=[A-Z]))"
    after = "(?:(?![A-Za-z])|(?<=[a-z]{2})(?=[A-Z][a-z]))"
    return re.compile(f"{before}(?i:(?:{words})s?){after}")


SEQUENCE_WORDS = whole_words(
    "seq|sequence|peptide|phosphopeptide|epitope|window|oligo|primer|probe|guide|spacer|motif"
    "|(?:c|m|sg|g)?[dr]na|utr|protein|read|site|kmer"
)
_NUCLEOTIDES = re.compile(r"[ACGTUNacgtun]")


def nucleotide_fraction(text: str) -> float:
    return len(_NUCLEOTIDES.findall(text)) / max(1, sum(map(str.isalpha, text)))


def is_heading(text: str, below: Sequence[str]) -> bool:
    """Return whether a text names a column, or looks like prose above the sequences `below`."""
    if len(text) > 200 or not any(map(str.isalpha, text)):
        return False
    if SEQUENCE_WORDS.search(text) and (
        text.isalpha() or not text.isupper() or len(text.split()) < 3
    ):
        return True
    sample = "".join(below[:50])
    if not sample or nucleotide_fraction(text) >= 0.9:
        return False
    wordy = any(map(str.islower, text)) and not re.search(r"[a-z][A-Z]|[A-Z]{5}", text)
    return wordy and (sample.isupper() or nucleotide_fraction(sample) >= 0.9)
