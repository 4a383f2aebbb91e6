"""Find the rows that agree in several columns. A register in whole weeks has few distinct ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ivdur.arrays import Ints

_LEAST_REPEATS = 4  # rows to a pattern, below which collapsing them gains nothing
_PROBED_ROWS = 50_000


def find_patterns(columns: Sequence[np.ndarray]) -> tuple[Ints, Ints] | None:
    """Each row's pattern, counted from 0, and a row of each pattern. None if the rows hardly repeat."""
    if stride := len(columns[0]) // _PROBED_ROWS:
        probe = [column[::stride] for column in columns]
        if _codes(probe, 0.9 * len(probe[0])) is None:
            return None
    if (code := _codes(columns, len(columns[0]) / _LEAST_REPEATS)) is None:
        return None
    example = np.empty(code.max() + 1, dtype=np.int64)
    example[code] = np.arange(len(code))
    return code, example


def _codes(columns: Sequence[np.ndarray], most: float) -> Ints | None:
    code = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        if column.min() < column.max():
            own, values = pd.factorize(column)
            code, joint = pd.factorize(code * len(values) + own)
            if len(joint) > most:
                return None
    return code
