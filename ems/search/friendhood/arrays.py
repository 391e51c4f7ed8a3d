"""Friendhood files: one sequence's motifs as a sorted array (docs/formats.md), after this header.

Numbers are little-endian, and the other bytes of the 64 are zero.

    offset  bytes
    0       8      EMSFRND and a line feed
    8       2      format version
    10      1      bytes a motif
    11, 12  1, 1   l, d
    16      8      dna or rna, padded with zeros
    24      8      number of motifs
"""

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ems.core import limits
from ems.core.alphabet import ALPHABETS, Alphabet, Array, Motifs, numbered_words
from ems.core.errors import EmsError
from ems.io.atomic import atomic_output, is_stream
from ems.io.text import PathLike
from ems.search.friendhood.sorted_sets import intersection

FORMAT_VERSION = 1
_MAGIC = b"EMSFRND\n"
_HEADER = struct.Struct("<8sHBBB3x8sQ32x")  # magic, version, item size, l, d, alphabet, count
_BUFFER_ITEMS = 1 << 23  # shared among all the arrays of an intersection
_LARGEST_BLOCK = 1 << 18
_REMAKE = "make it again with `ems friendhood`"


def _item_type(l: int) -> np.dtype:
    return np.dtype("<u4" if l <= 16 else "<u8")


def spell(numbers: Array, l: int) -> Motifs:
    return numbered_words(numbers, l, 4)


@dataclass(frozen=True)
class ArrayFile:
    path: PathLike
    alphabet: Alphabet
    l: int
    d: int
    count: int

    def blocks(self, size: int) -> Iterator[Array]:
        """Read, not mapped: mapped pages would count as this process's memory."""
        item, last = _item_type(self.l), -1
        for first in range(0, self.count, size):
            offset = _HEADER.size + first * item.itemsize
            block = np.fromfile(self.path, item, min(size, self.count - first), offset=offset)
            ordered = last < int(block[0]) and (block[1:] > block[:-1]).all()
            last = int(block[-1])
            if not ordered or last >= 4**self.l:
                raise EmsError(f"{self.path}: the array is damaged (not sorted motifs); {_REMAKE}")
            yield block


def write_array(path: PathLike, blocks: Iterable[Array], alphabet: Alphabet, l: int, d: int) -> int:
    if is_stream(path) or str(path).lower().endswith(".gz"):
        raise EmsError(f"{path}: an array must be seekable; name a plain file")
    item, count = _item_type(l), 0
    with atomic_output(path) as file:
        file.seek(_HEADER.size)
        for block in blocks:
            file.write(block.astype(item).data)
            count += len(block)
        file.seek(0)
        name = alphabet.name.encode()
        file.write(_HEADER.pack(_MAGIC, FORMAT_VERSION, item.itemsize, l, d, name, count))
    return count


def open_array(path: PathLike) -> ArrayFile:
    if not Path(path).is_file():
        raise EmsError(f"{path}: no such file; give the output of `ems friendhood`")
    with Path(path).open("rb") as file:
        header = file.read(_HEADER.size)
    if not header.startswith(_MAGIC):
        raise EmsError(f"{path}: not a friendhood array; give the output of `ems friendhood`")
    if len(header) < _HEADER.size:
        raise EmsError(f"{path}: the array is truncated; {_REMAKE}")
    _, version, item_size, l, d, name, count = _HEADER.unpack(header)
    if version != FORMAT_VERSION:
        raise EmsError(
            f"{path}: format version {version}, and this ems reads {FORMAT_VERSION}; upgrade ems"
        )
    alphabet = ALPHABETS.get(name.rstrip(b"\0").decode("latin-1"))
    sound = d < l <= limits.MOTIF_LENGTH and item_size == _item_type(l).itemsize
    if not sound or alphabet is None or not alphabet.is_nucleic:
        raise EmsError(f"{path}: the array's header is damaged; {_REMAKE}")
    expected, actual = _HEADER.size + count * item_size, Path(path).stat().st_size
    if actual != expected:
        fault = "truncated" if actual < expected else "too long"
        raise EmsError(f"{path}: the array is {fault}, {actual:,} of {expected:,} bytes; {_REMAKE}")
    return ArrayFile(path, alphabet, l, d, count)


def _intersect_two(left: Iterator[Array], right: Iterator[Array]) -> Iterator[Array]:
    members = next(right, None)
    for candidates in left:
        while len(candidates) and members is not None:
            if members[-1] >= candidates[0]:
                cut = int(np.searchsorted(candidates, members[-1], "right"))
                if len(common := intersection(candidates[:cut], members)):
                    yield common
                candidates = candidates[cut:]
            if len(candidates):
                members = next(right, None)


def intersect(arrays: Sequence[ArrayFile]) -> Iterator[Motifs]:
    """The motifs in all of the arrays, in order."""
    first = arrays[0]
    for other in arrays:
        if (other.alphabet, other.l, other.d) != (first.alphabet, first.l, first.d):
            raise EmsError(
                f"{other.path} is {other.alphabet.name} ({other.l},{other.d}) but {first.path} is "
                f"{first.alphabet.name} ({first.l},{first.d}); make all with the same options"
            )
    size = min(_LARGEST_BLOCK, max(1024, _BUFFER_ITEMS // len(arrays)))
    streams = [array.blocks(size) for array in arrays]
    # Pair them off as a tree: a chain of a thousand generators would pass the recursion limit.
    while len(streams) > 1:
        pairs = zip(streams[::2], streams[1::2], strict=False)
        streams = [_intersect_two(*pair) for pair in pairs] + streams[len(streams) // 2 * 2 :]
    return (spell(block, first.l) for block in streams[0])
