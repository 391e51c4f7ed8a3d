"""Discover, name and locate sequence motifs, with indels and variable spacers.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ems.core.errors import EmsError, EmsWarning

if TYPE_CHECKING:
    from ems.core.layout import SNAKEFILE
    from ems.discovery.api import discover_motifs
    from ems.discovery.enrich import enrich_motifs
    from ems.discovery.output.site_matrix import site_matrix
    from ems.distance.api import (
        acs_distance,
        distance_matrix,
        longest_common_substring,
        match_lengths,
    )
    from ems.io.source import Table
    from ems.report.frames import to_pandas
    from ems.search.api import find_motifs
    from ems.search.chance.expectation import expected_motifs
    from ems.sites.api import scan_motifs, scan_sites
    from ems.structured.api import find_structured_motifs

__version__ = "0.2.0"
__all__ = [
    "SNAKEFILE",
    "EmsError",
    "EmsWarning",
    "Table",
    "acs_distance",
    "discover_motifs",
    "distance_matrix",
    "enrich_motifs",
    "expected_motifs",
    "find_motifs",
    "find_structured_motifs",
    "longest_common_substring",
    "match_lengths",
    "scan_motifs",
    "scan_sites",
    "site_matrix",
    "to_pandas",
]

# Imported on first use, so that `ems --help` loads neither numpy nor numba.
_HOMES = {
    "SNAKEFILE": "ems.core.layout",
    "Table": "ems.io.source",
    "acs_distance": "ems.distance.api",
    "discover_motifs": "ems.discovery.api",
    "distance_matrix": "ems.distance.api",
    "enrich_motifs": "ems.discovery.enrich",
    "expected_motifs": "ems.search.chance.expectation",
    "find_motifs": "ems.search.api",
    "find_structured_motifs": "ems.structured.api",
    "longest_common_substring": "ems.distance.api",
    "match_lengths": "ems.distance.api",
    "scan_motifs": "ems.sites.api",
    "scan_sites": "ems.sites.api",
    "site_matrix": "ems.discovery.output.site_matrix",
    "to_pandas": "ems.report.frames",
}


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'ems' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
