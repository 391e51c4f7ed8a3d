"""Write a distance matrix as PHYLIP or as a tab-separated table."""

import re
from collections import Counter
from collections.abc import Iterator

from ems.distance.matrix import DistanceMatrix
from ems.io.tables import as_text, tsv

_STRICT_WIDTH = 10


def _rows(matrix: DistanceMatrix) -> Iterator[tuple[str, list[str]]]:
    for name, row in zip(matrix.names, matrix.values.tolist(), strict=True):
        yield name, [f"{value:#.8g}" if value else "0" for value in row]


def phylip(matrix: DistanceMatrix) -> str:
    """Return a matrix as relaxed PHYLIP.

    Names are padded to ten characters, so short ones suit strict readers too.
    """
    lines = (f"{name:<10} {' '.join(values)}\n" for name, values in _rows(matrix))
    return f"{len(matrix.names)}\n" + "".join(lines)


def table(matrix: DistanceMatrix) -> str:
    header = ["name", *map(as_text, matrix.names)]
    return tsv([header, *([as_text(name), *values] for name, values in _rows(matrix))])


def strict_names(names: list[str]) -> list[str]:
    """Return unique names of at most ten plain characters. Names that already comply are kept."""
    plain = [re.sub(r"[^A-Za-z0-9._-]", "_", name) for name in names]
    counts = Counter(name[:_STRICT_WIDTH] for name in plain)
    taken, short, number = set(counts), [], 0
    for name, own in zip(names, (name[:_STRICT_WIDTH] for name in plain), strict=True):
        chosen = own
        while own != name and counts[own] > 1 and chosen in taken:
            number += 1
            chosen = f"{own[: _STRICT_WIDTH - len(str(number)) - 1]}.{number}"
        taken.add(chosen)
        short.append(chosen)
    return short


def strict_phylip(matrix: DistanceMatrix) -> tuple[str, str]:
    """Return a matrix for PHYLIP's own programs, and a table of what each short name stands for."""
    short = strict_names(matrix.names)
    key = [
        ("short_name", "name"),
        *zip(map(as_text, short), map(as_text, matrix.names), strict=True),
    ]
    return phylip(DistanceMatrix(short, matrix.values)), tsv(key)
