"""Find the table within a text file or sheet: its header, its rows, and what stands below it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from ivdur.arrays import Bools, Ints
from ivdur.data.files import cells
from ivdur.data.files.cells import Text
from ivdur.data.files.conversion import Table
from ivdur.errors import DataError, option
from ivdur.toolkit.wording import listing

SAMPLE_ROWS = 200
_FOOTER_ROWS = 30
_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|gesamtergebnis|insgesamt"
    r"|mean|average)\s*(:|\(.*\))?",
    re.IGNORECASE,
)
_NOTE = re.compile(r"(notes?|sources?|quelle)\s*:|[#*]\s|\(\d+ rows?( affected)?\)$", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[str]  # trimmed


def usual_width(rows: Sequence[Row]) -> int:
    counts = Counter(len(row.cells) for row in reversed(rows))
    return counts.most_common(1)[0][0]


def find_header(rows: Sequence[Row], header_row: int | None) -> Row | None:
    """Among the first rows that are not blank, the one above the data that best names their columns."""
    if header_row is not None:
        return next((row for row in rows if row.number == header_row), None)
    width = usual_width(rows)
    later = [row.cells for row in rows if len(row.cells) == width]
    later = later[len(later) // 2 :][-20:]
    used = [at for at in range(width) if any(row[at] for row in later)]
    numeric = {at for at in used if 2 * sum(cells.is_number(row[at]) for row in later) > len(later)}

    best, best_score = None, (0, 0, False, 0)
    for position, row in enumerate(rows):
        filled = [at for at in used if at < len(row.cells) and row.cells[at]]
        words = {at for at in filled if cells.is_word(row.cells[at])}
        if 2 * len(filled) > len(used) and numeric & set(filled) and not numeric & words:
            break
        # A title may have as many parts as the header, but is a comment or has a blank row below it.
        is_title = row.cells[0].startswith("#") or (
            position + 1 < len(rows) and _gap(row, rows[position + 1])
        )
        too_long = any(row.cells[width:])
        score = (0 if too_long else len(words), len(filled), not is_title, -position)
        if words and (best is None or score > best_score):
            best, best_score = row, score
        if not numeric and len(filled) == len(used):
            break
    return best


def _gap(row: Row, following: Row) -> bool:
    return following.number > row.number + 1


def require_header(rows: Sequence[Row], header_row: int | None) -> Row:
    if not rows and header_row is None:
        raise DataError("the file is empty. Check that it was saved, and that it is the right one.")
    header = find_header(rows, header_row)
    if header is not None:
        return header
    if header_row is not None:
        raise DataError(
            f"row {header_row} is empty, so it has no column names. Correct {option('header_row')}."
        )
    raise DataError(
        f"row {rows[0].number} holds data, with no column names above it. Add a row of names, or point to it "
        f"with {option('header_row')}."
    )


def table_below(
    header: Row, columns: list[Text], numbers: Ints, ragged: Bools | None = None
) -> tuple[Table, Ints]:
    """The rows under the header less blank rows and a footer, and their positions among those given.

    `ragged` marks rows with another number of cells than the rest.
    """
    kept = np.flatnonzero(reduce(np.logical_or, (pc.not_equal(c, "").to_numpy() for c in columns)))
    first = _rows_at(kept[:20], columns, numbers)
    units = first[:1] if _starts_with_units(first) else []
    kept = kept[len(units) :]
    last = kept[-_FOOTER_ROWS - 20 :]
    rows = _rows_at(last, columns, numbers)
    if len(kept) < len(numbers):
        columns = [column.take(kept) for column in columns]
    count = len(kept) - _footer_length(rows, [False] * len(rows) if ragged is None else list(ragged[last]))
    count -= _ends_in_sums([column[:count] for column in columns])
    footer = rows[len(rows) - (len(kept) - count) :]

    names = [" ".join(name.split()) for name in header.cells] + [""] * len(columns)
    wanted = [at for at, c in enumerate(columns) if names[at] or pc.any(pc.not_equal(c[:count], "")).as_py()]
    table = Table(
        names=[names[at] or f"column {at + 1}" for at in wanted],
        columns=[columns[at][:count] for at in wanted],
        rows=numbers[kept[:count]],
        places=wanted,
    )
    if header.number > 1:
        table.hint = f" The names were taken from row {header.number}; {option('header_row')} changes that."
    for what, left_out in [
        ("units or labels below the header", units),
        ("totals or notes below the table", footer),
    ]:
        if left_out:
            shown = (f"row {row.number} ({' '.join(filter(None, row.cells))[:40]!r})" for row in left_out)
            table.warnings.append(f"Left out as {what}: {listing(shown)}.")
    return table, kept[:count]


def _rows_at(positions: Ints, columns: Sequence[Text], numbers: Ints) -> list[Row]:
    if not len(positions):
        return []
    # Slicing first spares Arrow from joining a long column's chunks.
    start, stop = positions[0], positions[-1] + 1
    picked = (column[start:stop].take(positions - start).to_pylist() for column in columns)
    return [
        Row(int(n), list(row)) for n, row in zip(numbers[positions], zip(*picked, strict=True), strict=True)
    ]


def _numeric_columns(rows: Sequence[Row]) -> list[bool]:
    columns = zip(*(row.cells for row in rows), strict=True)
    return [2 * sum(map(cells.is_number, column)) > len(rows) for column in columns]


def _starts_with_units(rows: Sequence[Row]) -> bool:
    """Whether the first row has no number, and words above two or more columns of numbers."""
    if len(rows) < 3 or any(map(cells.is_number, rows[0].cells)):
        return False
    above = zip(rows[0].cells, _numeric_columns(rows[1:]), strict=True)
    return sum(numeric and cells.is_word(cell) for cell, numeric in above) > 1


def _footer_length(rows: Sequence[Row], ragged: Sequence[bool]) -> int:
    """How many of the last rows are labelled totals, or text that is no record."""
    if len(rows) < 3:
        return 0
    body = [row.cells for row in rows[: max(2, len(rows) // 2)]]
    numeric = _numeric_columns(rows[: len(body)])
    gaps = [_gap(*pair) for pair in pairwise(rows)]
    # Rows from here on stand apart from the table, unless blank rows are all through it.
    apart = gaps.index(True) + 1 if any(gaps) and not any(gaps[: len(body) - 1]) else len(rows)
    length = 0
    for position in reversed(range(len(body), len(rows))):
        filled = [(at, cell) for at, cell in enumerate(rows[position].cells) if cell]
        at, first = filled[0]
        labelled = any(
            _TOTAL.fullmatch(cell) and all(cell != row[i] for row in body) for i, cell in filled[:2]
        )
        only_words = all(cells.is_word(cell) for _, cell in filled) and any(numeric)
        out_of_place = numeric[at] or position >= apart or (" " in first and ragged[position])
        lone_sentence = len(filled) == 1 and len(first.split()) > 3
        is_note = _NOTE.match(first) and (ragged[position] or only_words)
        if not (labelled or is_note or (only_words and (out_of_place or lone_sentence))):
            break
        length += 1
    return length


def _ends_in_sums(columns: Sequence[Text]) -> bool:
    """Whether the last row is an unlabelled total: most of its numbers are the sums of those above."""
    if len(columns[0]) < 6:
        return False
    candidates = [column for column in columns if cells.is_number(column[-1].as_py())]
    sums = 0
    for column in candidates:
        last = _loosely(column[-1:])[0]
        if not 1 < last < np.inf or last <= np.nansum(_loosely(column[-6:-1])) - 1:
            continue
        # A sum is far above each of its terms, which settles nearly every column cheaply.
        if len(column) > 200 and last < 0.9 * np.nansum(_loosely(column[-200:-1])):
            continue
        above = _loosely(column[:-1])
        sums += bool(abs(np.nansum(above) - last) <= 1e-3 * last and (above > 0).sum() > 2)
    return sums > 0 and 2 * sums >= len(candidates)


def _loosely(text: Text) -> np.ndarray:
    """The cells as numbers under the decimal mark that more of them fit, and NaN for the rest."""
    fits = {mark: cells.fits(text, mark) for mark in ".,"}
    mark = max(fits, key=lambda mark: pc.sum(fits[mark]).as_py())
    return pc.if_else(fits[mark], cells.plain(text, mark), None).cast("float64").to_numpy()
