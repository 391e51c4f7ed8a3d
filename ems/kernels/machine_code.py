"""Keep compiled kernels on disk, and load them into this process."""

import ctypes
import hashlib
import os
import pickle
import re
import stat
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from ems.kernels.arguments import DATA

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p)
_DIGEST_BYTES = 32
_DAY_SECONDS = 24 * 3600
"""The number of seconds in a day."""
_KEPT_DAYS = 30
"""The number of days for which unused code stays in the cache."""
_CACHE_FILE_NAME = re.compile(r"\.?\w+_[0-9a-f]{24}(\.[0-9a-f]{8})?")
"""The pattern of the cache's file names, including those of partly written files."""


class Code(NamedTuple):
    """An object file with one function, which reads its arguments and writes its results."""

    arguments: str
    """The `struct` format of the arguments."""
    results: str
    """The `struct` format of the results."""
    binary: bytes


def _folder() -> Path:
    if configured := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(configured, "ems")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "ems")  # noqa: PTH111


def host_features() -> str:
    """Return this processor's features as in "+avx2,-avx512f", or nothing if they are unknown."""
    from llvmlite import binding

    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""


@cache
def host() -> str:
    """Return whatever must be the same for stored code to run here."""
    from llvmlite import __version__, binding

    ignored = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_DISABLE_JIT")
    settings = sorted(
        p for p in os.environ.items() if p[0].startswith("NUMBA_") and p[0] not in ignored
    )
    processor = (binding.get_process_triple(), binding.get_host_cpu_name(), host_features())
    versions = (sys.version_info[:2], np.__version__, __version__)
    return repr((processor, versions, DATA, settings, os.geteuid()))


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def stored(name: str) -> Code | None:
    """Return kept code, or None if it is missing, damaged or writable by another user."""
    try:
        with os.fdopen(os.open(_folder() / name, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            status = os.fstat(file.fileno())
            shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if shared or status.st_uid != os.geteuid() or not stat.S_ISREG(status.st_mode):
                return None
            data = file.read()
            with suppress(OSError):
                if status.st_mtime < time.time() - _DAY_SECONDS:  # So that it is not pruned.
                    os.utime(file.fileno())
    except OSError:
        return None
    if data[:_DIGEST_BYTES] != _digest(name, content := data[_DIGEST_BYTES:]):
        return None
    arguments, results, binary = content.split(b"\n", 2)
    return Code(arguments.decode(), results.decode(), binary)


@cache
def _prune(folder: Path) -> None:
    """Delete this user's cached code that has been unused for _KEPT_DAYS.

    Each upgrade leaves code behind that nothing will ask for again.
    """
    for file in folder.iterdir():
        with suppress(OSError):
            status = file.lstat()
            unused = status.st_mtime < time.time() - _KEPT_DAYS * _DAY_SECONDS
            if unused and status.st_uid == os.geteuid() and _CACHE_FILE_NAME.fullmatch(file.name):
                file.unlink()


def store(name: str, code: Code) -> None:
    """Keep code on disk. A full or read-only folder only costs the next run some seconds."""
    content = f"{code.arguments}\n{code.results}\n".encode() + code.binary
    partial = _folder() / f".{name}.{os.urandom(4).hex()}"
    with suppress(OSError):
        try:
            partial.parent.mkdir(parents=True, exist_ok=True)
            created = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)
            with os.fdopen(created, "wb") as file:
                file.write(_digest(name, content) + content)
            partial.replace(partial.with_name(name))
            _prune(partial.parent)
        finally:
            partial.unlink(missing_ok=True)


@cache
def _engine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)


def _raised(written: Any) -> BaseException:
    """Return the exception that a kernel raised.

    numba keeps the class and arguments of each `raise` as a pickle, within the code.
    """
    kind, values, _ = pickle.loads(ctypes.string_at(*struct.unpack_from("<QQ", written)))
    return cast(BaseException, kind(*values or ()))


@cache
def load(name: str, code: Code) -> Callable[[list[Any]], Any]:
    """Return a function of the words that `flatten` gives. It releases the GIL."""
    from llvmlite import binding

    _engine().add_object_file(binding.ObjectFileRef.from_data(code.binary))
    _engine().finalize_object()
    if not (address := _engine().get_function_address(name)):
        raise RuntimeError(f"the code of {name} could not be loaded")
    entry = _ENTRY(address)
    pack, results = struct.Struct(code.arguments).pack, struct.Struct(code.results)
    room = ctypes.c_char * max(16, results.size)

    def run(words: list[Any]) -> Any:
        if status := entry(pack(*words), written := room()):
            raise _raised(written) if status == 2 else RuntimeError(f"the kernel {name} failed")
        values = results.unpack_from(written)
        return values if len(values) > 1 else values[0] if values else None

    return run
