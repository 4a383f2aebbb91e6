"""CSV, TSV and whitespace-separated text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ivdur.arrays import Bools, Ints
from ivdur.data.files import cells, layout
from ivdur.data.files.cells import Text
from ivdur.data.files.conversion import Table
from ivdur.data.files.decoding import as_utf8
from ivdur.data.files.layout import Row
from ivdur.data.files.limits import require_within_limits
from ivdur.errors import DataError, OptionError, option

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_BYTES = 1 << 18
_CHUNK_ROWS = 500  # few enough to spare the garbage collector
# What other code pages look like as Windows-1252: runs of accented letters, or signs inside words.
_GARBLED = r"[À-ÿ]{3}|[\x{80}-\x{9f}¡-¿][\pL¡-¿]|[A-Za-z][\x{80}-\x{9f}¡-¿]"
_LONGEST_CELL = 1 << 30


def check_delimiter(given: object) -> str:
    sign = _NAMED.get(str(given).lower(), given)
    if (
        not isinstance(sign, str)
        or len(sign) != 1
        or not sign.isascii()
        or sign in '"\r\n\0'
        or sign.isalnum()
    ):
        raise OptionError(f"{option('delimiter')} takes one sign, 'tab' or 'space', not {given!r}.")
    return sign


def read_text(path: Path, encoding: str | None, delimiter: str | None, header_row: int | None) -> Table:
    content, assumed = as_utf8(path.read_bytes(), encoding)
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', content):  # Excel's convention
        delimiter, content = delimiter or declared[1].decode(), content[declared.end() - 1 :]
    lines = content.count(b"\n") + (not content.endswith(b"\n"))
    require_within_limits(rows=lines - 1)

    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        delimiter = delimiter or _find_delimiter(content, header_row)
        content = _single_spaced(content) if delimiter == " " else content
        sample = _sample(content, delimiter, header_row)
        require_within_limits(columns=max((len(row.cells) for row in sample), default=0))
        header = layout.require_header(sample, header_row)
        body = [row for row in sample if row.number > header.number]
        usual = layout.usual_width(body or [header])
        header = _with_row_names(header, body, usual, delimiter)
        width = max(usual, len(header.cells))
        parsed = _parse_regular(content, delimiter, header.number, lines, usual) if usual == width else None
        columns, numbers, widths, spills = parsed or _parse_any(content, delimiter, header.number, width)
    finally:
        csv.field_size_limit(usual_limit)
    del content, parsed
    for at, column in enumerate(columns):
        columns[at] = cells.trimmed(column)
    table, kept = layout.table_below(header, columns, numbers, widths != usual)
    _refuse_ragged(header, columns, usual, np.asarray(table.rows), kept, widths[kept], spills[kept])
    table.delimiter = delimiter
    if len(table.names) == 1:
        table.hint += f" The file was read as one column; if it has more, give {option('delimiter')}."
    if assumed:
        table.hint += f" The file was read as Windows-1252; if letters look wrong, give {option('encoding')}."
        for name, column in zip(table.names, table.columns, strict=True):
            if (at := pc.index(pc.match_substring_regex(column, _GARBLED), True).as_py()) >= 0:
                table.cautions[name] = (
                    f"was read as Windows-1252, which gives {column[at].as_py()[:40]!r} in row "
                    f"{table.rows[at]}. If that is garbled, name the file's {option('encoding')}."
                )
    return table


def _single_spaced(content: bytes) -> bytes:
    content = content.replace(b"\t", b" ")
    if b" " not in content[: content.find(b"\n")]:  # copied from a web page
        content = content.replace("\u00a0".encode(), b" ")
    while b"  " in content:
        content = content.replace(b"  ", b" ")
    return content.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _records(content: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts."""
    text = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n")
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    line = 1
    for record in reader:
        yield line, record
        line = reader.line_num + 1


def _sample(content: bytes, delimiter: str, header_row: int | None) -> list[Row]:
    """The first rows that are not blank."""
    rows: list[Row] = []
    size = 0
    for line, record in _records(content, delimiter):
        if line >= (header_row or 0) and any(trimmed := [cell.strip(cells.SPACES) for cell in record]):
            rows.append(Row(line, trimmed))
            size += len(record) + sum(map(len, record))
        if len(rows) >= layout.SAMPLE_ROWS or (size > _SAMPLE_BYTES and len(rows) >= 12):
            break
    return rows


def _find_delimiter(content: bytes, header_row: int | None) -> str:
    """The sign that gives a header with equally long rows of numbers below it."""
    start = content if header_row else content[: content.find(b"\n", 8 * _SAMPLE_BYTES) + 1 or None]
    scores = {}
    for sign in ",\t;| ":
        rows = _sample(_single_spaced(start) if sign == " " else start, sign, header_row)
        if not rows or (width := layout.usual_width(rows)) < 2:
            continue
        header = layout.find_header(rows, header_row)
        body = [row.cells for row in rows if header is None or row.number > header.number]
        named = header is not None and abs(len(header.cells) - width) <= 1 < len(header.cells)
        regular = np.mean([len(row) == width for row in body] or [True])
        numbers = np.mean(
            [cells.is_number(cell) for row in body[:20] for cell in row[:200] if cell] or [False]
        )
        # Spaces also stand inside cells, so they come last; an empty cell between tabs must stay a cell.
        scores[sign] = (
            named and regular > 0.5,
            sign != " " or not named,
            numbers > 0,
            regular + numbers,
            width,
        )
    return max(scores, key=scores.__getitem__, default=",")


