"""A column's dates or time spans, in seconds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ivdur.arrays import Floats
from ivdur.data.columns import Columns, is_missing
from ivdur.data.dates.stored import COUNTS, DAY, PLAIN, SPAN, ZONED
from ivdur.data.dates.text import ORDERS, TypedDate, typed_date, typed_span
from ivdur.errors import option

_SAMPLE = 200
_NO_DATE = TypedDate((np.nan,) * len(ORDERS), True, False)
_AS_ISO = "Write it as 2021-03-05, with a day, a month and a year, or leave the cell empty."


@dataclass(frozen=True)
class Times:
    readings: Mapping[str, Floats]  # by each order of day, month and year that fits every cell; NaN if empty
    calendar: str

    @classmethod
    def settled(cls, seconds: Floats, calendar: str) -> "Times":
        return cls(dict.fromkeys(ORDERS, seconds), calendar)


def times_in(columns: Columns, name: str, attrs: Mapping[Any, Any], *, counts: bool) -> Times | None:
    """None for anything else. Numbers are dates only with `counts`, and if their format or their digits say so."""
    column = columns.series(name)
    if column.dtype.kind in "Mm":
        return _from_pandas(column)
    if not types.is_numeric_dtype(column):
        return _from_text(columns, name, column.astype(str).mask(is_missing(column)), attrs.get("date_order"))
    if not counts:
        return None
    values = column.to_numpy(dtype=float, na_value=np.nan)
    if count := attrs.get("date_formats", {}).get(column.name):
        step, zero, calendar = COUNTS[count]
        return Times.settled(values * step + zero, calendar)
    known = values[~np.isnan(values)]
    if len(known) and not (known % 1).any() and 1800_01_01 <= np.median(known) <= 2200_12_31:
        return _from_text(columns, name, column.map("{:.0f}".format, na_action="ignore"), None)
    return None


def _from_pandas(column: pd.Series) -> Times:
    if column.dtype.kind == "m":
        return Times.settled(column.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan), SPAN)
    stamps = pd.to_datetime(column.astype(object) if isinstance(column.dtype, pd.ArrowDtype) else column)
    zoned = stamps.dt.tz is not None
    naive = (stamps.dt.tz_convert(None) if zoned else stamps).to_numpy()
    return Times.settled((naive - np.datetime64(0, "s")) / np.timedelta64(1, "s"), ZONED if zoned else PLAIN)


def _from_text(columns: Columns, name: str, text: pd.Series, order: str | None) -> Times | None:
    codes, cells = pd.factorize(text)
    filled = codes >= 0

    def by_row(values: object) -> np.ndarray:
        return np.append(np.asarray(values, dtype=float), np.nan)[codes]

    if _mostly(typed_span, cells):
        seconds = by_row([typed_span(cell) for cell in cells])
        columns.refuse(
            filled & np.isnan(seconds), name, "has no time span", "Write it as '12 days', like the others."
        )
        return Times.settled(seconds, SPAN)
    if not _mostly(typed_date, cells):
        return None
    every, settled, zoned = zip(*(typed_date(cell) or _NO_DATE for cell in cells), strict=True)
    readings = {each: by_row(seconds) for each, seconds in zip(ORDERS, zip(*every, strict=True), strict=True)}
    unfit = {each: filled & np.isnan(seconds) for each, seconds in readings.items()}
    columns.refuse(np.all(list(unfit.values()), axis=0), name, "has no date", _AS_ISO)
    spreadsheet = (
        "A spreadsheet that converts only some cells may have swapped their day and month. Export it again."
    )
    for flags, problem, remedy in (
        (settled, "mixes ways of writing a date, as", spreadsheet),
        (zoned, "mixes times with and without a zone, as", "Write them all one way."),
    ):
        columns.refuse(filled & (by_row(flags) != flags[0]), name, problem, remedy)
    likeliest = order or min(ORDERS, key=lambda each: unfit[each].sum())
    remedy = f"Check {option('date_order')}." if order else "Write all its dates in one order."
    columns.refuse(unfit[likeliest], name, f"has no date in the order {likeliest}", remedy)
    fitting = {each: readings[each] for each in ([order] if order else ORDERS) if not unfit[each].any()}
    return Times(fitting, ZONED if zoned[0] else PLAIN)


def _mostly(parse: Callable[[str], object], cells: pd.Index) -> bool:
    """A stray date among numbers is the faulty cell, and not the numbers."""
    sample = cells[:_SAMPLE]
    return 0 < len(sample) <= 2 * sum(parse(cell) is not None for cell in sample)


def as_day(seconds: float) -> str:
    return str(np.datetime64(int(seconds // DAY), "D"))
