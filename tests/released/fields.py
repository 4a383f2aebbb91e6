"""Flatten an output into named fields of plain values, such as `first_stage.tidy.estimate`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ivdur

_MOST_ROWS = 60  # a longer table is kept as its length, its sums and a dozen rows


def fields_of(value, name=""):
    parts = _parts(value)
    if parts is None:
        return {name: _plain(value)}
    fields = {}
    for key, part in parts.items():
        fields |= fields_of(part, f"{name}.{key}" if name else str(key))
    return fields


def _parts(value):
    if isinstance(value, ivdur.Result):
        shared = {name: getattr(value, name) for name in ("method", "n", "interval", "level", "warnings")}
        parts = shared | {"tidy": value.tidy(), "header": list(value.tidy().columns)}
        return parts if value.draws().empty else parts | {"draws": value.draws()}
    if isinstance(value, pd.DataFrame):
        return _columns(value)
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "_asdict"):
        return value._asdict()
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return {key: [row[key] for row in value] for key in value[0]}
    return None


def _columns(table):
    parts = {}
    if len(table) > _MOST_ROWS and "term" not in table:
        parts = {"rows": len(table), "sums": table.select_dtypes("number").sum().to_dict()}
        table = table[:: len(table) // 12]
    if list(table.index) != list(range(len(table))):
        parts["index"] = list(table.index)
    return parts | {name: list(column) for name, column in table.items()}


def _plain(value):
    if isinstance(value, Figure):
        return "a figure" if value.axes else "an empty figure"
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return float(f"{value:.9g}")
    if isinstance(value, np.generic):
        return value.item()
    return None if value is pd.NA else value
