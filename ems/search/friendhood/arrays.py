"""Friendhood files: one sequence's motifs in order (docs/formats.md), after this header.

Version 1 holds plain numbers, and version 2 is packed as packed.py shows.
Numbers are little-endian, and the other bytes of the 64 are zero.

    offset  bytes
    0       8      EMSFRND and a line feed
    8       2      format version
    10      1      bytes a motif, unpacked
    11, 12  1, 1   l, d
    16      8      dna or rna, padded with zeros
    24      8      number of motifs
    32      8      version 2: the bytes of the whole file
    60      4      version 2: the CRC-32 of all that follows the header, and then of its first 60
"""

import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ems.core import limits
from ems.core.alphabet import ALPHABETS, Alphabet, Array, Motifs, numbered_words
from ems.core.errors import EmsError
from ems.io.atomic import atomic_output, is_stream
from ems.io.text import PathLike
from ems.search.friendhood.packed import PackedBody, PackedStretch, packed_body

PLAIN = 1
"""The format version with plain numbers."""
PACKED = 2
"""The format version with bit-packed gaps."""
_MAGIC = b"EMSFRND\n"
_FIELDS = struct.Struct("<8sHBBB3x8sQQ20x")
_CHECKSUM = struct.Struct("<I")
_HEADER_BYTES = _FIELDS.size + _CHECKSUM.size
_CHECKED_AT_ONCE = 1 << 18
_REMAKE = "make it again with `ems friendhood`"


def _item_type(l: int) -> np.dtype:
    return np.dtype("<u4" if l <= 16 else "<u8")


def spell(numbers: Array, l: int) -> Motifs:
    return numbered_words(numbers, l, 4)


class PlainStretch(NamedTuple):
    """Some consecutive motifs of a plain array."""

    numbers: Array

    @property
    def last(self) -> int:
        return int(self.numbers[-1])

    def motifs(self, near: Array | None = None) -> Array:
        return self.numbers


Stretch = PlainStretch | PackedStretch


@dataclass(frozen=True)
class ArrayFile:
    path: PathLike
    alphabet: Alphabet
    l: int
    d: int
    count: int
    packed: PackedBody | None

    def stretches(self, size: int) -> Iterator[Stretch]:
        """Yield about `size` motifs at a time.

        The file is read and not mapped, since mapped pages would count as this process's memory.
        """
        if self.packed:
            yield from self.packed.stretches(size)
            return
        item, last = _item_type(self.l), -1
        for first in range(0, self.count, size):
            offset = _HEADER_BYTES + first * item.itemsize
            block = np.fromfile(self.path, item, min(size, self.count - first), offset=offset)
            ordered = last < int(block[0]) and (block[1:] > block[:-1]).all()
            last = int(block[-1])
            if not ordered or last >= 4**self.l:
                raise EmsError(f"{self.path}: the array is damaged (not sorted motifs); {_REMAKE}")
            yield PlainStretch(block)

    def motifs(self, stretch: Stretch, near: Array | None = None) -> Array:
        """Return the motifs of a stretch. Those far from all of `near` may be left out."""
        return stretch.motifs(near).astype(_item_type(self.l), copy=False)


def write_array(
    path: PathLike, runs: Iterable[Array], alphabet: Alphabet, l: int, d: int, packed: bool = False
) -> int:
    """Write sorted runs of motifs, and return how many motifs they held."""
    if is_stream(path) or str(path).lower().endswith(".gz"):
        raise EmsError(f"{path}: an array must be seekable; name a plain file")
    item, count, checksum = _item_type(l), 0, 0

    def counted() -> Iterator[Array]:
        nonlocal count
        for run in runs:
            count += len(run)
            yield run

    with atomic_output(path) as file:
        file.seek(_HEADER_BYTES)
        if packed:
            for part in packed_body(counted()):
                file.write(part.data)
                checksum = zlib.crc32(part.data, checksum)
        else:
            for run in counted():
                file.write(run.astype(item).data)
        version, size = (PACKED, file.tell()) if packed else (PLAIN, 0)
        name = alphabet.name.encode()
        fields = _FIELDS.pack(_MAGIC, version, item.itemsize, l, d, name, count, size)
        file.seek(0)
        file.write(fields + _CHECKSUM.pack(zlib.crc32(fields, checksum) if packed else 0))
    return count


def _matches_its_checksum(path: PathLike, header: bytes) -> bool:
    checksum = 0
    with Path(path).open("rb") as file:
        file.seek(_HEADER_BYTES)
        while chunk := file.read(_CHECKED_AT_ONCE):
            checksum = zlib.crc32(chunk, checksum)
    return _CHECKSUM.pack(zlib.crc32(header[: _FIELDS.size], checksum)) == header[_FIELDS.size :]


def open_array(path: PathLike) -> ArrayFile:
    """Open a friendhood array.

    A packed array is checked whole at once, since one wrong bit would shift later motifs.
    """
    if not Path(path).is_file():
        raise EmsError(f"{path}: no such file; give the output of `ems friendhood`")
    with Path(path).open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if not header.startswith(_MAGIC):
        raise EmsError(f"{path}: not a friendhood array; give the output of `ems friendhood`")
    if len(header) < _HEADER_BYTES:
        raise EmsError(f"{path}: the array is truncated; {_REMAKE}")
    _, version, item_size, l, d, name, count, size = _FIELDS.unpack_from(header)
    if version not in (PLAIN, PACKED):
        raise EmsError(
            f"{path}: format version {version}, and this ems reads {PLAIN} and {PACKED}; "
            "upgrade ems"
        )
    alphabet = ALPHABETS.get(name.rstrip(b"\0").decode("latin-1"))
    sound = d < l <= limits.MOTIF_LENGTH and item_size == _item_type(l).itemsize
    if not sound or alphabet is None or not alphabet.is_nucleic:
        raise EmsError(f"{path}: the array's header is damaged; {_REMAKE}")
    expected = size if version == PACKED else _HEADER_BYTES + count * item_size
    actual = Path(path).stat().st_size
    if actual != expected:
        fault = "truncated" if actual < expected else "too long"
        raise EmsError(f"{path}: the array is {fault}, {actual:,} of {expected:,} bytes; {_REMAKE}")
    body = PackedBody(path, _HEADER_BYTES, size, count) if version == PACKED else None
    if body and not (_matches_its_checksum(path, header) and body.is_consistent()):
        raise EmsError(f"{path}: the array is damaged (it fails its checksum); {_REMAKE}")
    return ArrayFile(path, alphabet, l, d, count, body)
