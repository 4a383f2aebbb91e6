"""Turn the `covariates` keyword into a named matrix without a constant."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ivdur.arrays import Bools, Floats
from ivdur.data import formulas
from ivdur.data.columns import Columns, matching_columns, require_frame
from ivdur.data.hints.codes import check_missing_codes
from ivdur.errors import OptionError, option
from ivdur.toolkit.wording import listing

MAX_COVARIATES = 5_000


@dataclass(frozen=True)
class Covariates:
    """The `columns` that a specification reads, and its `formula` unless it just lists them."""

    columns: tuple[str, ...] = ()
    formula: str | None = None

    @classmethod
    def parse(cls, data: pd.DataFrame, spec: str | Sequence[str] | None) -> "Covariates":
        require_frame(data)
        if spec is None:
            return cls()
        if not isinstance(spec, str):
            if not isinstance(spec, Iterable):
                raise OptionError(
                    f"{option('covariates')} takes a list of columns or a string, not {spec!r}."
                )
            return cls(tuple(str(name) for name in spec))
        if matching_columns(data, spec):
            return cls((spec,))
        names = tuple(name.strip() for name in spec.split(",") if name.strip())
        # A misspelt name in a list should be reported as that, not as a broken formula.
        if all(_is_listed(data, name) for name in names) or formulas.is_plain_list(spec):
            return cls(names)
        return cls(formulas.columns_of(spec), spec)

    def matrix(self, columns: Columns) -> tuple[Floats, tuple[str, ...]]:
        """The (n, k) matrix and its column names. A categorical column loses its first level."""
        values = {
            name: columns.numeric_or_categorical(name, as_labels=formulas.is_category(self.formula, name))
            for name in self.columns
        }
        for name, value in values.items():
            if not isinstance(value, pd.Categorical):
                check_missing_codes(columns, name, value)
        widths = {n: len(v.categories) if isinstance(v, pd.Categorical) else 1 for n, v in values.items()}
        if sum(widths.values()) > MAX_COVARIATES:
            columns.fail(
                f"the covariates make {sum(widths.values()):,} columns; the limit is {MAX_COVARIATES:,}. "
                f"The widest is {max(widths, key=widths.__getitem__)!r}: group its values or leave it out."
            )
        if self.formula is not None:
            return formulas.evaluate(self.formula, values, columns)
        named: list[tuple[str, Floats]] = []
        # Terms are spelt as they were asked for, so the header's letter case does not change a result.
        for name, value in values.items():
            if not isinstance(value, pd.Categorical):
                named.append((name, value))
            elif len(value.categories) == 1:
                named.append((name, np.ones(len(columns))))
            else:
                levels = list(enumerate(value.categories))[1:]
                named += [(f"{name}[T.{level}]", 1.0 * (value.codes == code)) for code, level in levels]
        matrix = np.column_stack([v for _, v in named]) if named else np.empty((len(columns), 0))
        return matrix, tuple(name for name, _ in named)


def _is_listed(data: pd.DataFrame, spec: str) -> bool:
    """Whether this is a column or `COLUMN=VALUE`."""
    name, _, value = spec.partition("=")
    return bool(matching_columns(data, spec) or (matching_columns(data, name) and not value.startswith("=")))


def require_full_rank(columns: Columns, matrix: Floats, names: Sequence[str], where: str = "") -> None:
    """Refuse, by name, a covariate that is constant or a linear function of those before it."""
    if not names:
        return
    constant = np.ptp(matrix, axis=0) <= 1e-13 * np.abs(matrix).max(axis=0)
    if constant.any():
        columns.fail(
            f"covariate {names[int(constant.argmax())]!r} is constant{where}, so it has no estimable effect. "
            "Leave it out."
        )
    centred = matrix - matrix.mean(axis=0)
    triangle = np.asarray(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r"))
    for at, name in enumerate(names):
        if at >= len(triangle) or abs(triangle[at, at]) < 1e-6:
            loadings = np.linalg.solve(triangle[:at, :at], triangle[:at, at])
            partners = [repr(names[int(j)]) for j in np.flatnonzero(np.abs(loadings) > 1e-5)]
            columns.fail(f"{name!r} is collinear with {listing(partners)}{where}. Leave one of them out.")


def covariate_terms(names: Sequence[str], taken: Iterable[str]) -> list[str]:
    """The covariates' terms in a result whose other terms are `taken`."""
    reserved = set(taken)
    return [f"covariate:{name}" if name in reserved else name for name in names]


def strata_indicators(columns: Columns, strata: str | None, counted: Bools) -> tuple[Floats, list[str]]:
    if strata is None:
        return np.empty((len(columns), 0)), []
    codes, labels = columns.groups(strata)
    others = np.unique(codes[counted])[1:]
    if len(others) >= MAX_COVARIATES:
        columns.fail(
            f"column {columns.name(strata)!r} has {len(labels):,} strata; the limit is {MAX_COVARIATES:,}. "
            f"Use coarser {option('strata')}."
        )
    return 1.0 * (codes[:, None] == others), [f"{columns.name(strata)}[T.{labels[at]}]" for at in others]