def _with_row_names(header: Row, body: list[Row], usual: int, delimiter: str) -> Row:
    """R's write.table leaves its first column, the row numbers, without a name."""
    firsts = [row.cells[0] for row in body]
    numbered = all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts)
    if delimiter in " \t" and usual == len(header.cells) + 1 and numbered and all(r.cells[-1] for r in body):
        return Row(header.number, ["", *header.cells])
    return header


def _parse_regular(
    content: bytes, delimiter: str, header: int, lines: int, width: int
) -> tuple[list[Text], Ints, Ints, Bools] | None:
    """The fast way, for a file with one full record on each line. None for any other."""
    start = 0
    for _ in range(header):
        start = content.find(b"\n", start) + 1 or len(content)
    last_line = content[content.rfind(b"\n", 0, -1) + 1 :]
    odd_quotes = content.count(b'"', 0, start) % 2 or last_line.count(b'"') % 2
    if odd_quotes or (delimiter != " " and b'"' in content and f'{delimiter} "'.encode() in content):
        return None
    names = [str(at) for at in range(width)]
    try:
        parsed = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(content)[start:]),
            arrow_csv.ReadOptions(
                column_names=names, use_threads=False, block_size=max(1 << 22, width << 13)
            ),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if (count := parsed.num_rows) != lines - header:
        return None
    return parsed.columns, np.arange(count) + header + 1, np.full(count, width), np.zeros(count, dtype=bool)


def _parse_any(
    content: bytes, delimiter: str, header: int, width: int
) -> tuple[list[Text], Ints, Ints, Bools]:
    """Columns padded or cut to `width`; each row's line and true width; whether the cut lost anything."""
    # A quote that is never closed swallows this last line.
    records = _records(content + b"\n\x01\n", delimiter)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    numbers, widths, spills = [], [], []
    while batch := list(islice(records, _CHUNK_ROWS)):
        rows = []
        for line, record in batch:
            if "\n" in "".join(record):
                _refuse_open_quote(line, record, delimiter, width)
            if line > header and record != ["\x01"]:
                numbers.append(line)
                widths.append(len(record))
                spills.append(len(record) > width and any(cell.strip() for cell in record[width:]))
                rows.append(record if len(record) == width else (record + [""] * width)[:width])
                if spills[-1] and not any(rows[-1]):
                    rows[-1][0] = "".join(record)  # so that it is not taken for a blank row
        for chunk, column in zip(chunks, zip(*rows, strict=True), strict=False):
            chunk.append(pa.array(column, pa.string()))
    columns = [pa.chunked_array(chunk, pa.string()) for chunk in chunks]
    return columns, np.array(numbers, dtype=int), np.array(widths, dtype=int), np.array(spills, dtype=bool)


def _refuse_open_quote(line: int, record: list[str], delimiter: str, width: int) -> None:
    """A cell may span lines, but not lines that are records of the table."""
    for cell in record:
        inner = [part.split(delimiter) for part in cell.split("\n")[1:]]
        swallowed = any(len(part) == width > 1 and sum(map(cells.is_number, part)) > 1 for part in inner)
        if swallowed or cell.endswith("\x01\n"):
            raise DataError(
                f"a quotation mark in line {line} is not closed, or the file is cut short there. "
                "Close or remove it."
            )


def _refuse_ragged(
    header: Row, columns: list[Text], usual: int, lines: Ints, kept: Ints, widths: Ints, spills: Bools
) -> None:
    """A row with more or fewer cells than there are names may have its values under the wrong ones."""
    named = max(at for at, name in enumerate(header.cells, start=1) if name)
    bad = spills | (widths < named)
    for column in columns[len(header.cells) if usual == len(header.cells) else named :]:
        bad |= pc.not_equal(column, "").to_numpy()[kept]
    # Stray delimiters at the end are harmless only if no shifted value can hide in an empty last cell.
    if not bad.any() and (widths != usual).any() and pc.equal(columns[named - 1], "").to_numpy()[kept].any():
        bad = widths != usual
    if bad.any():
        at, others = int(bad.argmax()), int(bad.sum()) - 1
        if widths[at] > named:
            remedy = "Put quotes around a value that holds the delimiter, or add the missing name."
        elif at == len(bad) - 1:
            remedy = "The file may be cut short: copy it again, or remove the line."
        else:
            remedy = "Give every line a cell for each column, with NA for a missing value."
        more = f", and {others:,} more lines do not fit either" if others else ""
        raise DataError(
            f"line {lines[at]} has {widths[at]} cell{'s' * int(widths[at] != 1)}, but line {header.number} "
            f"names {named} column{'s' * (named != 1)}{more}. {remedy}"
        )
