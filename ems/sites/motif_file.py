"""The motifs to scan for, from a file."""

from ems.core.errors import EmsError
from ems.io.text import PathLike, read_lines
from ems.models.catalogue import MODELS, Motif


def read_motif_file(path: PathLike, d: int | None, indels: bool) -> list[Motif]:
    """Motifs one a line, in FASTA, or in a table with a `motif` column and maybe a `d` column."""
    motifs: dict[str, int] = {}
    header: list[str] = []
    for number, line in enumerate(read_lines(path), 1):
        fields = line.split()
        if not fields or fields[0][0] in ">#;":
            continue
        if line.startswith("MEME version"):
            raise EmsError(f"{path}: matrices cannot be scanned for; give motifs.tsv, or strings")
        if not header and not motifs and "motif" in fields:
            header = fields
            continue
        row = dict(zip(header or ["motif"], fields, strict=False))
        allowed = str(row.get("d", "") if d is None else d)
        if "motif" not in row or not allowed.removeprefix("-").isdecimal():
            raise EmsError(f"{path}, line {number}: no motif or no d for it; give -d")
        motifs[row["motif"]] = int(allowed)
    if not motifs:
        raise EmsError(f"{path}: no motifs found; write one a line")
    return [MODELS["string"](motif.upper(), edits, indels) for motif, edits in motifs.items()]
