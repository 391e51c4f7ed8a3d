"""The one reader of tables. Sequences, peaks, genes, patterns and sheets only map its columns.

    file, workbook, DataFrame, list  ──►  Grid  ──►  Grid.headed  ──►  a header, and rows under it

Titles, comments, delimiters, repeated headers and R's row names are all dealt with here. A caller
says only what one of its own rows looks like.
"""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, takewhile
from typing import Any

from ems.core import limits
from ems.core.errors import EmsError, some_names
from ems.io.cells import Cells, Row, cell, cell_text, delimiter_of, is_missing, split_rows
from ems.io.numbers import looks_like_scores, number
from ems.io.source import Column, Measure, Table, is_frame, is_path
from ems.io.text import read_blocks, split_lines

Test = Callable[[Cells], object]

_SAMPLED_ROWS = 500
_SAMPLED_CHARACTERS = 1_000_000
_MOST_TITLES = 30
"""The maximum number of title rows above a header."""
_MOST_LISTED = 20
_COMMENT = re.compile(r"[#!;]|sep=|(track|browser)( |$)")
_FIRST_HEADING = re.compile(r"(?i).*(id|name|gene|seq|sequence|chr|chrom)$")
"""Over the first column, such a heading shows that the column is not R's row names."""


def _filled(cells: Cells) -> int:
    return sum(map(bool, cells))


def _is_numbering(cells: Cells) -> bool:
    """Return whether a row is pandas's 0, 1, 2 over columns that have no headings."""
    numbers = [*filter(None, cells)]
    return len(cells) > 1 and numbers == [*map(str, range(len(numbers)))]


def _plain(heading: str) -> str:
    return heading.lstrip("# ").casefold()


