"""The motifs to scan for, from a file: strings, matrices, or what discovery saved."""

import difflib
import logging
import os
import re
from collections import defaultdict
from pathlib import Path

from ems.core.alphabet import RNA, Array
from ems.core.errors import EmsError, some_names, warn
from ems.core.matrix import Matrix
from ems.enrichment.statistics import SIGNIFICANT
from ems.io.matrices import holds_matrices, parse_matrices, refuse_markup
from ems.io.matrices.jaspar import read_jaspar
from ems.io.numbers import decimal_mark, number
from ems.io.patterns import Row, parse_patterns
from ems.io.text import PathLike, display_name, read_text
from ems.models.catalogue import MODELS, STORAGE, Motif
from ems.models.matrix.motif import MatrixMotif
from ems.models.pattern.motif import PatternMotif, is_pattern
from ems.models.saved import MotifSet, from_json
from ems.models.strings.motif import StringMotif
from ems.sites.background import Background

_LOG = logging.getLogger(__name__)
SAVED_FILE = "motifs.json"
_DEFAULT_PVALUE = 1e-4


def _saved_beside(path: PathLike) -> MotifSet:
    """Return the motifs that `ems discover` saved beside its table, even if either was renamed."""
    for file in (Path(path).with_suffix(".json"), Path(path).parent / SAVED_FILE):
        if file.is_file() and file != Path(path):
            return from_json(read_text(file), str(file))
    return MotifSet([], scored=True)


def written_motif(text: str, d: int) -> Motif:
    """Return a string, or a pattern if it has more than letters."""
    if not is_pattern(text):
        return StringMotif(text.upper(), d)
    pattern = PatternMotif(text.strip())
    if d:
        raise EmsError(f"the pattern {text[:80]!r} takes no edits; give a d of 0, or widen it")
    return pattern


def _row_motif(row: Row, d: int | None, saved: dict[tuple[str, str], Motif]) -> Motif:
    """Return a row's motif. A string is built from the row, and other models come from `saved`."""
    name, cells, kind = row.letters.upper(), row.cells, row.cells.get("model", "")
    if kind in STORAGE and kind != StringMotif.kind and d is None:
        if (kind, name) not in saved:
            raise EmsError(
                f"{row.place}: the {kind} {name} is kept in the {SAVED_FILE} that discover wrote "
                "with this table; put that beside it, or give -d to scan for the string alone"
            )
        return saved[kind, name]
    allowed = str(cells.get("d", 0 if is_pattern(name) else "") if d is None else d)
    if not name:
        raise EmsError(f"{row.place}: the row has no motif; fill it in, or delete it")
    if not allowed.removeprefix("-").isdecimal() or len(allowed) > 9:
        raise EmsError(f"{row.place}: the edits allowed are not given; add -d, such as -d 0")
    hamming = "model" in cells and cells.get("metric") == "hamming" and d is None
    try:
        motif = written_motif(row.letters, int(allowed))
        return motif.without_indels() if hamming else motif
    except EmsError as error:
        raise EmsError(f"{row.place}: {error}") from None


def _evalue(row: Row) -> float:
    """Return the E-value of a table's row, or 0 if it has none."""
    text = row.cells.get("evalue", "")
    return number(text, decimal_mark([text]) or ".") or 0


def significant_only(found: MotifSet) -> MotifSet:
    """Leave out discovery's non-significant candidates, unless there is nothing else."""
    kept = [index for index, evalue in enumerate(found.evalues) if evalue < SIGNIFICANT]
    if len(kept) == len(found.evalues):
        return found
    if not kept:
        warn(
            f"none of these motifs is significant (E < {SIGNIFICANT}), so their sites may be chance"
        )
        return found
    _LOG.info("only the %d significant motifs are used; --all-motifs takes the rest too", len(kept))
    labels = tuple(found.labels[index] for index in kept) if found.labels else ()
    return found._replace(motifs=[found.motifs[index] for index in kept], labels=labels, evalues=())


def _listed(text: str, path: PathLike, d: int | None) -> MotifSet:
    rows = list(parse_patterns(text, path))
    discovered = any(row.cells.get("model") in STORAGE for row in rows)
    found = _saved_beside(path) if discovered else MotifSet([])
    if discovered and not found.motifs:
        warn(f"{path}: with no {SAVED_FILE} beside it, only --strand both scans both strands")
    return _set_of(rows, found, d)


def _set_of(rows: list[Row], found: MotifSet, d: int | None) -> MotifSet:
    """Return the motifs of some rows. `found` is what discovery saved beside them."""
    saved = {(motif.kind, motif.name): motif for motif in found.motifs}
    motifs = {(row.name, row.letters.upper()): _row_motif(row, d, saved) for row in rows}
    named = any(name for name, _ in motifs)
    labels = tuple((name or letters,) for name, letters in motifs if named)
    # Of rows with one motif, the first and so the best counts.
    evalues = {(row.name, row.letters.upper()): _evalue(row) for row in reversed(rows)}
    return found._replace(
        motifs=list(motifs.values()), labels=labels, evalues=tuple(map(evalues.__getitem__, motifs))
    )


