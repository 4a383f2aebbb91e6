"""Formats that store each column's type: Stata, SPSS, SAS and Parquet."""

import mmap
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
import pyarrow as pa

from ivdur.data.dates.stored import count_of
from ivdur.data.files import cells
from ivdur.data.files.cells import Text
from ivdur.data.files.conversion import Table, settle
from ivdur.data.files.formats import damaged
from ivdur.data.files.limits import require_within_limits
from ivdur.errors import DataError, option

if TYPE_CHECKING:
    from pyarrow.parquet import ParquetFile

_CARD = 80  # a transport file is a stack of punched cards


def read_parquet(path: Path, wanted: Callable[[str], bool] | None = None) -> Table:
    """A column that is not `wanted` stays on disk until a check asks for it."""
    from pyarrow import parquet

    try:
        with path.open("rb") as handle:
            file = parquet.ParquetFile(handle)
            require_within_limits(rows=file.metadata.num_rows, columns=file.metadata.num_columns)
            stored = file.schema_arrow.names
            names = [name.strip(cells.SPACES) for name in stored]
            # A name with a period may stand for part of a nested column.
            by_name = len(set(names)) == len(names) and not any(
                map(pa.types.is_nested, file.schema_arrow.types)
            )
            if by_name:
                kept = [at for at, name in enumerate(names) if wanted is None or wanted(name)]
                kept = kept or list(range(min(len(names), 1)))
                columns = [_read_column(file, stored[at]) for at in kept]
            else:
                kept, columns = list(range(len(names))), list(map(_from_arrow, file.read().columns))
    except (pa.ArrowException, OSError) as error:
        raise damaged("Parquet", error) from None
    table = Table([names[at] for at in kept], columns, range(1, file.metadata.num_rows + 1))
    loaded = set(table.names)
    table.unread = {name: partial(_fetched, path, name) for name in names if name not in loaded}
    return table


def _read_column(file: "ParquetFile", name: str) -> Text | pd.Series:
    """One at a time, so that the file's columns and the frame's are never all in memory together."""
    column = _from_arrow(file.read([name], use_threads=False).column(0))
    pa.default_memory_pool().release_unused()
    return column


def _fetched(path: Path, name: str) -> pd.Series:
    table = read_parquet(path, name.__eq__)
    settle(table, None)
    return cast(pd.Series, table.columns[0]).set_axis(table.rows)


def _from_arrow(column: pa.ChunkedArray) -> Text | pd.Series:
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return cells.trimmed(column)
    if pa.types.is_integer(column.type) and column.null_count:
        return column.cast(pa.string())  # as floats, long identifiers would be rounded
    if pa.types.is_decimal(column.type):
        return column.cast(pa.string()).cast(pa.float64()).to_pandas()
    if pa.types.is_nested(column.type):
        return pd.Series([None if cell is None else str(cell) for cell in column.to_pylist()])
    return column.to_pandas(date_as_object=False)


def read_statistical(path: Path, kind: str, encoding: str | None) -> Table:
    """Codes stay codes, with their labels beside them. Every declared kind of missing value is missing."""
    import pyreadstat

    readers: dict[str, Callable[..., Any]] = {
        "Stata": pyreadstat.read_dta,
        "SPSS": pyreadstat.read_sav,
        "SAS": pyreadstat.read_sas7bdat,
    }
    load = readers.get(kind, pyreadstat.read_xport)
    try:
        _, about = _decoded(load, path, encoding, metadataonly=True)
        require_within_limits(rows=about.number_rows or 0, columns=about.number_columns)
        if kind in ("Stata", "SAS transport"):
            _require_whole(path, kind, sum(about.variable_storage_width.values()))
        frame, about = _decoded(load, path, encoding, disable_datetime_conversion=True)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise damaged(kind, error) from None
    if not all(isinstance(name, str) for name in frame.columns):
        raise damaged(kind, "a variable has no name")
    table = Table(
        names=list(frame.columns),
        columns=[
            from_pandas_column(column, about.readstat_variable_types[name]) for name, column in frame.items()
        ],
        rows=np.arange(len(frame)) + 1,
        value_labels=about.variable_value_labels,
        variable_labels={name: label for name, label in about.column_names_to_labels.items() if label},
    )
    for name, display in about.original_variable_types.items():
        if count := count_of(kind, display or ""):
            table.date_formats[name] = count
            table.cautions[name] = (
                f"is a date or time ({display}), and was used as the number {kind} stores. For durations from "
                f"dates, give {option('origin')}."
            )
    return table


def _decoded(load: Callable[..., Any], path: Path, encoding: str | None, **settings: bool) -> Any:
    """Older files do not name their encoding, and newer ones may hold bytes that break it."""
    import pyreadstat

    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        try:
            return load(file, encoding=encoding, **settings)
        except (UnicodeError, pyreadstat.ReadstatError):
            if encoding:
                raise
            file.seek(0)
            return load(file, encoding="ISO-8859-1", **settings)


def from_pandas_column(column: pd.Series, stored_as: str) -> Text | pd.Series:
    if stored_as != "string":
        return pd.to_numeric(column)
    return cells.trimmed(pa.chunked_array([pa.array(column.astype(object), pa.string(), from_pandas=True)]))


def _require_whole(path: Path, kind: str, record: int) -> None:
    """The cuts that the parser would pass over."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if kind == "Stata":
            if content[:1] == b"<" and b"</stata_dta>" not in content[-100:]:
                raise damaged(kind, "its end is missing")
            return
        start = content.find(b"HEADER RECORD*******OBS") + _CARD
        if content.find(b"HEADER RECORD*******MEMB", start) >= 0:
            raise DataError("this transport file holds several data sets. Export the one to fit by itself.")
        left_over = (len(content) - start) % max(record, 1)
        if len(content) % _CARD or content[len(content) - left_over :].strip(b" \0"):
            raise damaged(kind, "its last row is incomplete")
