"""A list of genes, or a table with a column of them, as DESeq2 and edgeR write."""

import logging
import re
from itertools import chain
from typing import NamedTuple

from ems.core.errors import EmsError, some_names, warn
from ems.io.cells import cell, is_missing
from ems.io.genes.annotation import Annotation, Gene
from ems.io.genes.columns import gene_column
from ems.io.grid import Grid
from ems.io.source import CLUSTER

_LOG = logging.getLogger(__name__)
_MOST_NAMED = 20
_NO_GENES = "no genes found; write one name or id a line"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mrz|okt|dez)[a-z]?"
_DATE = re.compile(
    rf"(?i)\d\d?[-./ ]+{_MONTH}([-./ ]+\d+)?|{_MONTH}[-./ ]+\d+"
    r"|(\d\d?[-./]\d\d?[-./]\d{2,4}|\d{4}-\d\d-\d\d)([ T][\d:]+)?|(3[6-9]|4\d)\d{3}"
)
"""A date, as spreadsheets rewrite SEPT2, MARCH1 or OCT4. The last form is its serial number."""


class Listed(NamedTuple):
    """A gene of the user's list."""

    loci: list[Gene]
    line: int = 0
    word: str = ""
    """The gene's name as the user wrote it."""
    measured: str | None = None
    """The gene's score, or its clusters on a line each, if the table has those."""


def _report(lost: dict[str, list[str]], origin: str, annotation: Annotation) -> None:
    source = annotation.name
    notes = {
        "dates": "look like dates, as a spreadsheet makes of names like SEPT2 or MARCH1, and are "
        "left out; restore them, and format the column as text",
        "unknown": f"are not in {source}, and are left out",
        "ambiguous": f"can mean several genes of {source}, and are left out; give their ids",
    }
    for kind, words in lost.items():
        if words:
            named = some_names(words, _MOST_NAMED)
            warn(f"{origin}: these names {notes[kind]} ({len(words):,} in all): {named}")


def read_gene_list(grid: Grid, annotation: Annotation) -> tuple[list[Listed], list[str]]:
    """Return each gene once, and the names that were not found."""
    origin, measure = str(grid.table), grid.table.measure
    if not grid.top:
        raise EmsError(f"{origin}: {_NO_GENES}")
    grid, column = gene_column(grid, annotation)
    grid, measured = grid.measured()
    listed: dict[str, Listed] = {}
    lost: dict[str, list[str]] = {"dates": [], "unknown": [], "ambiguous": []}
    repeated, unnamed = [], []
    for line, cells in grid.rows:
        word, text = cell(cells, column).strip("'"), cell(cells, measured)
        loci = annotation.find(word)
        if len(keys := {gene.key for gene in loci}) > 1:
            lost["ambiguous"].append(word)
        elif not keys and is_missing(word):
            unnamed += [str(line)] if measured is not None and not is_missing(text) else []
        elif not keys:
            lost["dates" if _DATE.fullmatch(word) else "unknown"].append(word)
        elif (first := listed.get(key := loci[0].key)) is None or (
            first.measured is not None and is_missing(first.measured)
        ):
            listed[key] = Listed(loci, line, word, None if measured is None else text)
        elif measure and measure.kind == CLUSTER and not is_missing(text):
            listed[key] = first._replace(measured=f"{first.measured}\n{text}")
        else:
            repeated.append(word)
    if not (total := len(listed) + sum(map(len, lost.values()))):
        raise EmsError(f"{origin}: {_NO_GENES}")
    if not listed:
        ours = some_names([gene.label for gene in annotation.genes], 3)
        _report({"dates": lost["dates"], "ambiguous": lost["ambiguous"]}, origin, annotation)
        raise EmsError(
            f"{origin}: none of its names ({some_names([*chain(*lost.values())], 3)}) is a gene of "
            f"{annotation.name}, which has {ours}; give the annotation of the same species and "
            "source"
        )
    used = f", in column {grid.listing([column])}" if grid.width > 1 else ""
    if measure and measure.column is not None and measured is not None:
        used += f"; {measure.kind}s are from column {grid.listing([measured])}"
    _LOG.info("%s: found %s of %s genes%s", origin, f"{len(listed):,}", f"{total:,}", used)
    _report(lost, origin, annotation)
    if repeated:
        warn(f"{origin}: these genes are listed again, and count once: {some_names(repeated)}")
    if unnamed:
        warn(f"{origin}: rows with no gene were left out, at line {some_names(unnamed)}")
    if note := grid.unused_scores([column]):
        warn(note)
    return [*listed.values()], [*chain(*lost.values())]
