"""The motifs to scan for, from a file."""

import re
from collections.abc import Iterator
from pathlib import Path

from ems.core.errors import EmsError, warn
from ems.io.text import PathLike, read_lines
from ems.models.catalogue import Motif
from ems.models.saved import MotifSet, from_json
from ems.models.strings import StringMotif

SAVED_FILE = "motifs.json"


def _is_matrix_row(line: str) -> bool:
    """Numbers, with at most a letter before and after them."""
    fields = re.split(r"[\s,:|\[\]]+", line.strip(" \t]"))
    numbers = sum(bool(re.fullmatch(r"-?[\d.]+(e-?\d+)?", field)) for field in fields)
    return (
        numbers >= 2
        and all(len(f) == 1 or not f.isalpha() for f in fields)
        and line[0] not in ">#;"
    )


def _rows(lines: list[str], path: PathLike) -> Iterator[tuple[int, dict[str, str]]]:
    """Motifs one a line, in FASTA, or in a table with a `motif` column. With their line numbers."""
    header, started = ["motif"], False
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if not fields or fields[0][0] in ">#;":
            continue
        if not started and "motif" in fields:
            header = fields
        elif len(header) == 1 and any(field.isalpha() for field in fields[1:2]):
            raise EmsError(
                f"{path}, line {number}: two words could be the motif; head its column `motif`"
            )
        else:
            yield number, dict(zip(header, fields, strict=False))
        started = True


def _saved_beside(path: PathLike) -> MotifSet:
    """What `ems discover` left beside its table, whether one or both have been renamed."""
    for file in (Path(path).with_suffix(".json"), Path(path).parent / SAVED_FILE):
        if file.is_file() and file != Path(path):
            return from_json("\n".join(read_lines(file)), str(file))
    return MotifSet([], scored=True)


def _row_motif(row: dict[str, str], d: int | None, profiles: dict[str, Motif], place: str) -> Motif:
    name = row.get("motif", "").upper()
    if row.get("model") == "profile" and d is None:
        if name not in profiles:
            raise EmsError(
                f"{place}: the profile {name} is kept in the {SAVED_FILE} that discover wrote "
                "with this table; put that beside it, or give -d to scan for the string alone"
            )
        return profiles[name]
    allowed = str(row.get("d", "") if d is None else d)
    if not name or not allowed.removeprefix("-").isdecimal():
        raise EmsError(f"{place}: no motif or no d for it; give -d")
    hamming = "model" in row and row.get("metric") == "hamming" and d is None
    return StringMotif(name, int(allowed), not hamming)


def read_motif_file(path: PathLike, d: int | None) -> MotifSet:
    """With `d`, every motif is taken as a string with so many edits."""
    lines = list(read_lines(path))
    if "".join(lines[:5]).lstrip().startswith("{"):
        found = from_json("\n".join(lines), str(path))
        motifs: list[Motif] = [m if d is None else StringMotif(m.name, d) for m in found.motifs]
    else:
        if any(line.startswith("MEME version") or _is_matrix_row(line) for line in lines[:200]):
            raise EmsError(f"{path}: matrices cannot be scanned for; give motifs.tsv, or strings")
        rows = list(_rows(lines, path))
        discovered = any(row.get("model") in ("profile", "string") for _, row in rows)
        found = _saved_beside(path) if discovered else MotifSet([])
        profiles = {motif.name: motif for motif in found.motifs if motif.kind == "profile"}
        listed = (_row_motif(row, d, profiles, f"{path}, line {number}") for number, row in rows)
        motifs = list({motif.name: motif for motif in listed}.values())
        if discovered and not found.motifs:
            warn(f"{path}: with no {SAVED_FILE} beside it, only --strand both scans both strands")
    if not motifs:
        raise EmsError(f"{path}: no motifs found; write one a line")
    return found._replace(motifs=motifs)
