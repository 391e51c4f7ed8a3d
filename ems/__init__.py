"""Exact discovery of sequence motifs under edit distance.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ems.errors import EmsError, EmsWarning

if TYPE_CHECKING:
    from ems.chance.expectation import expected_motifs
    from ems.find.api import find_motifs

__version__ = "0.1.0"
__all__ = ["EmsError", "EmsWarning", "expected_motifs", "find_motifs"]

# Imported on first use, so that `ems --help` loads neither numpy nor numba.
_HOMES = {
    "expected_motifs": "ems.chance.expectation",
    "find_motifs": "ems.find.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ems' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