@dataclass(frozen=True)
class Grid:
    """A table's rows. The first are held, and the rest stream until `whole` is called."""

    table: Table
    top: list[Row]
    rest: Iterable[Row] = ()
    header: Cells = field(default_factory=list)
    """A heading for each column in turn, as far as there are any."""
    delimiter: str = ""
    """The delimiter of a text. It is empty once the header is known, as for a table in memory."""

    @property
    def rows(self) -> Iterator[Row]:
        """All the rows."""
        return chain(self.top, self.rest)

    @cached_property
    def sample(self) -> list[Cells]:
        """An evenly spaced sample of the rows that are held."""
        return [row.cells for row in self.top[:: 1 + len(self.top) // (4 * _SAMPLED_ROWS)]]

    @cached_property
    def body(self) -> list[Cells]:
        """The rows of the sample that surely lie below any titles and header."""
        rows = [cells for cells in self.sample if not self.is_comment(cells)]
        return rows[min(_MOST_TITLES, len(rows) // 2) :] if self.delimiter else rows

    @cached_property
    def width(self) -> int:
        """The number of columns that are looked through."""
        return min(limits.TABLE_COLUMNS, max(map(len, [self.header, *self.sample])))

    def is_comment(self, cells: Cells) -> bool:
        """Return whether a row is a comment, or a track line of BED."""
        is_chromosome = cells[0] in ("track", "browser") and cell(cells, 1).isdigit()
        return bool(self.delimiter and _COMMENT.match(cells[0])) and not is_chromosome

    def values(self, column: int) -> list[str]:
        """Return the cells of the sample that one column has filled."""
        return [text for cells in self.sample if not is_missing(text := cell(cells, column))]

    def whole(self) -> "Grid":
        """Return the table with all its rows held."""
        rows = [*islice(self.rows, limits.SEQUENCES + 1)]
        if len(rows) > limits.SEQUENCES:
            raise EmsError(
                f"{self.table}: over the limit of {limits.SEQUENCES:,} rows; use a part of it"
            )
        return replace(self, top=rows, rest=())

    def _find_header(self, is_data: Test, is_header: Test) -> tuple[int | None, int]:
        """Return which of the first rows is the header, if any, and which is the first of data."""
        widths = Counter(map(len, self.body))
        width = max(widths, key=lambda each: (widths[each], each), default=0)
        numeric = [
            column
            for column in range(1, min(width, limits.TABLE_COLUMNS))
            if 2 * sum(number(cell(row, column), ",") is not None for row in self.body[-20:])
            >= len(self.body[-20:])
        ]
        wanted = {_plain(each) for each in self.table.chosen_columns if not each.isdecimal()}
        ranks, at = {}, 0
        for at, (_, cells) in enumerate(self.top):
            aligned = ["", *cells] if len(cells) == width - 1 else cells
            heads_numbers = bool(numeric) and not any(
                is_missing(text := cell(aligned, column)) or number(text, ",") is not None
                for column in numeric
            )
            is_named = bool(is_header(cells) or wanted & {*map(_plain, cells)})
            is_comment, size = self.is_comment(cells), min(width, _filled(cells) + (not cells[0]))
            if is_named or heads_numbers or _is_numbering(cells):
                is_candidate = True
            elif not is_comment and is_data(cells) and size >= min(2, width):
                break
            else:
                is_candidate = not (is_comment or numeric) and size >= width - 1 > 0
            if is_candidate:
                # A row of units comes below a full header, and a title above a short one.
                order = -at if size == width > 1 else at
                ranks[at] = (is_named and size > 1, size, is_named, not is_comment, order)
            if at > _MOST_TITLES and not is_comment:
                break
        return max(ranks, key=ranks.__getitem__, default=None), at

    def _has_row_names(self) -> bool:
        """Return whether the header is one short, as R's write.table leaves it."""
        longer = [cells for cells in self.sample if len(cells) == len(self.header) + 1]
        if not self.header or 2 * len(longer) <= len(self.sample):
            return False
        if not any(cells[-1] for cells in longer) and _FIRST_HEADING.match(self.header[0]):
            return False
        return len({cells[0] for cells in self.sample}) == len(self.sample)

    def headed(
        self,
        is_data: Test,
        is_header: Test,
        fits: Callable[[Cells, list[Cells]], bool] = lambda header, rows: True,
        keep_comments: bool = False,
    ) -> "Grid":
        """Return the table with its header apart, and with no titles or comments.

        `fits` may deny that a header suits the rows once it is moved over for R's row names.
        """
        if not self.delimiter or not self.top:
            return self
        at, first = self._find_header(is_data, is_header)
        written = [] if at is None else self.top[at].cells
        if at is None:
            least = _filled(self.top[first].cells) / 2
            above = (r for r in self.top[:first] if _filled(r.cells) >= least or is_data(r.cells))
            top = [*above, *self.top[first:]]
        else:
            top = self.top[at + 1 :]

        def is_kept(row: Row) -> bool:  # Files that were joined with `cat` repeat the header.
            return row.cells != written and (keep_comments or not self.is_comment(row.cells))

        header = written[1:] if self.delimiter == " " and written[:1] == ["#"] else written
        header = [] if _is_numbering(header) else [each.lstrip("# ") for each in header]
        found = Grid(self.table, [*filter(is_kept, top)], filter(is_kept, self.rest), header)
        if found._has_row_names() and fits(["", *header], found.sample):
            return replace(found, header=["", *header])
        return found

    def listing(self, columns: Iterable[int]) -> str:
        """Return some columns by number and heading, for a message."""
        labels = [
            f"{column + 1} ({heading[:30]})"
            if (heading := cell(self.header, column))
            else f"{column + 1}"
            for column in columns
        ]
        return some_names(labels, _MOST_LISTED)

    def column(self, wanted: Column) -> int:
        """Return the column that the user means: by its heading, in any case, or by its number."""
        text = str(wanted).strip()
        for spell in (str, _plain):
            found = [at for at, heading in enumerate(self.header) if spell(heading) == spell(text)]
            if len(found) > 1 and text:
                raise EmsError(
                    f"{self.table}: the columns {self.listing(found)} have one heading; give the "
                    "number of the one that you mean"
                )
            if found:
                return found[0]
        if re.fullmatch("[0-9]{1,6}", text) and 1 <= int(text) <= self.width:
            return int(text) - 1
        raise EmsError(
            f"{self.table}: no column {text!r}; the columns are {self.listing(range(self.width))}"
        )

    def measured(self) -> tuple["Grid", int | None]:
        """Return the grid and its column of scores or clusters. Given values become a column."""
        measure = self.table.measure or Measure("", None)
        if measure.column is not None:
            return self, self.column(measure.column)
        if not isinstance(measure.given, Collection) or isinstance(measure.given, Mapping):
            return self, None
        rows = self.whole().top
        if len(rows) != len(measure.given):
            return replace(self, top=rows, rest=()), None
        width = max((len(row.cells) for row in rows), default=0)
        rows = [
            Row(line, [*cells, *[""] * (width - len(cells)), cell_text(value)])
            for (line, cells), value in zip(rows, measure.given, strict=True)
        ]
        return replace(self, top=rows, rest=()), width

    def unused_scores(self, taken: Collection[int | None] = ()) -> str:
        """Return a note on the columns that look like scores, if the user has chosen none."""
        if self.table.measure is None or self.table.measure.given is not None:
            return ""
        columns = [
            cell(self.header, column) or str(column + 1)
            for column in range(self.width)
            if column not in taken
            and looks_like_scores(cell(self.header, column), self.values(column))
        ]
        if not columns:
            return ""
        columns.sort(key=lambda heading: not re.search("(?i)fold|fc", heading))
        return (
            f"{self.table}: the numbers in column {some_names(columns)} are not used; to find the "
            f"motifs associated with high and low values, give --score {shlex.quote(columns[0])}"
        )


def text_grid(blocks: Iterable[str], table: Table) -> Grid:
    """Return the rows of a text, all split as most of its first lines are."""
    lines = takewhile("##FASTA".__ne__, split_lines(iter(blocks), str(table)))
    first, characters = [], 0
    for line in lines:
        first.append(line)
        if (
            len(first) > _SAMPLED_ROWS
            or (characters := characters + len(line)) > _SAMPLED_CHARACTERS
        ):
            break
    delimiter = delimiter_of(first)
    rows = split_rows(chain(first, lines), delimiter, str(table))
    return Grid(table, [*islice(rows, len(first))], rows, delimiter=delimiter)


def _memory_grid(table: Table) -> Grid:
    """Read a DataFrame, a Series, a dict or a list. An index of names becomes the last column."""
    data, header = table.path, list[object]()
    rows: Iterable[Sequence[object]]
    if is_frame(data):
        header = [*data.columns]
        rows = data.iter_rows() if hasattr(data, "iter_rows") else data.itertuples(False, None)
    elif isinstance(data, Mapping):
        rows = data.items()
    elif isinstance(data, Iterable):
        header = [name] if (name := getattr(data, "name", None)) is not None else []
        rows = (item if isinstance(item, tuple | list) else [item] for item in data)
    else:
        raise EmsError(f"the input is of type {type(data).__name__}; give a path, table or list")
    index: Any = getattr(data, "index", None)
    if hasattr(index, "names") and (any(index.names) or index.dtype.kind not in "iu"):
        header = [*(header or [""]), *index.names]
        keys = (key if isinstance(key, tuple) else [key] for key in index)
        rows = ([*row, *key] for row, key in zip(rows, keys, strict=True))
    top = [Row(line, [*map(cell_text, row)] or [""]) for line, row in enumerate(rows, 1)]
    return Grid(table, top, header=[*map(cell_text, header)])


def read_grid(table: Table) -> Grid:
    """Return the rows of a file, or of a table in memory."""
    if is_path(table):
        return text_grid(read_blocks(table, bounded=False), table)
    return _memory_grid(table)
