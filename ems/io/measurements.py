"""A score or a cluster for each sequence: from a column of its table, or from Python's values."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ems.core import limits
from ems.core.alphabet import Array
from ems.core.errors import EmsError, some_names, warn
from ems.core.sequences import Sequences
from ems.io.cells import cell_text, is_missing
from ems.io.numbers import decimal_mark, number
from ems.io.source import CLUSTER, SCORE, Measure, Measurement

_FEWEST_IN_A_CLUSTER = 2


def _by_name(sequences: Sequences, given: Any) -> list[Any] | None:
    """Return the values of a dict or a Series, if it has the user's ids or the names."""
    for names in (sequences.ids, sequences.names):
        if names and hasattr(given, "get") and any(name in given for name in names):
            return [given.get(name) for name in names]
    return None


def _cells(sequences: Sequences, measure: Measure, origin: str) -> tuple[list[str], list[str]]:
    """Return each sequence's cell, and its location for messages."""
    kind, given = measure
    values = None if measure.column is not None else _by_name(sequences, given)
    if values is None and sequences.cells is not None:
        return [text for _, text in sequences.cells], [f"line {n}" for n, _ in sequences.cells]
    if measure.column is not None:
        raise EmsError(
            f"{origin}: not a table, so it has no column {given!r} for the {kind}; "
            f"give a table with a column of sequences and one of {kind}s"
        )
    if not isinstance(given, Iterable):
        raise EmsError(f"the {kind} is {given!r}; give a column, or a value for each sequence")
    if values is None and isinstance(given, Mapping):
        raise EmsError(f"the {kind}s have none of the sequences' names; give the same names")
    if len(values := values or list(given)) != len(sequences):
        raise EmsError(
            f"{origin}: {len(sequences):,} sequences but {len(values):,} {kind}s; give one each"
        )
    return [*map(cell_text, values)], [f"sequence {name}" for name in sequences.names]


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
    cells, places = _cells(sequences, Measure(SCORE, score), origin)
    rows = _filled(cells, places, "score", origin)
    if (mark := decimal_mark([cells[row] for row in rows])) is None:
        row = next(row for row in rows if "," in cells[row])
        raise EmsError(
            f"{origin}, {places[row]}: the comma in {cells[row]} could mark decimals or thousands; "
            "write the scores with a decimal point and no commas"
        )
    scores = np.full(len(rows), math.nan)
    for index, row in enumerate(rows):
        if (value := number(cells[row], mark)) is None:
            raise EmsError(
                f"{origin}, {places[row]}: the score {cells[row][:40]!r} is not a number; correct "
                "it or leave it empty, or use --cluster for a column of categories"
            )
        scores[index] = value
    if (scores == scores[0]).all():
        raise EmsError(f"{origin}: every score is {cells[rows[0]]}; choose a column that varies")
    return sequences.take(rows), scores


def clusters_of(
    sequences: Sequences, cluster: Measurement, origin: str
) -> tuple[Sequences, dict[str, Array]]:
    """Return the sequences that are in a cluster, and which of them each cluster has.

    A gene or a peak that several clusters list has a line of its cell for each.
    """
    cells, places = _cells(sequences, Measure(CLUSTER, cluster), origin)
    rows = _filled(cells, places, "cluster", origin)
    labels = [{" ".join(each.split()) for each in cells[row].split("\n")} for row in rows]
    sizes = Counter(name for names in labels for name in names)
    if len(sizes) > 1 and min(sizes.values()) == len(rows):
        raise EmsError(
            f"{origin}: every gene or peak is in every cluster; keep only each cluster's markers, "
            "or give one cluster's rows with --score"
        )
    if (largest := sizes.most_common(1)[0])[1] == len(rows):
        raise EmsError(
            f"{origin}: all are in the cluster {largest[0]!r}; give two or more clusters"
        )
    if len(sizes) > limits.CLUSTERS or max(sizes.values()) < _FEWEST_IN_A_CLUSTER:
        raise EmsError(
            f"{origin}: {len(sizes):,} clusters for {len(rows):,} sequences; give at most "
            f"{limits.CLUSTERS} with several sequences each, or use --score for a measurement"
        )
    return sequences.take(rows), {
        name: np.array([name in names for names in labels])
        for name in sorted(sizes, key=natural_order)
    }


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a key that sorts names as people do, with C2 before C10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if part.isdigit() else 0, part.casefold()) for part in parts] + [(0, name)]