def _matrix_set(
    matrices: list[Matrix], d: int | None, pvalue: float | None, background: Array
) -> MotifSet:
    strand = "forward" if matrices[0].alphabet == RNA else None
    how = MotifSet([], strand, scored=True, labels=tuple((m.name, m.identifier) for m in matrices))
    if d is not None:
        warn("with -d, each matrix stands for its most likely string; leave it out to use scores")
        return how._replace(motifs=[StringMotif(matrix.likeliest, d) for matrix in matrices])
    pvalue = pvalue or _DEFAULT_PVALUE
    motifs = [MatrixMotif(m, background, pvalue) for m in matrices]
    pairs = zip(matrices, motifs, strict=True)
    if short := [
        f"{m.name} ({motif.best_pvalue:.1e})" for m, motif in pairs if not motif.can_match
    ]:
        warn(
            f"these matrices can have no site, as even their best string has a p-value over "
            f"{pvalue:g}; raise --pvalue for them: {some_names(short)}"
        )
    return how._replace(motifs=[*motifs])


def check_thresholds(d: int | None, pvalue: float | None, gc: float | None) -> None:
    if pvalue is not None and not (isinstance(pvalue, int | float) and 0 < pvalue <= 1):
        raise EmsError(f"the p-value is {pvalue!r}; give one above 0 and up to 1, such as 1e-4")
    if gc is not None and not (isinstance(gc, int | float) and 0.01 <= gc <= 0.99):
        raise EmsError(f"the GC content is {gc!r}; give a fraction from 0.01 to 0.99, such as 0.41")
    if d is not None and (pvalue or gc):
        raise EmsError("-d is for strings, and --pvalue and --gc are for matrices; leave one out")


def with_thresholds(found: MotifSet, pvalue: float | None, background: Background) -> MotifSet:
    """Return motifs other than matrices, with their thresholds set by any p-value."""
    if background.gc is not None or background.choice is not None:
        option = "--background" if background.gc is None else "--gc"
        raise EmsError(f"{option} is for matrices, and these motifs are not; leave it out")
    if pvalue is None:
        return found
    setters = [(MODELS[motif.kind].at_pvalue, motif) for motif in found.motifs]
    if not any(at_pvalue for at_pvalue, _ in setters):
        raise EmsError("--pvalue is for matrices and profiles, and these are strings; use -d")
    motifs = [at_pvalue(motif, pvalue) if at_pvalue else motif for at_pvalue, motif in setters]
    return found._replace(motifs=motifs)


def default_matrices(path: PathLike) -> list[Matrix] | None:
    """Return the matrices that `jaspar` or `jaspar:CTCF,MA0139` stand for, or None for a file."""
    collection, _, names = os.fspath(path).partition(":")
    if collection.lower() != "jaspar" or Path(path).is_file():
        return None
    if not (jaspar := read_jaspar()):
        raise EmsError("JASPAR is not installed; `pip install pyjaspar`, or give a file of motifs")
    if not names.strip():
        return jaspar[1]
    by_name = defaultdict(list)
    for matrix in jaspar[1]:
        for spelling in {matrix.name, matrix.identifier, matrix.identifier.partition(".")[0]}:
            by_name[spelling.upper()].append(matrix)
    chosen: dict[str, Matrix] = {}
    for name in filter(None, (name.strip().upper() for name in names.split(","))):
        if name not in by_name:
            close = difflib.get_close_matches(name, sorted(by_name), 3)
            advice = f"did you mean {' or '.join(close)}?" if close else "give a name or an id"
            raise EmsError(f"{jaspar[0]} has no matrix {name[:60]!r}; {advice}")
        if len(by_name[name]) > 1:
            each = ", ".join(
                f"{m.identifier} of {m.species or 'no species'}" for m in by_name[name]
            )
            warn(f"{name} has several matrices, and all are used: {each}; give an id to choose")
        chosen |= {matrix.identifier: matrix for matrix in by_name[name]}
    return [*chosen.values()] or jaspar[1]


def is_saved_set(text: str) -> bool:
    """Return whether a text is JSON. A pattern may start with a brace too, as in {P}-x-S."""
    return re.match(r"\s*\{(?![A-Za-z]+\})", text) is not None


def _with_motifs(found: MotifSet, path: PathLike) -> MotifSet:
    if not found.motifs:
        raise EmsError(f"{display_name(path)}: no motifs found; write one a line")
    return found


def read_motifs_as_written(text: str, path: PathLike) -> MotifSet:
    """Read strings, patterns or discovered motifs, for their letters alone."""
    if is_saved_set(text):
        return _with_motifs(from_json(text, display_name(path)), path)
    rows = list(parse_patterns(text, path))
    discovered = any(row.cells.get("model") in STORAGE for row in rows)
    rows = [row._replace(cells={**row.cells, "d": "0"}) for row in rows]
    return _with_motifs(
        _set_of(rows, _saved_beside(path) if discovered else MotifSet([]), None), path
    )


def read_motif_file(
    path: PathLike, d: int | None, pvalue: float | None, background: Background
) -> MotifSet:
    """Read the motifs to scan for. With `d`, every one is a string with up to `d` edits."""
    if (matrices := default_matrices(path)) is not None:
        return _matrix_set(matrices, d, pvalue, background.shares(matrices[0].alphabet, ""))
    text, origin = read_text(path), display_name(path)
    refuse_markup(text, origin)
    if is_saved_set(text):
        found = from_json(text, origin)
        if d is not None:
            found = found._replace(motifs=[StringMotif(motif.name, d) for motif in found.motifs])
    elif holds_matrices(text):
        matrices = parse_matrices(text, origin)
        return _matrix_set(matrices, d, pvalue, background.shares(matrices[0].alphabet, text))
    else:
        found = _listed(text, path, d)
    return with_thresholds(_with_motifs(found, path), pvalue, background)
