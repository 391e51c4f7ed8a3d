"""UCSC's 2bit genomes, through Biopython."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ems.core.errors import EmsError
from ems.io.formats.letters import Fragment
from ems.io.text import PathLike

_SIGNATURES = (b"\x43\x27\x41\x1a", b"\x1a\x41\x27\x43")
_BLOCK = 1 << 20


def is_two_bit(path: PathLike) -> bool:
    """Return whether a file is 2bit. A pipe never is, and cannot be looked into without loss."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(4) in _SIGNATURES
    except OSError:
        return False


def _check_head(file: Any, path: PathLike) -> None:
    """Check a 2bit header, since a damaged count makes Biopython loop or exhaust memory."""
    head = file.read(16)
    order: Any = "little" if head[:4] == _SIGNATURES[0] else "big"
    if int.from_bytes(head[4:8], order) == 1:
        raise EmsError(
            f"{path}: this is 2bit of version 1, for genomes over 4 Gb, which ems cannot read; "
            "convert it to FASTA with twoBitToFa"
        )
    if 21 * int.from_bytes(head[8:12], order) > Path(path).stat().st_size:
        raise ValueError("it has no room for its sequences")
    file.seek(0)


@contextmanager
def open_two_bit(path: PathLike) -> Iterator[dict[str, Any]]:
    """Open a 2bit file as `Seq`s, which read their letters only when they are sliced."""
    from Bio import SeqIO

    with Path(path).open("rb") as file:
        try:
            _check_head(file, path)
            yield {record.id: record.seq for record in SeqIO.parse(file, "twobit")}
        except EmsError:
            raise
        except (MemoryError, RuntimeError, ValueError) as error:
            raise EmsError(
                f"{path}: this 2bit file cannot be read ({error}); download it again, or give FASTA"
            ) from None


def read_two_bit(path: PathLike) -> Iterator[Fragment]:
    with open_two_bit(path) as chromosomes:
        for name, letters in chromosomes.items():
            yield Fragment(name)
            for start in range(0, len(letters), _BLOCK):
                yield Fragment(None, bytes(letters[start : start + _BLOCK]))
