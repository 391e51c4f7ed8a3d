"""Tables from a spreadsheet or a database: CSV, TSV and their like."""

import csv
from collections.abc import Iterable, Iterator

from ems.core.errors import EmsError, some_names, warn
from ems.io.formats.columns import Layout, cell, is_comment, is_filled, is_missing
from ems.io.formats.letters import Fragment, clean_letters
from ems.io.text import split_lines


def parse_table(blocks: Iterable[str], name: str, layout: Layout) -> Iterator[Fragment]:
    lines = (line.strip(" ") + "\n" for line in split_lines(iter(blocks), name))
    rows = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True, strict=True)
    empty, heading = [], ""
    try:
        for number, row in enumerate(filter(is_filled, rows), 1):
            letters = cell(row, layout.sequences)
            if number == layout.skipped:
                heading = letters
            # Files joined with `cat`, and printed pages, repeat the header.
            if number <= layout.skipped or is_comment(row) or (heading and letters == heading):
                continue
            if is_missing(letters):
                empty.append(str(rows.line_num))
                continue
            title = "" if layout.names is None else "_".join(cell(row, layout.names).split())
            letters = " ".join(letters.split())
            fragment = clean_letters(letters, name, rows.line_num, title.lstrip(">"))
            if layout.extra is not None:
                fragment = fragment._replace(cell=(rows.line_num, cell(row, layout.extra)))
            yield fragment
    except csv.Error as error:
        raise EmsError(
            f"{name}, line {rows.line_num}: not a valid table ({error}); check its quotation marks"
        ) from None
    if empty:
        warn(f"{name}: rows with no sequence were left out, at line {some_names(empty)}")
