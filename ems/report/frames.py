"""Results as pandas tables."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from ems.core.alphabet import Array
from ems.core.errors import EmsError

if TYPE_CHECKING:
    from pandas import DataFrame


@runtime_checkable
class Square(Protocol):
    @property
    def names(self) -> list[str]: ...

    @property
    def values(self) -> Array: ...


def data_frame(data: object, **labels: object) -> "DataFrame":
    """Return a pandas DataFrame, importing pandas only now because it is optional and slow."""
    try:
        from pandas import DataFrame
    except ImportError:
        raise EmsError("this needs pandas; run `pip install pandas`") from None
    return DataFrame(data, **labels)


def _columns(rows: list[Any]) -> dict[str, list[Any]]:
    if rows and all(isinstance(row, str) for row in rows):
        return {"motif": rows}
    if len(set(map(type, rows))) > 1 or not all(map(is_dataclass, rows)):
        raise EmsError(
            "to_pandas takes motifs, sites or a distance matrix; give results of one kind"
        )
    # What is too large to print, such as a motif's sites, is too large for a cell.
    names = [field.name for row in rows[:1] for field in fields(row) if field.repr]
    return {name: [getattr(row, name) for row in rows] for name in names}


def to_pandas(results: object) -> "DataFrame":
    """Put results in a pandas table. pandas must be installed.

    Args:
        results: Motifs or sites from any function of ems, one of those, a common substring, or a
            distance matrix.

    Returns:
        A table with a row for each result and a column for each of its plain attributes. With no
        results it has no columns. A distance matrix gives a square table, labelled with its names.

    >>> sites = to_pandas(scan_sites({"a": "CCGATACACC"}, "GATTACA", 1))
    >>> sites[["sequence", "start", "end", "cigar"]]
      sequence  start  end   cigar
    0        a      2    8  3=1D3=
    """
    if isinstance(results, Square):
        return data_frame(results.values, index=results.names, columns=results.names)
    if isinstance(results, str) or not isinstance(results, Iterable):
        results = [results]
    return data_frame(_columns(list(results)))
