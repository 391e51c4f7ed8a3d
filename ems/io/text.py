"""Open any text file: compression and encoding are detected by content, never by name."""

import codecs
import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TextIO

from ems.core import limits
from ems.core.errors import EmsError
from ems.io import workbook

PathLike = str | os.PathLike[str]

_BLOCK = 1 << 20
_HEAD = 512
_NOT_TEXT = {
    b"{\\rtf": "a rich text (RTF) file; save it as plain text",
    b"%PDF": "a PDF file; copy its content into a plain text file",
    b"\xeb\xf2\x89\x87": "a bigBed file; convert it with `bigBedToBed`",
    b"\x43\x27\x41\x1a": "a 2bit file that is compressed or piped; give the plain file",
    b"BAM\x01": "a BAM file; convert it with `samtools fasta`",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Libraries that guess an encoding take a few short UTF-8 files in a hundred for Windows-1252.
codecs.register_error("ems-windows-1252", _as_windows_1252)


def display_name(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def file_stem(path: PathLike) -> str:
    """Return `genes` for data/genes.fa and for data/genes.fa.gz."""
    return Path(re.sub(r"\.(gz|bz2|xz|zst)$", "", os.fspath(path))).stem


def _opened(path: PathLike, stack: ExitStack) -> Any:
    """Open a second stream on a file, or on standard input, which closing it leaves open.

    It has no name attached, from which xopen would take the compression.
    """
    file = sys.stdin if os.fspath(path) == "-" else stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
    return stack.enter_context(os.fdopen(file.fileno(), "rb", closefd=False))


def _unpacked(stream: Any, stack: ExitStack) -> Any:
    if stream.peek(_HEAD)[:_HEAD].isascii():  # xopen would add a tenth to the smallest search.
        return stream
    from xopen import xopen

    return io.BufferedReader(stack.enter_context(xopen(stream, "rb", threads=0)))


def _decoded(stream: Any, name: str) -> TextIO:
    head = stream.peek(_HEAD)[:_HEAD]
    if head.startswith(workbook.SIGNATURES):
        return io.StringIO(workbook.sheet_text(stream.read(), name))
    for mark, description in _NOT_TEXT.items():
        if head.startswith(mark):
            raise EmsError(f"{name}: this is {description}")
    encoding = json.detect_encoding(head)
    if re.search("[\0-\x08]|[^\0-\u2fff]{20}", head.decode(encoding, "ignore")) and b"\0" in head:
        raise EmsError(f"{name}: this is a binary file (or a tar archive); give a plain text file")
    return io.TextIOWrapper(stream, encoding, "ems-windows-1252")


def unpacked_size(path: PathLike) -> int:
    """Estimate a file's bytes once unpacked, from how much its first few megabytes grow."""
    size = Path(path).stat().st_size
    with ExitStack() as stack, suppress(Exception):  # The job that reads it will name any damage.
        stream = _opened(path, stack)
        unpacked = len(_unpacked(stream, stack).read(16 * _BLOCK))
        return max(size, min(limits.TEXT_CHARACTERS, size * unpacked // max(1, int(stream.tell()))))
    return size


def read_blocks(path: PathLike, bounded: bool = True) -> Iterator[str]:
    """Yield the text in blocks of a million characters, with line feeds. `-` is standard input."""
    name, characters = display_name(path), 0
    try:
        with ExitStack() as stack:
            text = _decoded(_unpacked(_opened(path, stack), stack), name)
            while block := text.read(_BLOCK):
                characters += len(block)
                if bounded and characters > limits.TEXT_CHARACTERS:
                    raise EmsError(
                        f"{name}: over {limits.TEXT_CHARACTERS:,} characters once unpacked, "
                        "which is the limit; search a part of it"
                    )
                # Files joined with `cat` have byte-order marks inside; DOS ends files with ^Z.
                block = block.replace("\ufeff", "")
                yield block.replace("\x1a", "") if "\x1a" in block else block
    except FileNotFoundError:
        raise EmsError(f"{name}: no such file; check the path") from None
    except IsADirectoryError:
        raise EmsError(f"{name}: this is a folder; name a file in it") from None
    except PermissionError:
        raise EmsError(f"{name}: no permission to read it; check its owner and mode") from None
    except (EmsError, MemoryError, Warning):
        raise
    except Exception as error:  # Each decompressor has errors of its own.
        raise EmsError(
            f"{name}: the file is cut off or damaged ({error}); copy or download it again"
        ) from None


def split_lines(blocks: Iterator[str], name: str) -> Iterator[str]:
    """Yield lines without their ends."""
    parts: list[str] = []
    for block in blocks:
        *whole, rest = block.split("\n")
        if whole:
            whole[0] = "".join([*parts, whole[0]])
            parts = []
        parts.append(rest)
        if (len(parts) - 2) * _BLOCK > limits.LETTERS:
            raise EmsError(
                f"{name}: a line is over the limit of {limits.LETTERS:,} letters; use a part of it"
            )
        yield from whole
    if last := "".join(parts):
        yield last


def read_lines(path: PathLike) -> Iterator[str]:
    return split_lines(read_blocks(path, bounded=False), display_name(path))


def read_text(path: PathLike) -> str:
    """Return all of a small file, such as one of motifs."""
    blocks = []
    for block in read_blocks(path):
        blocks.append(block)
        if len(blocks) * _BLOCK > limits.MOTIF_FILE_CHARACTERS:
            raise EmsError(
                f"{display_name(path)}: over {limits.MOTIF_FILE_CHARACTERS:,} characters, the "
                "limit for a file of motifs; check that it is one"
            )
    return "".join(blocks)
