"""Output that appears under its final name only when it is complete."""

import gzip
import io
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO, cast

from ems.core.errors import EmsError
from ems.io.text import PathLike

_unfinished: set[Path] = set()
uninterrupted = threading.RLock()
"""A lock. While a thread holds it, a signal does not end the command."""


def discard_unfinished() -> None:
    """Remove every partial file, for a process that is about to die."""
    uninterrupted.acquire()  # It is never released, so that no thread starts another file.
    for partial in list(_unfinished):
        if partial.is_dir():
            shutil.rmtree(partial, ignore_errors=True)
        else:
            partial.unlink(missing_ok=True)


@contextmanager
def unfinished(folder: Path) -> Iterator[Path]:
    """Make a folder for work in progress, which is removed however the work ends."""
    _unfinished.add(folder)
    try:
        with uninterrupted:
            folder.mkdir(parents=True)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _unfinished.discard(folder)


def ending(path: PathLike | None) -> str:
    """Return what a name says of its format: `bed` for sites.bed and for sites.bed.gz."""
    return str(path).lower().removesuffix(".gz").rpartition(".")[2]


def is_stream(path: PathLike | None) -> bool:
    """Return whether a path is standard output, a device or a pipe, which are never replaced."""
    if path is None or path == "-" or os.fspath(path).startswith(("/dev/std", "/dev/fd/")):
        return True
    return Path(path).exists() and not Path(path).is_file() and not Path(path).is_dir()


def _is_same_file(output: PathLike, source: PathLike) -> bool:
    try:
        read = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).stat()
        return os.path.samestat(read, Path(output).stat())
    except OSError:
        return False


def nearest_existing_parent(output: PathLike) -> Path:
    """Return where an output will land, before its missing folders are made."""
    return next(parent for parent in Path(output).resolve().parents if parent.exists())


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work, outputs that would destroy an input or each other."""
    files = [path for path in outputs if path is not None and not is_stream(path)]
    sources = [path for path in inputs if path is not None]
    for index, output in enumerate(files):
        if any(_is_same_file(output, source) for source in sources):
            raise EmsError(f"{output}: this is also an input; choose another name for the output")
        if any(Path(output).resolve() == Path(other).resolve() for other in files[:index]):
            raise EmsError(f"{output}: named for two outputs; give each its own name")
        if Path(output).is_dir() or os.fspath(output).endswith("/"):
            raise EmsError(f"{output}: this is a folder; name a file for the output")
        folder = nearest_existing_parent(output)
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise EmsError(f"{output}: cannot write in {folder}; choose another folder")


def _standard_output() -> AbstractContextManager[BinaryIO]:
    """Return standard output, buffered. Under PYTHONUNBUFFERED, a write may silently be partial."""
    if isinstance(sys.stdout.buffer, io.FileIO):
        return os.fdopen(sys.stdout.fileno(), "wb", closefd=False)
    return nullcontext(sys.stdout.buffer)


@contextmanager
def atomic_output(path: PathLike | None) -> Iterator[BinaryIO]:
    """Open a binary file that replaces `path` on success. None and `-` mean standard output.

    A name that ends in .gz is compressed.
    """
    if path is None or path == "-":
        with _standard_output() as stream:
            yield stream
            stream.flush()
        return
    if is_stream(path):
        with Path(path).open("ab") as stream:
            yield stream
        return
    final = Path(path).resolve()
    partial = final.with_name(f".{final.name[:50]}.{os.urandom(4).hex()}.partial")
    _unfinished.add(partial)
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        with uninterrupted:
            file = partial.open("xb")
        with file:
            if os.fspath(path).lower().endswith(".gz"):
                with gzip.GzipFile("", "wb", 4, file, mtime=0) as compressed:
                    yield cast(BinaryIO, compressed)
            else:
                yield file
        if final.exists():
            shutil.copymode(final, partial)
        partial.replace(final)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = os.fspath(path)
        raise
    finally:
        partial.unlink(missing_ok=True)
        _unfinished.discard(partial)


def write_text(path: PathLike | None, text: str) -> None:
    with atomic_output(path) as file:
        file.write(text.encode(errors="replace"))
