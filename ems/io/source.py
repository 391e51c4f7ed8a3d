"""What the user gives as an input, with the columns that they chose."""

import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Integral
from typing import Any, NamedTuple, TypeGuard

from ems.io.text import PathLike, display_name

Column = str | int
"""A heading, or a number from 1."""
Measurement = Column | Iterable[Any]
"""A column, or else values: one for each row, or a dict by name."""
SCORE = "score"
CLUSTER = "cluster"


class Measure(NamedTuple):
    """The score or the cluster that a reader is to keep for each row."""

    kind: str
    given: Measurement | None
    """The column or values. None asks only for a note, if some column looks like a score."""

    @property
    def column(self) -> str | None:
        """The heading or number, if a column was given."""
        is_column = isinstance(self.given, str | Integral) and not isinstance(self.given, bool)
        return str(self.given) if is_column else None


@dataclass(frozen=True)
class Table:
    """A table, with the columns that hold its sequences and their names.

    It serves wherever a path does.

    Args:
        path: A CSV, TSV, Excel or similar file, or a DataFrame.
        sequences: That column's heading, or its number from 1. By default it is detected.
        names: The same for the column of names, or of genes.
        summit: For a file of peaks, the same for the column of summits, or "none".

    >>> from pathlib import Path
    >>> _ = Path("primers.csv").write_text("id,forward,reverse\\np1,GATTACAGAT,CCGGTTAACC\\n")
    >>> find_motifs(Table("primers.csv", sequences="reverse"), l=10, d=0)
    ['CCGGTTAACC']
    """

    path: Any
    _: KW_ONLY
    sequences: Column | None = None
    names: Column | None = None
    summit: Column | None = None
    measure: Measure | None = field(default=None, repr=False)

    def __fspath__(self) -> str:
        return str(os.fspath(self.path))

    def __str__(self) -> str:
        if is_path(self.path):
            return display_name(self.path)
        return "the table" if is_frame(self.path) else "the input"

    @property
    def chosen_columns(self) -> list[str]:
        """The columns that the user named. A row with one of these headings is the header."""
        chosen = (self.sequences, self.names, self.summit, self.measure and self.measure.column)
        return [str(column) for column in chosen if column is not None]


def described(source: Any) -> Table:
    """Return any input as a `Table`."""
    return source if isinstance(source, Table) else Table(source)


def measuring(source: Any, kind: str, given: Measurement | None) -> Table:
    """Return an input whose reader keeps a score or a cluster for each row."""
    return replace(described(source), measure=Measure(kind, given))


def is_path(source: object) -> TypeGuard[PathLike]:
    """Return whether an input is a file, and not held in memory."""
    return isinstance(described(source).path, str | os.PathLike)


def is_frame(data: object) -> bool:
    """Return whether an object is a DataFrame, of pandas or of polars."""
    return hasattr(type(data), "columns")
