"""The keywords `origin` and `unit`: replace each column of dates or time spans by the time elapsed."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.columns import Columns, matching_columns
from ivdur.data.dates.readings import Times, as_day, times_in
from ivdur.data.dates.stored import DAY, SPAN, YEAR
from ivdur.data.dates.text import ORDERS, typed_date
from ivdur.errors import OptionError, option
from ivdur.toolkit.choices import Unit
from ivdur.toolkit.wording import listing

_TIMES = ("duration", "censor_time", "entry", "switch_time", "start")
_SECONDS = {"days": DAY, "weeks": 7 * DAY, "months": YEAR / 12, "years": YEAR}
_EARLIEST, _LATEST = (1800 - 1970) * YEAR, (2200 - 1970) * YEAR
_ZEROS = ("1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "1960-01-01", "1970-01-01")
_SERIAL = 10_000  # days; a column that starts above this may be a spreadsheet's dates


def as_elapsed(
    data: pd.DataFrame, keywords: Mapping[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any], list[tuple[str, str]]]:
    """The data, the keywords that change, and the summary's line."""
    origin, unit = keywords.get("origin"), options.choice("unit", keywords.get("unit", "days"), Unit)
    data, changed = _with_cut_off(data, keywords.get("censor_time"), origin)
    named = [name for keyword in _TIMES if isinstance(name := {**keywords, **changed}.get(keyword), str)]
    counts = origin is not None or unit != "days"
    if not counts:
        kinds = dict(zip(data.columns.tolist(), data.dtypes, strict=True))
        named = [name for name in named if _may_hold_times(data, kinds, name)]
    if not counts and not named:
        return data, changed, []
    if not isinstance(origin, str | None):
        raise OptionError(f"{option('origin')} takes the name of a column of dates, not {origin!r}.")
    columns = {name: Columns(data, [], optional=name) for name in [*named, *filter(None, [origin])]}
    found = {
        name: times for name in columns if (times := times_in(columns[name], name, data.attrs, counts=counts))
    }
    _require_origin(found, columns, named, origin, unit)
    if not found:
        return data, changed, []
    seconds = {name: _one_reading(name, found, columns[name]) for name in found}
    if origin is not None and not keywords.get("drop_missing"):
        remedy = f"Fill it in, or drop those rows with {option('drop_missing', True)}."
        columns[origin].refuse(np.isnan(seconds[origin]), origin, "is empty", remedy)

    data, converted = data.copy(deep=False), [name for name in dict.fromkeys(named) if name in found]
    for name in converted:
        elapsed = seconds[name]
        if found[name].calendar != SPAN and origin is not None:
            elapsed = elapsed - seconds[origin]
            columns[name].refuse(
                elapsed < 0, name, f"lies before {columns[origin].name(origin)!r}", "Check both dates."
            )
        data[columns[name].series(name).name] = elapsed / _SECONDS[unit]
    plain = [name for name in dict.fromkeys(named) if name not in found]
    data.attrs = _attrs_after(data, [columns[name].name(name) for name in converted], plain, columns, unit)
    since = "" if origin is None else f" since {columns[origin].name(origin)!r}"
    rest = f"; {listing(map(repr, plain))} taken as {unit} already" if plain else ""
    return data, changed, [("Times", f"{listing(map(repr, converted))} in {unit}{since}{rest}")]


def _may_hold_times(data: pd.DataFrame, kinds: Mapping[Any, Any], name: str) -> bool:
    found = matching_columns(data, name)
    return len(found) == 1 and not types.is_numeric_dtype(kinds[found[0]])


def _with_cut_off(
    data: pd.DataFrame, censor_time: object, origin: object
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """One date for everybody becomes a column."""
    if not isinstance(censor_time, str | date | np.datetime64) or matching_columns(
        data, text := str(censor_time)
    ):
        return data, {}
    if not (typed := typed_date(text)):
        return data, {}
    if origin is None or not typed.settled:
        raise OptionError(
            f"a date as {option('censor_time')} needs {option('origin')}, and the form 2021-03-05."
        )
    data = data.copy(deep=False)
    data[text] = text
    return data, {"censor_time": text}


def _require_origin(
    found: Mapping[str, Times],
    columns: Mapping[str, Columns],
    named: list[str],
    origin: str | None,
    unit: str,
) -> None:
    dated = [name for name in named if name in found and found[name].calendar != SPAN]
    if origin is None:
        for name in dated:
            columns[name].fail(
                f"column {columns[name].name(name)!r} holds dates, not plain numbers. Name the column of the dates "
                f"at which spells begin with {option('origin')}."
            )
        if unit != "days" and not found:
            raise OptionError(
                f"{option('unit')} converts dates and time spans, and there are none. Leave it out."
            )
        return
    start = columns[origin]
    if origin not in found or found[origin].calendar == SPAN:
        start.fail(
            f"column {start.name(origin)!r} holds no dates, so it cannot be the {option('origin')}. If a program "
            "stored them as numbers, give them a date format there, or subtract the columns yourself."
        )
    if not dated:
        start.fail(
            f"no time is a date, so {option('origin')} has no use. Leave it out, or give dates as {option('duration')}."
        )
    for name in dated:
        if found[name].calendar != found[origin].calendar:
            start.fail(
                f"column {columns[name].name(name)!r} holds {found[name].calendar}, but {start.name(origin)!r} "
                f"holds {found[origin].calendar}. Store both in the same way."
            )


def _one_reading(name: str, found: Mapping[str, Times], columns: Columns) -> Floats:
    """The column's own cells decide the order of day and month, and then the other columns'."""
    own = found[name].readings
    shared = [order for order in ORDERS if all(order in times.readings for times in found.values())]
    first, *others = shared or own
    for other in others:
        differs = (own[first] != own[other]) & ~np.isnan(own[first])
        if differs.any():
            at, choices = (
                differs.argmax(),
                " or ".join(option("date_order", order) for order in shared or own),
            )
            remedy = f"It may be {as_day(own[first][at])} or {as_day(own[other][at])}. Read the file with {choices}."
            columns.refuse(differs, name, "has a date that can be read in two ways", remedy)
    if found[name].calendar != SPAN:
        _refuse_placeholders(columns, name, own[first])
    return own[first]


def _refuse_placeholders(columns: Columns, name: str, seconds: Floats) -> None:
    odd, known = (seconds < _EARLIEST) | (seconds > _LATEST), np.unique(seconds[~np.isnan(seconds)])
    if len(known) > 1 and not odd.any() and as_day(known[0]) in _ZEROS and known[1] - known[0] > 10 * YEAR:
        odd = seconds == known[0]
    remedy = "If it stands for 'unknown' or 'not yet', put the true date there or leave the cell empty."
    columns.refuse(odd, name, "has a date far from all likely ones", remedy)


def _attrs_after(
    data: pd.DataFrame, converted: list[str], plain: list[str], columns: Mapping[str, Columns], unit: str
) -> dict[Any, Any]:
    attrs = dict(data.attrs)
    for key in ("cautions", "unclear", "value_labels", "date_formats"):
        attrs[key] = {name: value for name, value in attrs.get(key, {}).items() if name not in converted}
    for name in plain:
        if pd.to_numeric(columns[name].series(name), errors="coerce").min() * _SECONDS[unit] > _SERIAL * DAY:
            attrs["cautions"][columns[name].name(name)] = (
                f"has very large numbers, which were taken as {unit}. If they are dates, give them a date format."
            )
    return attrs
