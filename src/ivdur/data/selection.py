"""The keyword `where`."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ivdur.arrays import Bools
from ivdur.data.columns import Columns, cell_text, folded, is_missing
from ivdur.errors import OptionError, option
from ivdur.toolkit.wording import did_you_mean


def keep_rows(data: pd.DataFrame, where: object) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """The rows that have one of the given values in every column, and the summary's line on them."""
    if not isinstance(where, Mapping):
        raise OptionError(
            f"{option('where')} maps a column to the value to keep, or to a list: {{'arms': [0, 1]}}."
        )
    if not where:
        return data, []
    kept, conditions = np.ones(len(data), dtype=bool), []
    for name, wanted in where.items():
        columns = Columns(data, [], optional=str(name))
        rows, condition = _matching(columns, str(name), wanted, data.attrs.get("value_labels", {}))
        kept &= rows
        conditions.append(condition)
    if not kept.any():
        columns.fail(f"no row has {' and '.join(conditions)}. Loosen {option('where')}.")
    return data[kept], [("Kept", f"{kept.sum():,} of {len(data):,} rows: {'; '.join(conditions)}")]


def _matching(
    columns: Columns, name: str, wanted: object, labels: Mapping[object, Mapping[object, str]]
) -> tuple[Bools, str]:
    column = columns.series(name)
    empty = is_missing(column)
    codes, values = pd.factorize(column.astype(str) if column.dtype == object else column)
    own = labels.get(column.name, {})
    shown = [str(own.get(value, _text(value))) for value in values]
    spellings = [{folded(_text(value)), folded(label)} for value, label in zip(values, shown, strict=True)]

    def rows_with(text: str) -> Bools:
        return (
            np.isin(codes, [at for at, each in enumerate(spellings) if folded(text) in each]) & ~empty
            if text
            else empty
        )

    if isinstance(wanted, str) and not rows_with(_text(wanted)).any():
        wanted = wanted.split(",")
    texts = [
        _text(each)
        for each in (wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted])
    ]
    if not texts:
        raise OptionError(
            f"{option('where')} lists no value for {name!r}. Give one, or leave the column out."
        )
    rows = np.zeros(len(column), dtype=bool)
    for text in texts:
        if not (found := rows_with(text)).any():
            columns.fail(
                f"column {columns.name(name)!r} has no value {text!r} to keep. {did_you_mean(text, shown)}"
            )
        rows |= found
    unknown = f" (it is empty in {empty.sum():,})" if empty.any() and all(texts) else ""
    return rows, f"{columns.name(name)} = {' or '.join(text or 'empty' for text in texts)}{unknown}"


def _text(value: object) -> str:
    """One spelling for 1, 1.0, '1' and True, that keeps long identifiers whole."""
    if value is None or value is pd.NA or value != value:
        return ""
    text = str(value).strip()
    if text.isdigit() and len(text) > 15:
        return text
    return {"true": "1", "false": "0"}.get(text.casefold(), cell_text(text))
