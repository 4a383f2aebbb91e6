"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ivdur.data.files import cells, layout
from ivdur.data.files.conversion import Table
from ivdur.data.files.formats import damaged
from ivdur.data.files.layout import Row
from ivdur.data.files.limits import MAX_SHEET_CELLS, require_within_limits
from ivdur.errors import DataError, option
from ivdur.toolkit.wording import did_you_mean, listing

Grid = list[list[object]]


def read_workbook(path: Path, sheet: str | int | None, header_row: int | None) -> Table:
    content = path.read_bytes()
    try:
        if content.startswith(b"PK"):
            _check_archive(content)
        elif "EncryptedPackage".encode("utf-16-le") in content:
            raise DataError("this workbook has a password. Save a copy without one.")
        grid = _chosen_sheet(CalamineWorkbook.from_filelike(io.BytesIO(content)), sheet)
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged("Excel", error) from None

    rows = (Row(number, list(map(_text, row))) for number, row in enumerate(grid, start=1))
    sample = (row for row in rows if row.number >= (header_row or 0) and any(row.cells))
    header = layout.require_header(list(islice(sample, layout.SAMPLE_ROWS)), header_row)
    body = grid[header.number :]
    shown = [pa.chunked_array([[_text(row[at]) for row in body]], pa.string()) for at in range(len(grid[0]))]
    table, kept = layout.table_below(header, shown, np.arange(len(body)) + header.number + 1)

    # A cell that the sheet stores as a number has no decimal mark to doubt.
    for at, place in enumerate(table.places):
        values = [body[row][place] for row in kept]
        stored = np.array([value if type(value) in (int, float) else np.nan for value in values], dtype=float)
        if (stored[~np.isnan(stored)] % 1).any():
            table.stored[at] = stored
            table.columns[at] = pc.if_else(np.isnan(stored), table.columns[at], "")
    return table


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip(cells.SPACES)


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        require_within_limits(size=sum(member.file_size for member in archive.infolist()))
        for name in (name for name in names if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name)):
            with archive.open(name) as sheet:
                _check_extent(sheet)


def _check_extent(sheet: IO[bytes]) -> None:
    """A sheet is held as a full rectangle, so one far-off cell can use up all memory."""
    letters, last_row = {b"A"}, 0
    while block := sheet.read(1 << 24):
        if found := re.findall(rb'<c r="([A-Z]+)([0-9]+)"[^>/]*>', block):
            letters |= {column for column, _ in found}
            last_row = max(last_row, int(found[-1][1]))
    last_column = max(letters, key=lambda column: (len(column), column))
    width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last_column)))
    if width * last_row > MAX_SHEET_CELLS:
        raise DataError(
            f"a sheet reaches to column {last_column.decode()} and row {last_row:,}, past the limit of "
            f"{MAX_SHEET_CELLS:,} cells. Delete any stray cells there, or save the table as CSV."
        )


def _chosen_sheet(book: CalamineWorkbook, wanted: str | int | None) -> Grid:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if wanted is None:
        loaded = {name: book.get_sheet_by_name(name) for name in visible}
        # A cover sheet or a page of notes has a single row or column.
        tables = [name for name, sheet in loaded.items() if sheet.height > 1 and sheet.width > 1]
        tables = tables or [name for name, sheet in loaded.items() if sheet.height]
        if len(tables) > 1:
            raise DataError(
                f"the sheets {listing(map(repr, tables))} all hold tables. "
                f"Choose one, as with {option('sheet', tables[0])}."
            )
        return list(map(list, loaded[tables[0]].to_python(skip_empty_area=False))) if tables else []
    names = [sheet.name for sheet in sheets]
    by_name = [name for name in names if name.strip().casefold() == str(wanted).strip().casefold()]
    by_place = [name for place, name in enumerate(visible, start=1) if str(place) == str(wanted)]
    found = by_place + by_name if isinstance(wanted, int) else by_name + by_place
    if not found:
        raise DataError(f"there is no sheet {wanted!r}. {did_you_mean(str(wanted), names)}")
    return list(map(list, book.get_sheet_by_name(found[0]).to_python(skip_empty_area=False)))
