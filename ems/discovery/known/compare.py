"""Name the motifs of a file after known ones, and group those that are similar."""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import DNA
from ems.core.matrix import Matrix
from ems.discovery.data.aligned import consensus
from ems.discovery.known.collection import Known
from ems.io.tables import as_text
from ems.models.matrix.groups import founders

_OWN_COLUMNS = ("name", "id", "consensus", "group")
_KNOWN_COLUMNS = (
    "known_as",
    "known_id",
    "known_evalue",
    "known_family",
    "known_species",
    "also_like",
)


def comparison_rows(matrices: list[Matrix], known: Known) -> Iterator[list[str]]:
    """Yield the headings, and then a row for each motif. Groups are numbered as they come."""
    yield [*_OWN_COLUMNS, *_KNOWN_COLUMNS]
    shapes = [matrix.frequencies for matrix in matrices]
    leaders = founders(shapes, np.arange(len(shapes)), matrices[0].alphabet == DNA).tolist()
    numbers = {leader: number for number, leader in enumerate(dict.fromkeys(leaders), 1)}
    for matrix, shape, leader in zip(matrices, shapes, leaders, strict=True):
        own = [matrix.name, matrix.identifier, consensus(shape, matrix.alphabet)]
        named = [""] * len(_KNOWN_COLUMNS)
        if matches := known.good_matches(shape):
            best, others = matches[0].matrix, ", ".join(each.matrix.name for each in matches[1:])
            evalue = f"{matches[0].evalue:.2g}"
            named = [best.name, best.identifier, evalue, best.family, best.species, others]
        yield [*map(as_text, own), str(numbers[leader]), *map(as_text, named)]
