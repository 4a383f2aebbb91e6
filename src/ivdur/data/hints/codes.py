"""Numbers that surveys use for 'missing' or 'refused', such as 999 and -9."""

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.errors import option
from ivdur.toolkit.wording import listing

_CODES = np.array(
    [9, 77, 88, 777, 888, 7777, 8888, *(10**digits - less for digits in range(2, 10) for less in (1, 2, 3))]
)
_HIGH = frozenset({*_CODES.tolist(), 99.9, 999.9, 999.99})
_LOW = frozenset({*(-_CODES).tolist(), -8, -7})


def check_missing_codes(columns: Columns, name: str, values: Floats) -> bool:
    """Warn of such a code at either end of the values, far from all others, and say if there was one."""
    if (values.max() not in _HIGH and values.min() not in _LOW) or columns.has_value_labels(name):
        return False
    coded = np.isin(values, [*_HIGH, *_LOW])
    rest = values[~coded]
    if not len(rest) or (low := rest.min()) == (high := rest.max()):
        return False
    found = []
    for code, count in zip(*np.unique(values[coded], return_counts=True), strict=True):
        if code > 0:
            # A skewed count can reach 9 or 99 by itself, but hardly several times or from afar.
            times_the_rest = 4 if code == 9 else 1.25
            apart = high > 0 and code > (times_the_rest if count >= 3 else 4 * times_the_rest) * high
        else:
            apart = low >= 0 or code < 5 * low
        if apart:
            found.append(f"{code:.10g} in {count:,} row{'s' if count > 1 else ''}")
    if found:
        columns.suspect(
            f"Column {columns.name(name)!r} has {listing(found)}, far from its other values, which run from "
            f"{low:g} to {high:g}. If that codes 'missing', empty those cells and use "
            f"{option('drop_missing', True)}."
        )
    return bool(found)
