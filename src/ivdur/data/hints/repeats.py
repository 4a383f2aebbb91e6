"""Signs that one person is on several rows: a repeated identifier, or copies of whole rows."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.columns import Columns
from ivdur.data.hints import names
from ivdur.errors import option

_MOST_CANDIDATES = 4
_FEWEST_PEOPLE = 20
_SAMPLE_ROWS, _MOST_SAMPLE_ROWS = 5_000, 50_000
_COARSE = 10
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def check_repeats(columns: Columns, outcome: Floats, weights: Floats, cluster: Ints | None) -> None:
    counted = weights > 0
    identifiers = identifiers_in(columns)
    for name in identifiers:
        if _check_identifier(columns, name, counted, cluster):
            return
    # Copies share their cluster.
    if cluster is None and not identifiers and (copies := _copies(columns, outcome, counted)):
        columns.warn(
            f"About {copies:,} of {counted.sum():,} rows are copies of another row in every column, far more "
            "than chance explains. Each counts as another person, which makes the intervals too narrow. "
            f"Drop the copies, or give a person identifier as {option('cluster')}."
        )


def check_counts(columns: Columns, name: str, weights: Floats) -> None:
    """Whether whole weights stand for many people each, on rows that are plainly single people."""
    fewest = weights[weights > 0].min()
    if fewest < 5 or len(weights) < 100 or (weights % 1).any():
        return
    others = [
        other for other in [*identifiers_in(columns), *columns.used_names] if other != columns.name(name)
    ]
    if any(columns.codes(other).max() > 0.7 * len(weights) for other in others):
        columns.warn(
            f"The weights in {columns.name(name)!r} make each row count as {fewest:,.0f} or more people, "
            f"{weights.sum():,.0f} in all, although the rows look like single people. For sampling weights, "
            f"pass a person identifier as {option('cluster')}."
        )


def identifiers_in(columns: Columns) -> list[Hashable]:
    found = [
        name
        for name in columns.all_names
        if any(names.says(names.PERSON, text) for text in (name, columns.variable_label(name)))
        and not names.says(names.GROUP, columns.variable_label(name))
    ]
    # In the data of clinical trials this one is unique by definition, and SUBJID only within a site.
    return [name for name in found if names.words(str(name)) == "usubjid"] or found[:_MOST_CANDIDATES]


def _check_identifier(columns: Columns, name: Hashable, counted: Bools, cluster: Ints | None) -> bool:
    if pd.Index(columns.any_series(name)).is_unique:
        return False
    codes = columns.codes(name)
    rows = counted & (codes >= 0)
    person = codes[rows]
    sizes = np.bincount(person, minlength=1)
    people, repeated = np.count_nonzero(sizes), int((sizes > 1).sum())
    # A handful of values numbers the members of a household, not the people of a sample.
    if not repeated or people < min(_FEWEST_PEOPLE, len(person) / 4):
        return False
    if cluster is not None and _distinct(person, cluster[rows]) == people:
        return False
    groups = [other for other in columns.all_names if names.says(names.GROUP, other)][:_MOST_CANDIDATES]
    if names.words(str(name)) != "usubjid" and any(
        _distinct(person, columns.codes(group)[rows]) == len(person) for group in groups
    ):
        return False
    parameters = [
        other
        for other in columns.all_names
        if names.words(str(other)) == "paramcd" and columns.codes(other).max() > 0
    ]
    keep = (
        f"Keep one value of {parameters[0]!r} with {option('where')}"
        if parameters
        else "Keep one row for each"
    )
    columns.suspect(
        f"{repeated:,} of the {people:,} values of {name!r} are on several rows, and each row counts as "
        f"another person. {keep}, or give {option('cluster', str(name))} if the rows are separate spells. "
        f"If they are periods of one spell, use mph, 2slr or ivlr with {option('id')} and {option('start')}."
    )
    return True


def _distinct(first: Ints, second: Ints) -> int:
    return len(pd.unique(first * (second.max() + 2) + second))


def _copies(columns: Columns, outcome: Floats, counted: Bools) -> int:
    """About how many rows repeat another, or 0 if chance can explain them."""
    rows = np.flatnonzero(counted)
    if len(rows) > _SAMPLE_ROWS:
        # Chosen by value, so that copies stay together and the order of the rows does not matter.
        key = _hashed(outcome[rows])
        rows = rows[key <= np.partition(key, _SAMPLE_ROWS)[_SAMPLE_ROWS]]
    if len(rows) > _MOST_SAMPLE_ROWS:
        return 0
    # The commonest outcome, such as the end of follow-up, holds most of the rows that agree by chance.
    values, counts = np.unique(outcome[rows], return_counts=True)
    rare = (outcome[rows] != values[counts.argmax()]) | (len(values) == 1)
    key, table = _hashed(outcome[rows]), []
    for name in columns.all_names:
        if rare.sum() - len(pd.unique(key[rare])) < 10:
            return 0
        table.append(columns.codes(name, rows))
        key = key * _MIXER + _hashed(table[-1])
    _, first, sizes = np.unique(key, return_index=True, return_counts=True)
    if len(sizes) < 30:
        return 0
    copied = int((sizes[rare[first]] > 1).sum())
    if np.gcd.reduce(sizes) > 1 or _beyond_chance(np.array(table)[:, first[rare[first]]], copied):
        return round((1 - len(sizes) / len(rows)) * counted.sum())
    return 0


def _beyond_chance(distinct: Ints, copied: int) -> bool:
    """Whether `copied` of these distinct rows (columns, rows) are too many to have a twin by chance.

    Chance would also make rows that agree in the many-valued columns but differ in the others.
    """
    size = distinct.shape[1]
    counts = [np.bincount(column + 1) for column in distinct]
    fine = np.array([np.count_nonzero(count) > _COARSE for count in counts])
    if fine.all() or not fine.any():
        return False
    shares = np.unique(_row_hashes(distinct[~fine]), return_counts=True)[1] / size
    expected_near = copied * (1 - shares @ shares)
    near = size - len(pd.unique(_row_hashes(distinct[fine])))
    pairs = size * (size - 1) / 2
    by_chance = pairs * np.prod(
        [c @ (c - 1) / 2 / pairs for c, many in zip(counts, fine, strict=True) if many]
    )
    return bool(expected_near >= 10 and near + by_chance < expected_near / 5)


def _row_hashes(table: Ints) -> NDArray[np.uint64]:
    key = np.zeros(table.shape[1], dtype=np.uint64)
    for column in table:
        key = key * _MIXER + _hashed(column)
    return key


def _hashed(values: np.ndarray) -> NDArray[np.uint64]:
    return pd.util.hash_array(values)
