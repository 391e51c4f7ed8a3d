"""A score or a cluster for each sequence: from a column of its table, or from Python's values."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from ems.core import limits
from ems.core.alphabet import Array
from ems.core.errors import EmsError, some_names, warn
from ems.core.sequences import Sequences
from ems.io.formats.columns import ExtraColumn, Table, is_missing
from ems.io.numbers import decimal_mark, number
from ems.io.peaks import Peaks
from ems.io.reader import Source, is_path

Measurement = str | int | Iterable[Any]
"""A column's heading or number, or else values: one for each sequence, or a dict by name."""

_FEWEST_IN_A_CLUSTER = 2


def _is_column(measurement: Measurement | None) -> bool:
    return isinstance(measurement, str | Integral) and not isinstance(measurement, bool)


def asking_for(source: Source, measurement: Measurement | None) -> Source:
    """Return a source whose reader keeps a column, or else says if one looks like a score."""
    if not is_path(source) or not (measurement is None or _is_column(measurement)):
        return source
    if not isinstance(source, Peaks):
        # A copy, as the caller's own table may be read again for something else.
        chosen = {key: getattr(source, key, None) for key in ("sequences", "names", "summit")}
        source = Table(source, **chosen)
    source.extra = ExtraColumn(None if measurement is None else str(measurement))
    return source


def _text(value: Any) -> str:
    """Write a Python value as a table would hold it."""
    if value is None or str(value) in ("<NA>", "NaT"):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    return repr(float(value)).removesuffix(".0") if isinstance(value, Real) else str(value).strip()


def _cells(
    sequences: Sequences, measurement: Any, option: str, origin: str
) -> tuple[list[str], list[str]]:
    """Return each sequence's cell, and its place for messages."""
    if _is_column(measurement):
        if sequences.cells is None:
            raise EmsError(
                f"{origin}: not a table, so it has no column {measurement!r} for the {option}; "
                f"give a table with a column of sequences and one of {option}s"
            )
        return [text for _, text in sequences.cells], [f"line {n}" for n, _ in sequences.cells]
    if not isinstance(measurement, Iterable):
        raise EmsError(
            f"the {option} is {measurement!r}; give a column, or a value for each sequence"
        )
    if hasattr(measurement, "get") and any(name in measurement for name in sequences.names):
        values = [measurement.get(name) for name in sequences.names]
    elif isinstance(measurement, dict):
        raise EmsError(f"the {option}s have none of the sequences' names; give the same names")
    elif len(values := list(measurement)) != len(sequences):
        raise EmsError(
            f"{origin}: {len(sequences):,} sequences but {len(values):,} {option}s; give one each"
        )
    return [*map(_text, values)], [f"sequence {name}" for name in sequences.names]


def _filled(cells: list[str], places: list[str], option: str, origin: str) -> list[int]:
    """Return which cells have a value, with a note on the others."""
    empty = [place for place, cell in zip(places, cells, strict=True) if is_missing(cell)]
    if len(empty) == len(cells):
        raise EmsError(f"{origin}: no sequence has a {option}; choose another column")
    if empty:
        warn(f"{origin}: {len(empty):,} with no {option} were left out: {some_names(empty)}")
    return [row for row, cell in enumerate(cells) if not is_missing(cell)]


def scores_of(sequences: Sequences, score: Measurement, origin: str) -> tuple[Sequences, Array]:
    """Return the sequences that have a score, and those scores."""
    cells, places = _cells(sequences, score, "score", origin)
    rows = _filled(cells, places, "score", origin)
    if (mark := decimal_mark([cells[row] for row in rows])) is None:
        row = next(row for row in rows if "," in cells[row])
        raise EmsError(
            f"{origin}, {places[row]}: the comma in {cells[row]} could mark decimals or thousands; "
            "write the scores with a decimal point and no commas"
        )
    scores = np.full(len(rows), math.nan)
    for place, row in enumerate(rows):
        if (value := number(cells[row], mark)) is None:
            raise EmsError(
                f"{origin}, {places[row]}: the score {cells[row][:40]!r} is not a number; correct "
                "it or leave it empty, or use --cluster for a column of categories"
            )
        scores[place] = value
    if (scores == scores[0]).all():
        raise EmsError(f"{origin}: every score is {cells[rows[0]]}; choose a column that varies")
    return sequences.take(rows), scores


def clusters_of(sequences: Sequences, cluster: Measurement, origin: str) -> tuple[Sequences, Array]:
    """Return the sequences that are in a cluster, and its name for each."""
    cells, places = _cells(sequences, cluster, "cluster", origin)
    rows = _filled(cells, places, "cluster", origin)
    labels = [" ".join(cells[row].split()) for row in rows]
    sizes = Counter(labels)
    if len(sizes) < 2:
        raise EmsError(f"{origin}: all are in the cluster {labels[0]!r}; give two or more clusters")
    if len(sizes) > limits.CLUSTERS or max(sizes.values()) < _FEWEST_IN_A_CLUSTER:
        raise EmsError(
            f"{origin}: {len(sizes):,} clusters for {len(rows):,} sequences; give at most "
            f"{limits.CLUSTERS} with several sequences each, or use --score for a measurement"
        )
    return sequences.take(rows), np.array(labels, object)


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a key that sorts names as people do, with C2 before C10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if part.isdigit() else 0, part.casefold()) for part in parts] + [(0, name)]
