"""Check that what a file holds can be counts or frequencies of our letters, in any format."""

import re

import numpy as np

from ems.core.alphabet import ALPHABETS, DNA, Array
from ems.core.errors import EmsError

DINUCLEOTIDES = DNA.size**2
ROUNDING = 0.02
"""The fraction by which sums may differ and still count as equal."""
_COARSE_ROUNDING = 0.25
"""The same tolerance for frequencies with one decimal place."""
_LARGEST_SCORE = 20
"""An upper bound on energies, bits and log-odds. Weighted counts usually exceed it."""
_MIN_ENERGY_WIDTH = 6
"""The minimum width at which a single 0 at every position suggests energies, and not chance."""
_DINUCLEOTIDE_LABELS = re.compile(r"\bAA\b[^A-Z]{1,5000}\bAC\b[^A-Z]{1,5000}\bAG\b[^A-Z]+\bA[TU]\b")
_AS_COUNTS = "give the matrix as counts or frequencies"


def unevenness(table: Array) -> float:
    """Return how much the sums of the rows differ, as a fraction of the largest."""
    sums = table.sum(axis=1)
    return float(np.ptp(sums) / max(sums.max(), 1e-9))


def counts_up(numbers: Array) -> bool:
    """Return whether these are 0, 1, 2 ... or 1, 2, 3 ..., as positions are."""
    return len(numbers) > 1 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def dinucleotides_error(place: str) -> EmsError:
    """Return the error for a dinucleotide matrix."""
    return EmsError(
        f"{place}: this is a matrix of dinucleotides, which ems does not read; give one of single "
        "letters"
    )


def refuse_labelled_dinucleotides(text: str, origin: str) -> None:
    """Refuse a file whose rows or columns are labelled AA, AC, AG and so on."""
    if _DINUCLEOTIDE_LABELS.search(text):
        raise dinucleotides_error(origin)


def wrong_letters_error(letters: str, place: str) -> EmsError:
    """Return the error for a matrix whose letters, if it names them, are no alphabet of ours."""
    for alphabet in ALPHABETS.values():
        missing = sorted(set(alphabet.letters) - set(letters))
        if set(letters) < set(alphabet.letters) and len(missing) <= alphabet.size // 2:
            return EmsError(
                f"{place}: the matrix has no numbers for {' or '.join(missing)}; check that the "
                "file is whole"
            )
    return EmsError(
        f"{place}: a matrix needs one row or column for each of A, C, G and T, or for each of "
        "the 20 amino acids; check that the file is whole"
    )


def as_counts_or_frequencies(table: Array, place: str) -> Array:
    """Return a table of (positions, letters), converted if it has relative affinities.

    Each position counts the same sites, so sums that differ are the sign of other numbers.
    """
    sums = table.sum(axis=1, keepdims=True)
    if unevenness(table) <= ROUNDING or np.allclose(sums, 1, atol=_COARSE_ROUNDING):
        return table
    if len(table) > DNA.size and any(map(counts_up, table.T)):
        raise EmsError(
            f"{place}: the numbers of one letter count the positions, so a letter is missing; "
            "check that the file is whole"
        )
    if np.allclose(table.max(axis=1), 1):
        return np.asarray(table / sums)
    # Sites that end early leave fewer counts in the flanks, but most positions have them all.
    is_mostly_full = np.median(sums) >= (1 - ROUNDING) * sums.max() > np.log2(table.shape[1])
    if table.max() > _LARGEST_SCORE or is_mostly_full:
        return table
    zeros, is_whole = (table == 0).sum(axis=1), (table % 1 == 0).all()
    if (zeros.all() and not is_whole) or (len(table) >= _MIN_ENERGY_WIDTH and (zeros == 1).all()):
        raise EmsError(
            f"{place}: every position has a 0 and their sums differ, so these look like binding "
            f"energies; {_AS_COUNTS}"
        )
    if not is_whole and unevenness(table) > _COARSE_ROUNDING:
        raise EmsError(
            f"{place}: the positions add up to between {sums.min():.3g} and {sums.max():.3g}, so "
            f"these are scores or bits, or a number is wrong; {_AS_COUNTS}"
        )
    return table
