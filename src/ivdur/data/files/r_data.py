"""R's own files: an .rds of a data frame, or an .RData that holds one."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ivdur.data.files.cells import Text
from ivdur.data.files.conversion import Table
from ivdur.data.files.formats import damaged
from ivdur.data.files.limits import require_within_limits
from ivdur.data.files.typed import from_pandas_column
from ivdur.errors import DataError
from ivdur.toolkit.wording import listing

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
Attributes = Mapping[str, Any]


@dataclass(frozen=True)
class _Frame:
    columns: Mapping[str, Any]
    width: int


@dataclass(frozen=True)
class _Labelled:
    values: Any
    labels: dict[object, str]


def read_r(path: Path, encoding: str | None) -> Table:
    frame = _only_frame(_load(path, encoding))
    if frame.width != len(frame.columns):
        raise DataError("two of its columns have the same name. Rename one in R.")
    table = Table([], [], np.empty(0, dtype=np.int64))
    for name, values in frame.columns.items():
        if isinstance(values, _Labelled):
            table.value_labels[str(name)], values = values.labels, values.values
        if getattr(values, "ndim", 0) != 1:
            table.warnings.append(f"Column {str(name)!r} is a list or a matrix, and was left out.")
            continue
        table.names.append(str(name))
        table.columns.append(_column(values))
    table.rows = np.arange(len(table.columns[0]) if table.columns else 0) + 1
    require_within_limits(rows=len(table.rows), columns=len(table.names))
    return table


def _load(path: Path, encoding: str | None) -> Any:
    import rdata

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "data.frame": lambda columns, attributes: _Frame(columns or {}, len(attributes.get("names", ()))),
        "Date": lambda days, _: pd.to_datetime(np.floor(_floats(days)), unit="D"),
        "POSIXct": _instants,
        "difftime": lambda spans, attributes: pd.to_timedelta(
            _floats(spans) * _SECONDS[attributes["units"][0]], "s"
        ),
        "integer64": lambda bits, _: np.ma.masked_equal(np.asarray(bits).view(np.int64), -(2**63)),
        "haven_labelled": _labelled,
    }
    with path.open("rb") as file:
        extension = ".rda" if file.read(2) == b"RD" else ".rds"
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(path.read_bytes(), extension=extension)
            return rdata.conversion.convert(
                parsed, classes, default_encoding=encoding or "utf-8", force_default_encoding=bool(encoding)
            )
    except MemoryError:
        raise
    except Exception as error:  # the parser has no exception of its own
        raise damaged("R", error) from None


def _only_frame(content: object) -> _Frame:
    if isinstance(content, _Frame):
        return content
    named = content if isinstance(content, dict) else {}
    frames = {str(name): each for name, each in named.items() if isinstance(each, _Frame)}
    if len(frames) != 1:
        held = f"the data frames {listing(map(repr, frames))}" if frames else "no data frame"
        raise DataError(f"this R file holds {held}. Save the one to fit with saveRDS.")
    return next(iter(frames.values()))


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def _instants(seconds: Any, attributes: Attributes) -> pd.DatetimeIndex:
    """R's readers mark as UTC the times that have no zone."""
    return pd.to_datetime(_floats(seconds), unit="s", utc=list(attributes.get("tzone", [""]))[:1] != ["UTC"])


def _labelled(values: Any, attributes: Attributes) -> _Labelled:
    codes = attributes.get("labels", ())
    names = next(iter(getattr(codes, "coords", {}).values()), ())
    return _Labelled(
        values,
        {code.item(): str(name.item()) for code, name in zip(codes, names, strict=True)}
        if len(names)
        else {},
    )


def _column(values: Any) -> Text | pd.Series:
    if isinstance(values, pd.Categorical | pd.Index):
        return pd.Series(values)
    values = values if isinstance(values, np.ndarray) else np.asarray(values)
    if values.dtype.kind in "UOS":
        return from_pandas_column(
            pd.Series(
                [
                    cell.decode("cp1252", "replace") if isinstance(cell, bytes) else cell
                    for cell in values.tolist()
                ]
            ),
            "string",
        )
    return pd.Series(_floats(values) if np.ma.is_masked(values) else np.asarray(values))
