"""Give each column of text its type, settling the decimal mark from the evidence in the file.

A column that cannot be settled stays text, with the reason in `Table.unclear`. It stops a fit only if used.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ivdur.arrays import Ints
from ivdur.data.files import cells
from ivdur.data.files.cells import Text
from ivdur.errors import option

_EITHER_WAY = "^[^0-9.,]*[1-9][0-9]{0,2}[.,][0-9]{3}[^0-9.,eE]*$"  # such as 1.234
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class Table:
    """What a format's reader returns. A column is Arrow text until `settle` has seen it."""

    names: list[str]
    columns: list[Text | pd.Series]
    rows: Ints | range  # the number by which the user knows each row
    places: list[int] = field(default_factory=list)  # where each column stands in the file
    delimiter: str | None = None
    stored: dict[int, np.ndarray] = field(default_factory=dict)  # a sheet's true numbers, beside its text
    value_labels: dict[str, dict[object, str]] = field(default_factory=dict)
    variable_labels: dict[str, str] = field(default_factory=dict)
    date_formats: dict[str, str] = field(default_factory=dict)
    unclear: dict[str, str] = field(default_factory=dict)
    cautions: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    hint: str = ""
    unread: dict[str, Callable[[], pd.Series]] = field(default_factory=dict)  # how to fetch each, by row


@dataclass(frozen=True)
class _Evidence:
    """The first cell that is a number only under each decimal mark, and the first that is one under both."""

    only: dict[str, int]
    either: int | None = None
    all_numbers: bool = True


def settle(table: Table, decimal: str | None) -> None:
    """Replace each column of text by a Series."""
    pending: dict[int, _Evidence] = {}
    marks: set[str] = set()
    for at, column in enumerate(table.columns):
        if isinstance(column, pd.Series):
            continue
        text = table.columns[at] = cells.with_nulls(column)
        numbers = cells.as_numbers(text)
        if numbers is not None and pa.types.is_integer(numbers.type):
            table.columns[at] = _series(text, numbers, table.stored.get(at))
        elif numbers is not None and decimal != "," and "." in _weigh(text[:200]).only:
            table.columns[at] = _series(text, numbers, table.stored.get(at))
            marks.add(".")
        else:
            pending[at] = evidence = _weigh(text)
            marks |= set(evidence.only) if evidence.all_numbers else set()
    for at, evidence in pending.items():
        text = table.columns[at]
        mark = _decimal_mark(table, at, evidence, decimal, marks)
        if mark is not None and pc.any(is_number := cells.fits(text, mark)).as_py():
            respelt = cells.plain(text, mark)
            # Among labels, '1,2' or '5%' is a label too.
            if pc.mean(is_number).as_py() >= 0.5:
                text = pc.if_else(is_number, respelt, text)
        numbers = None if mark is None else cells.as_numbers(text)
        table.columns[at] = _series(text, numbers, table.stored.get(at))


def _first(flags: pa.ChunkedArray) -> int | None:
    at = pc.index(flags, True).as_py()
    return None if at < 0 else at


def _weigh(text: Text) -> _Evidence:
    point, comma = cells.fits(text, "."), cells.fits(text, ",")
    if not pc.any(number := pc.or_(point, comma)).as_py():
        return _Evidence({}, all_numbers=False)
    only = {".": _first(pc.and_not(point, comma)), ",": _first(pc.and_not(comma, point))}
    return _Evidence(
        {mark: at for mark, at in only.items() if at is not None},
        _first(pc.and_(pc.and_(point, comma), pc.match_substring_regex(text, _EITHER_WAY))),
        pc.all(number).as_py(),
    )


def _decimal_mark(
    table: Table, at: int, evidence: _Evidence, decimal: str | None, marks: set[str]
) -> str | None:
    """The column's own evidence decides, then the other columns', then the delimiter's custom."""
    text, name = table.columns[at], table.names[at]

    def cite(position: int) -> str:
        return f"{text[position].as_py()!r} in row {table.rows[position]}"

    if len(evidence.only) == 2:
        both = " and ".join(map(cite, sorted(evidence.only.values())))
        table.unclear[name] = f"mixes decimal points and commas: {both}. Write them all one way."
        return None
    for mark, position in evidence.only.items():
        if decimal in (None, mark):
            return mark
        table.unclear[name] = (
            f"has {cite(position)}, which is no number with a decimal {_MARK_NAMES[str(decimal)]}. "
            f"Correct it, or leave out {option('decimal')}."
        )
        return None
    if decimal or evidence.either is None:
        return decimal or "."
    if len(marks) == 1:
        return next(iter(marks))
    has_comma = pc.any(pc.match_substring(text, ",")).as_py()
    if table.delimiter == "," and not (has_comma and marks):
        if has_comma:
            table.cautions[name] = (
                f"has {cite(evidence.either)}; its comma was read as a thousands separator. "
                f"If it is a decimal mark, use {option('decimal', ',')}."
            )
        return "."
    # With thousands separators, some values would be below 1,000 and have no point.
    if table.delimiter != ";" and pc.all(pc.match_substring(text, ".")).as_py():
        return "."
    table.unclear[name] = (
        f"has {cite(evidence.either)}, where the sign could mark decimals or thousands.\n"
        f"Name the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}."
    )
    return None


def _series(text: Text, numbers: pa.ChunkedArray | None, stored: np.ndarray | None) -> pd.Series:
    if numbers is not None and (numbers.null_count or pa.types.is_floating(numbers.type)):
        huge = (pc.max(numbers).as_py() or 0) >= 2**53
        if huge and pc.all(pc.match_substring_regex(text, "^[0-9]+$")).as_py():
            numbers = None  # identifiers, which a float would round into each other
    series = (text if numbers is None else numbers).to_pandas()
    if stored is None:
        return series
    return series.astype(object if numbers is None else float).where(np.isnan(stored), stored)
