"""Tables in workbooks: xlsx, ods and xls."""

import io
import re
import zipfile

from velan.data.columns import Columns
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.limits import require_size
from velan.data.table import Table
from velan.formats.archives import unreadable_as
from velan.formats.cells import Row, cell_of, heading_row, lacking, table_from
from velan.formats.delimited import without_heading

OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
MOST_CELLS = 20_000_000  # a sheet is held whole, with the empty cells between its corners


def is_workbook(content: bytes, archive: zipfile.ZipFile | None) -> bool:
    parts = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
    return content.startswith(OLD_EXCEL) or bool(archive and parts & set(archive.namelist()))


def parse_workbook(content: bytes, archive: zipfile.ZipFile | None, schema: type[Table], name: str) -> Columns:
    """The first sheet that is a table of this kind. One with a heading comes before one without."""
    with unreadable_as("workbook", name):
        if archive:
            _require_small(archive, name)
        sheets = _sheets(content)
    if not sheets:
        raise VelanError(f"{name} is empty; check that it was saved")
    starts = {title: _start(rows, schema) for title, rows in sheets.items()}
    headed = {title: start for title, start in starts.items() if start is not None}
    # A blank form may stand before the one that is filled in.
    filled = [title for title, start in headed.items() if sheets[title][start + 1 :]]
    for title in filled or headed or sheets:
        rows = sheets[title]
        if title in headed:
            headings, rows = rows[headed[title]][1], rows[headed[title] + 1 :]
        elif found := without_heading([(line, _trimmed(cells)) for line, cells in rows], schema, name):
            headings, rows = found
        else:
            continue
        if len(filled) > 1:
            warn("table-parts-unread", file=name, part=f"sheet {title}", others=filled[1:])
        elif len(sheets) > 1:
            note("table-part", file=name, part=f"sheet {title}")
        return table_from(headings, rows, schema, name)
    raise lacking(schema, name)


def _start(rows: list[Row], schema: type[Table]) -> int | None:
    if schema.kind:
        return heading_row(rows, schema)
    return next((index for index, (_, cells) in enumerate(rows) if sum(map(bool, cells)) > 1), 0)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: 1 + max(index for index, cell in enumerate(cells) if cell)]


def _sheets(content: bytes) -> dict[str, list[Row]]:
    """Those that have anything in them, the hidden ones last."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    for each in sorted(book.sheets_metadata, key=lambda each: each.visible != SheetVisibleEnum.Visible):
        if each.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_name(each.name)).start:
            rows = enumerate(([*map(cell_of, values)] for values in sheet.to_python()), sheet.start[0] + 1)
            sheets[each.name] = [row for row in rows if any(row[1])]
    return {title: rows for title, rows in sheets.items() if rows}


def _require_small(archive: zipfile.ZipFile, name: str) -> None:
    for part in archive.namelist():
        if part.startswith("xl/worksheets/") and part.endswith(".xml"):
            cells = re.findall(rb'\br="([A-Z]{1,3})(\d{1,9})"[^<>/]*>', archive.read(part))
            width = max(
                (sum((letter - 64) * 26**i for i, letter in enumerate(each[::-1])) for each in {c for c, _ in cells}),
                default=0,
            )
            height = max((int(row) for _, row in cells), default=0)
            require_size(width * height, f"the cells of a sheet of {name}", "delete its far cells", MOST_CELLS)
