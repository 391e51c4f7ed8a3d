"""The motifs of any motif file as matrices, to draw or to compare."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ems.core.alphabet import ALPHABETS, DNA, IUPAC, PROTEIN, RNA, Alphabet, Array
from ems.core.errors import EmsError
from ems.core.matrix import Matrix
from ems.io.matrices import holds_matrices, parse_matrices, refuse_markup
from ems.io.text import PathLike, display_name, read_text
from ems.models.catalogue import MODELS, Motif
from ems.models.profile.gaps import Gap, profile_gaps
from ems.sites.motif_file import default_matrices, is_saved_set, read_motifs_as_written

_ASSUMED_SITES = 20
"""The number of sites assumed for a motif that has no counts, as in the matrix readers."""


class Drawn(NamedTuple):
    """What a logo shows."""

    matrix: Matrix
    gaps: list[Gap]
    sites: int | None
    """The number of sites, if the matrix holds plain counts."""


def _alphabet(motifs: list[Motif]) -> Alphabet:
    letters = {letter for motif in motifs for letter in motif.name.upper() if letter.isalpha()}
    if letters - {*IUPAC, *"ACGTUX"}:
        return PROTEIN
    return RNA if "U" in letters and "T" not in letters else DNA


def _frequencies(motif: Motif, alphabet: Alphabet) -> Array:
    shape = MODELS[motif.kind].shape
    assert shape is not None, "matrices are read as they are"
    return shape(motif, alphabet)


def _drawn_by_discovery(path: PathLike) -> dict[str, Matrix]:
    """Return the matrices beside discovery's table, by motif. They show how its sites vary."""
    file = Path(path).with_name("motifs.meme")
    with suppress(EmsError):
        matrices = parse_matrices(read_text(file), str(file))
        return {matrix.identifier.partition("-")[2]: matrix for matrix in matrices}
    return {}


def read_shapes(path: PathLike, alphabet: str | None = None) -> list[Matrix]:
    """Read motifs as matrices.

    A string or a pattern gets equal frequencies for the letters that each position allows.
    """
    if (matrices := default_matrices(path)) is not None:
        return matrices
    text, origin = read_text(path), display_name(path)
    refuse_markup(text, origin)
    if not is_saved_set(text) and holds_matrices(text):
        matrices = parse_matrices(text, origin)
        if alphabet and ALPHABETS[alphabet].size != matrices[0].alphabet.size:
            raise EmsError(f"{origin}: these matrices are not for {alphabet}; leave out --alphabet")
        return (
            [m._replace(alphabet=ALPHABETS[alphabet]) for m in matrices] if alphabet else matrices
        )
    found = read_motifs_as_written(text, path)
    drawn = _drawn_by_discovery(path) if found.strand else {}
    if not alphabet and all(motif.name in drawn for motif in found.motifs):
        return [
            drawn[motif.name]._replace(identifier="", name=motif.name) for motif in found.motifs
        ]
    letters = ALPHABETS[alphabet] if alphabet else _alphabet(found.motifs)
    names = [label[0] for label in found.labels] or [motif.name for motif in found.motifs]
    try:
        shapes = [_frequencies(motif, letters) for motif in found.motifs]
    except EmsError as error:
        raise EmsError(f"{origin}: {error}") from None
    if any(shape.shape[1] != letters.size for shape in shapes):
        raise EmsError(f"{origin}: not all of these motifs are for {letters.name}; give --alphabet")
    return [Matrix("", n, _ASSUMED_SITES * s, letters) for n, s in zip(names, shapes, strict=True)]


def read_drawn(path: PathLike, alphabet: str | None) -> Iterator[Drawn]:
    """Yield motifs as logos show them. Discovered ones look as they do in their report."""
    matrices, saved = read_shapes(path, alphabet), {}
    if default_matrices(path) is None and Path(path).is_file() and _drawn_by_discovery(path):
        with suppress(EmsError), warnings.catch_warnings(action="ignore"):
            saved = {m.name: m for m in read_motifs_as_written(read_text(path), path).motifs}
    for matrix in matrices:
        if (motif := saved.get(matrix.name)) and (profile_of := MODELS[motif.kind].profile):
            counts = (profile := profile_of(motif)).frequencies[profile.usual]
            yield Drawn(matrix._replace(counts=counts), profile_gaps(profile), None)
        else:
            yield Drawn(matrix, [], matrix.sites if motif else None)
