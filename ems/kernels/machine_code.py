"""Keep compiled kernels on disk, and load them into this process."""

import ctypes
import hashlib
import os
import struct
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ems.kernels.arguments import DATA

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p)
_DIGEST_BYTES = 32


class Code(NamedTuple):
    """An object file with one function, which reads its arguments and writes its results."""

    arguments: str
    results: str
    """Both as formats of `struct`."""
    binary: bytes


def _folder() -> Path:
    if configured := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(configured, "ems")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "ems")  # noqa: PTH111


@cache
def host() -> str:
    """Whatever must be the same for stored code to run here."""
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    ignored = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_DISABLE_JIT")
    settings = sorted(
        p for p in os.environ.items() if p[0].startswith("NUMBA_") and p[0] not in ignored
    )
    return repr(
        (binding.get_process_triple(), binding.get_host_cpu_name(), features, DATA, settings)
    )


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def stored(name: str) -> Code | None:
    """None if the file is missing or damaged, so that it is compiled again."""
    try:
        data = (_folder() / name).read_bytes()
    except OSError:
        return None
    if data[:_DIGEST_BYTES] != _digest(name, content := data[_DIGEST_BYTES:]):
        return None
    arguments, results, binary = content.split(b"\n", 2)
    return Code(arguments.decode(), results.decode(), binary)


def store(name: str, code: Code) -> None:
    """A folder that is full or read-only costs the next run some seconds, and does not end this."""
    content = f"{code.arguments}\n{code.results}\n".encode() + code.binary
    partial = _folder() / f".{name}.{os.urandom(4).hex()}"
    with suppress(OSError):
        try:
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(_digest(name, content) + content)
            partial.replace(partial.with_name(name))
        finally:
            partial.unlink(missing_ok=True)


@cache
def _engine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)


@cache
def load(name: str, code: Code) -> Callable[[list[Any]], Any]:
    """A function of the words that `flatten` gives. It releases the GIL."""
    from llvmlite import binding

    _engine().add_object_file(binding.ObjectFileRef.from_data(code.binary))
    _engine().finalize_object()
    entry = _ENTRY(_engine().get_function_address(name))
    pack, results = struct.Struct(code.arguments).pack, struct.Struct(code.results)
    room = ctypes.c_char * max(1, results.size)

    def run(words: list[Any]) -> Any:
        if entry(pack(*words), written := room()):
            raise RuntimeError(f"the kernel {name} failed")
        values = results.unpack_from(written)
        return values if len(values) > 1 else values[0] if values else None

    return run
