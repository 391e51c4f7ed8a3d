"""From a block of numbers to a matrix: which way it runs, and which letters it is for."""

import re

import numpy as np

from ems.core import limits
from ems.core.alphabet import ALPHABETS, DNA, PROTEIN, Array
from ems.core.errors import EmsError, warn
from ems.core.matrix import Matrix
from ems.io.matrices.blocks import Block
from ems.io.matrices.kinds import (
    DINUCLEOTIDES,
    ROUNDING,
    as_counts_or_frequencies,
    counts_up,
    dinucleotides_error,
    unevenness,
    wrong_letters_error,
)
from ems.io.reader import plain_title

_USUAL_SITES = 20
"""The number of sites that MEME's format assumes for frequencies that come with no count."""
_SIZES = {alphabet.size: alphabet for alphabet in (DNA, PROTEIN)}


def _has_dinucleotides(table: Array) -> bool:
    """Return whether a side of 16 is dinucleotides, and not the positions of an ordinary matrix."""
    for way in (table, table.T):
        if way.shape[1] == DINUCLEOTIDES:
            adds_up = unevenness(way) < ROUNDING <= unevenness(way.T)
            return len(way) != DNA.size and (adds_up or len(way) > PROTEIN.size)
    return False


def _by_position(table: Array, block: Block, place: str) -> tuple[Array, str]:
    """Return the table as (positions, letters), and those letters if the file names them."""
    if labels := "".join(row.letter for row in block.rows.values()):
        if len(labels) == len(table) - 1 and counts_up(table[0]):
            table = table[1:]  # The first row numbers the columns.
        if len(labels) < len(table):
            raise EmsError(f"{place}: some rows have a letter and some do not; label them all")
        # ENCODE labels each position with its consensus letter.
        lettered = any(sorted(labels) == list(each.letters) for each in ALPHABETS.values())
        spelled = np.allclose(table.sum(axis=1), 1, atol=0.01) and unevenness(table.T) > ROUNDING
        return (
            (table, "") if table.shape[1] == 4 and (spelled or not lettered) else (table.T, labels)
        )
    if _has_dinucleotides(table):
        raise dinucleotides_error(place)
    numbered = counts_up(table[:, 0])
    if table.shape[1] - 1 == len(block.letters) or (
        numbered and table.shape[1] == DNA.size + 1 and len(table) != DNA.size
    ):
        return table[:, 1:], block.letters
    if block.by_position:
        return table, block.letters
    is_jaspar = re.fullmatch(r"[A-Z]{2,4}\d{4}\.\d+", block.identifier)
    if block.by_letter or (len(table) == DNA.size and is_jaspar):
        return table.T, ""
    ways = [way for way in (table, table.T) if way.shape[1] in _SIZES] or [table]
    ways.sort(key=unevenness)
    if len(ways) == 2 and len(table) != len(table.T):
        # Twenty nucleotides are far likelier than four amino acids, unless only those add up.
        dna, protein = sorted(ways, key=lambda way: way.shape[1])
        return protein if unevenness(protein) < ROUNDING <= unevenness(dna) else dna, ""
    if len(ways) == 2 and unevenness(ways[1]) < 2 * unevenness(ways[0]) + ROUNDING:
        raise EmsError(
            f"{place}: either rows or columns could be the letters; start each row with its "
            "letter, or put `A C G T` above the columns"
        )
    return ways[0], ""


def _numbers(block: Block, place: str, origin: str) -> Array:
    if not block.rows:
        raise EmsError(f"{place}: a title has no counts or frequencies; add them or remove it")
    width = len(next(iter(block.rows.values())).numbers)
    for line, row in block.rows.items():
        if len(row.numbers) != width:
            raise EmsError(
                f"{origin}, line {line}: has {len(row.numbers)} numbers, and its matrix's first "
                f"row has {width}; check that the file is whole"
            )
        if min(row.numbers) < 0:
            raise EmsError(
                f"{origin}, line {line}: a number is negative, so these are scores; give the "
                "matrix as counts or frequencies"
            )
    if block.width not in (0, len(block.rows)):
        raise EmsError(
            f"{place}: has {len(block.rows)} rows for w= {block.width}; check the file is whole"
        )
    return np.array([row.numbers for row in block.rows.values()])


def orient_squares(blocks: list[Block]) -> None:
    """Give each 4 x 4 matrix the orientation that all the others in its file have."""
    shapes = [(len(b.rows), len(next(iter(b.rows.values())).numbers)) for b in blocks if b.rows]
    oblongs = [shape for shape in shapes if shape != (DNA.size, DNA.size)]
    if not oblongs:
        return
    for block in blocks:
        if len(block.rows) == DNA.size:
            block.by_position |= all(columns == DNA.size for _, columns in oblongs)
            block.by_letter = all(rows == DNA.size for rows, _ in oblongs) and (
                len(next(iter(block.rows.values())).numbers) == DNA.size
            )


def make_matrix(block: Block, default_name: str, origin: str) -> Matrix:
    place = f"{origin}, line {block.line}"
    table, letters = _by_position(_numbers(block, place, origin), block, place)
    named = (each for each in ALPHABETS.values() if list(each.letters) == sorted(letters))
    alphabet = next(named, None) if letters else _SIZES.get(table.shape[1])
    if not alphabet or alphabet.size != table.shape[1]:
        raise wrong_letters_error(letters, place)
    table = table[:, np.argsort(list(letters))] if letters else table
    positions = len(table)
    if not len(filled := np.flatnonzero(table.any(axis=1))):
        raise EmsError(f"{place}: the matrix is all zeros; remove it")
    if len(filled) < len(table):
        warn(
            f"{place}: positions that are all zeros are cut from the ends, and else take any letter"
        )
        table = table[filled[0] : filled[-1] + 1]
        table = np.where(
            table.any(axis=1, keepdims=True), table, table.sum() / len(filled) / alphabet.size
        )
    if len(table) > limits.MATRIX_COLUMNS:
        raise EmsError(f"{place}: a matrix has at most {limits.MATRIX_COLUMNS} positions; trim it")
    table = as_counts_or_frequencies(table, place)
    sums = table.sum(axis=1, keepdims=True)
    if np.allclose(sums, 1, atol=0.05):
        table = table / sums * (block.sites or _USUAL_SITES)
    identifier = " ".join(plain_title(block.identifier).split()) or plain_title(default_name)
    name, family, species = (" ".join(plain_title(t).split()) for t in (block.name, *block.notes))
    if name == str(positions):  # ATtRACT's titles end with the matrix's length.
        name = ""
    return Matrix(identifier, name or identifier, table, alphabet, family, species)
