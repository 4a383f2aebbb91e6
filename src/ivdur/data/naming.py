"""Refusals that name the person as well as the row."""

from collections.abc import Callable

import numpy as np

from ivdur.arrays import Bools
from ivdur.data.columns import Columns
from ivdur.data.hints.repeats import identifiers_in


def refuse_people(
    columns: Columns, id: str | None, bad: Bools, problem: Callable[[int], str], remedy: str
) -> None:
    """Raise if any row is `bad`. Without an `id`, a column that is named like an identifier serves."""
    if not bad.any():
        return
    at = int(bad.argmax())
    names = identifiers_in(columns) if id is None else [columns.series(id).name]
    who, people = "a person", int(bad.sum())
    if names:
        label = str(columns.any_series(names[0]).iloc[at]).strip().removesuffix(".0")
        who = f"person {label[:60]} of column {str(names[0])!r}"
        people = len(np.unique(columns.codes(names[0])[bad])) if id is not None else people
    more = f" So {'does' if people == 2 else 'do'} {people - 1:,} more." if people > 1 else ""
    columns.fail(f"{who} {problem(at)} (row {columns.index[at]}).{more} {remedy}")
