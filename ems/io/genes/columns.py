"""Which column of a table holds the genes. Where two could, the user is asked."""

import re
from dataclasses import replace
from itertools import zip_longest

from ems.core.errors import EmsError
from ems.io.cells import Cells, Row, cell
from ems.io.genes.annotation import Annotation
from ems.io.grid import Grid

_HEADING = re.compile(r"(?i)x|v1|\D*(gene|symbol|name|\bid|_id|orf|locus|ensembl|entrez)\D*")
_UNHEADED_NUMBERS = 0.45
"""The weight of an unheaded numeric column, since counts or row numbers may pass for Entrez ids."""
_OTHERWISE_HEADED_NUMBERS = 0.2
"""The weight of a numeric column whose heading does not suggest genes."""


def _is_headed_as_genes(grid: Grid, column: int) -> bool:
    return _HEADING.fullmatch(cell(grid.header, column)) is not None


def as_genes(grid: Grid, annotation: Annotation) -> Grid:
    """Return the rows of a table of genes under its header."""

    def has_a_gene(cells: Cells) -> bool:
        return any(map(annotation.find, cells))

    def is_header(cells: Cells) -> bool:
        return any(map(_HEADING.fullmatch, cells)) and not has_a_gene(cells)

    return grid.headed(has_a_gene, is_header)


def gene_columns(grid: Grid, annotation: Annotation) -> list[int]:
    """Return the columns whose fraction of distinct known genes is at least half the best one."""

    def fitness(column: int) -> float:
        words = grid.values(column)
        fraction = sum(bool(annotation.find(word)) for word in set(words)) / max(1, len(words))
        if _is_headed_as_genes(grid, column) or not all(map(str.isdecimal, words)):
            return fraction
        has_heading = bool(cell(grid.header, column))
        return fraction * (_OTHERWISE_HEADED_NUMBERS if has_heading else _UNHEADED_NUMBERS)

    fits = [*map(fitness, range(grid.width))]
    return [column for column, fit in enumerate(fits) if fit and 2 * fit >= max(fits)]


def _distinct_lists(grid: Grid, annotation: Annotation) -> list[int]:
    """Return one column for each list of genes. Ids and symbols side by side are one list."""
    measure = grid.table.measure
    measured = grid.column(measure.column) if measure and measure.column is not None else None
    keys = {
        column: [{gene.key for gene in annotation.find(cell(row, column))} for row in grid.sample]
        for column in gene_columns(grid, annotation)
        if column != measured
    }

    def agree(one: int, other: int) -> bool:
        pairs = [bool(a & b) for a, b in zip(keys[one], keys[other], strict=True) if a and b]
        return 2 * sum(pairs) > len(pairs)

    def merit(column: int) -> tuple[int, bool]:
        return sum(len(each) == 1 for each in keys[column]), _is_headed_as_genes(grid, column)

    lists: list[int] = []
    for column in sorted(keys, key=merit, reverse=True):
        if not any(agree(column, earlier) for earlier in lists):
            lists.append(column)
    return sorted(lists)


def _along_rows(grid: Grid, lists: list[int]) -> Grid:
    """Return genes that run along the rows as columns: one, or one for each set of a GMT file."""
    if lists[0] and len(grid.top) > 1:
        sets = zip_longest(*(row.cells[lists[0] :] for row in grid.top), fillvalue="")
        rows = [Row(number, [*cells]) for number, cells in enumerate(sets, 1)]
        return replace(grid, top=rows, header=[row.cells[0] for row in grid.top])
    first = 2 if lists[0] == 2 else 0  # A set has a name and a description.
    words = ((line, word) for line, cells in grid.top for word in " ".join(cells[first:]).split())
    return replace(grid, top=[Row(line, [word]) for line, word in words], header=[])


def _by_headings(grid: Grid, lists: list[int]) -> list[int]:
    """Return the lists whose headings fit best: with that of the score, or else as genes."""
    measured = grid.table.measure and grid.table.measure.column

    def fit(column: int) -> tuple[int, bool]:
        ours, theirs = (
            {*re.findall(r"[^\W_]+", heading.casefold())}
            for heading in (cell(grid.header, column), measured or "")
        )
        return len(ours & theirs), _is_headed_as_genes(grid, column)

    return [column for column in lists if fit(column) == max(map(fit, lists))]


def gene_column(grid: Grid, annotation: Annotation) -> tuple[Grid, int]:
    """Return a table with a gene in each row, and the column that has them."""
    grid, chosen = as_genes(grid, annotation), grid.table.names
    if not str(chosen).isdecimal() and sum(map(bool, grid.header)) < 2:
        lists = _distinct_lists(grid, annotation) if grid.width > 1 else []
        if len(lists) > 1 and 2 * len(lists) >= grid.width:
            grid = _along_rows(grid, lists)
    if chosen is not None:
        return grid, grid.column(chosen)
    lists = _by_headings(grid, _distinct_lists(grid, annotation)) if grid.width > 1 else []
    if len(lists) > 1:
        raise EmsError(
            f"{grid.table}: the columns or sets {grid.listing(lists)} list different genes; choose "
            "one with --name-column"
        )
    headed = [column for column in range(grid.width) if _is_headed_as_genes(grid, column)]
    return grid, [*lists, *headed, 0][0]
