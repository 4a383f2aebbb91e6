"""What every estimator does to its data first: make it a pandas frame, keep rows, and turn dates into durations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pandas.api import types

from ivdur.data.columns import folded, is_missing, matching_columns, require_frame
from ivdur.data.dates.elapsed import as_elapsed
from ivdur.data.mentions import Mentions
from ivdur.data.selection import keep_rows
from ivdur.errors import DataError
from ivdur.toolkit.wording import listing

_USED_UP = ("where", "origin", "unit")


@dataclass(frozen=True)
class Prepared:
    data: pd.DataFrame
    keywords: dict[str, Any]
    facts: list[tuple[str, str]]  # for the summary, on what was done


def prepare(given: object, keywords: Mapping[str, Any]) -> Prepared:
    """The user's frame is left as it is."""
    where, mentions = keywords.get("where"), Mentions.of(keywords)
    data = _with_index_levels(_as_pandas(given), mentions)
    mentioned = Mentions.of({name: value for name, value in keywords.items() if name != "where"})
    # Before rows are dropped, so that a No among those still tells that an empty cell is unknown.
    texts = (
        name
        for name, kind in zip(data.columns.tolist(), data.dtypes, strict=True)
        if not types.is_numeric_dtype(kind)
    )
    flags = [name for name in dict.fromkeys(texts) if mentioned.names(name) and _is_flag(data[name])]
    data, facts = (data, []) if where is None else keep_rows(data, where)
    if flags:
        data = data.copy(deep=False)
        for name in flags:
            data[name] = pd.Series("Y", data.index).mask(is_missing(data[name]), "N").array
        facts.append(("Flags", f"an empty cell counts as N in {listing(map(repr, flags))}"))
    data, changed, said = as_elapsed(data, keywords)
    kept = {name: value for name, value in keywords.items() if name not in _USED_UP}
    return Prepared(data, kept | changed, [*facts, *said])


def _as_pandas(data: Any) -> pd.DataFrame:
    if type(data).__module__.partition(".")[0] in ("polars", "pyarrow"):
        import narwhals

        if type(data).__name__ == "LazyFrame":
            raise DataError("the data are a query that has not run. Call its collect() first.")
        table = narwhals.from_native(data, eager_only=True, pass_through=True)
        data = table.to_pandas() if isinstance(table, narwhals.DataFrame) else data
    require_frame(data)
    return data


def _with_index_levels(data: pd.DataFrame, mentions: Mentions) -> pd.DataFrame:
    for level, name in enumerate(data.index.names):
        if name is not None and mentions.names(name) and not matching_columns(data, str(name)):
            data = data.copy(deep=False)
            data[name] = data.index.get_level_values(level)
    return data


def _is_flag(column: pd.Series | pd.DataFrame) -> bool:
    """CDISC marks a flag with Y, and otherwise leaves it empty."""
    if isinstance(column, pd.DataFrame):
        return False
    if not _spellings(column.iloc[:50]) <= {"y", ""}:
        return False
    return _spellings(column) == {"y", ""}


def _spellings(column: pd.Series) -> set[str]:
    return {folded(text) for text in column.astype(str).mask(column.isna(), "").unique()}
