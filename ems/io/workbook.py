"""Excel and OpenDocument workbooks, which are read as the tab-separated text of one sheet."""

import csv
import io

from ems.core.errors import EmsError, some_names, warn
from ems.io.cells import cell_text

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheet_text(content: bytes, name: str) -> str:
    """Return the first sheet that has any cells, with a line for each of its rows."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        every = [book.get_sheet_by_name(each, load_merged_cells=False) for each in book.sheet_names]
    except CalamineError:
        raise EmsError(
            f"{name}: this is a Word or zip file, or a damaged workbook; save it as plain text"
        ) from None
    sheets = [sheet for sheet in every if sheet.height]
    if len(sheets) > 1:
        others = some_names([sheet.name for sheet in sheets[1:]])
        warn(f"{name}: only the sheet {sheets[0].name} is read, and not {others}")
    rows = sheets[0].to_python(skip_empty_area=False) if sheets else []
    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    cells = ([" ".join(cell_text(value).split()) for value in row] for row in rows)
    writer.writerows(row if any(row) else [] for row in cells)
    return text.getvalue()
