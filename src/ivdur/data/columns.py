"""Find the columns that a fit names, deal with missing values, and convert each to a checked array.

Messages cite a row by its label in the frame's index. A file reader leaves in `DataFrame.attrs`:

    source           the file's name
    value_labels     {column: {code: label}}
    variable_labels  {column: its description}
    warnings         what every fit should report
    cautions         {column: what a fit that uses it should report}
    unclear          {column: why its text cannot be read as numbers}
    date_formats     {column: how its numbers count dates or time}
    date_order       of the day, month and year in dates that leave it open
    hint             what may explain a column that is not found
    unread           the columns that were left in the file
"""

import copy
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd
from pandas.api import types

from ivdur.arrays import Bools, Floats, Ints
from ivdur.errors import DataError, OptionError, option
from ivdur.toolkit.wording import did_you_mean, listing

MAX_ROWS = 200_000_000
_MANY_LABELS = 20

# Pairs of labels whose meaning is beyond doubt, as (0, 1).
_PLAIN_LABELS = {("0", "1"), ("false", "true"), ("no", "yes"), ("n", "y"), ("f", "t")}
_EVENT_LABELS = {("censored", "event"), ("censored", "exit"), ("censored", "uncensored")}
_ARM_LABELS = {
    (zero, one) for zero in ("control", "untreated", "not treated") for one in ("treated", "treatment")
}


def folded(name: object) -> str:
    return " ".join(unicodedata.normalize("NFC", str(name)).split()).casefold()


def cell_text(value: object) -> str:
    """A cell as text, with one spelling for 1, 1.0 and '1.0'."""
    text = str(value).strip()
    try:
        return f"{float(text):.15g}"
    except ValueError:
        return text


def matching_columns(data: pd.DataFrame, name: str) -> list[Hashable]:
    """The columns called `name`: exactly, or else apart from letter case and stray spaces."""
    return _matching(data.columns.tolist(), name)


def _matching(header: Sequence[Hashable], name: str) -> list[Hashable]:
    exact: list[Hashable] = [column for column in header if column == name]
    return exact or [column for column in header if folded(column) == folded(name)]


def require_frame(data: object) -> None:
    if not isinstance(data, pd.DataFrame):
        raise DataError(
            f"the data must be a pandas DataFrame, or a polars or Arrow table, not a {type(data).__name__}. "
            "ivdur.read opens a file."
        )


class Unread(dict[str, Callable[[], pd.Series]]):
    """{column: a function that fetches it, indexed by row}."""

    def __deepcopy__(self, memo: object) -> "Unread":
        # pandas copies the attrs with every column that is looked at.
        return self


class Columns:
    """The used columns of a frame, with no missing value left.

    `used` holds column names or `COLUMN=VALUE`; anything that is not a string is passed over.
    In the `optional` column an empty cell has a meaning, so it is not missing.
    `warnings` collects what the user should hear about the data.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        used: Iterable[object],
        *,
        drop_missing: bool = False,
        optional: str | None = None,
    ) -> None:
        require_frame(data)
        self._source = f"{data.attrs['source']}: " if "source" in data.attrs else ""
        self._value_labels = data.attrs.get("value_labels", {})
        self._variable_labels = data.attrs.get("variable_labels", {})
        self._unclear = data.attrs.get("unclear", {})
        self._hint = data.attrs.get("hint", "")
        self._unread = data.attrs.get("unread", Unread())
        # A view without the attrs, which pandas would copy with every column that is looked at.
        self._data = pd.DataFrame(data, copy=False)
        self._header: list[Hashable] = data.columns.tolist()
        self._kept: Ints | None = None
        self._suspicions: list[str] = []
        self._resolved: dict[str, tuple[Hashable, str | None]] = {}
        self.warnings: list[str] = list(data.attrs.get("warnings", ()))
        if data.empty:
            self.fail("there are no rows of data. Check that the right file or sheet was read.")
        if len(data) > MAX_ROWS:
            self.fail(f"{len(data):,} rows are more than the limit of {MAX_ROWS:,}. Fit a sample of them.")
        names = dict.fromkeys(self._split(spec)[0] for spec in used if isinstance(spec, str))
        cautions = data.attrs.get("cautions", {})
        self.warnings += [f"Column {name!r} {cautions[name]}" for name in names if name in cautions]
        # A plain dict, since each look into a frame costs as much as checking a thousand rows.
        self._used: dict[Hashable, pd.Series] = {name: self._data[name] for name in names}
        self.index = data.index  # the labels by which messages cite the rows in use
        self._keep_complete_rows(drop_missing)
        if optional is not None:
            name = self._split(optional)[0]
            self.warnings += [f"Column {name!r} {cautions[name]}"] if name in cautions else []
            self._used[name] = self.any_series(name)
        self.rows_read = len(self)  # `at` leaves it as it is

    def __len__(self) -> int:
        return len(self.index)

    def fail(self, message: str) -> NoReturn:
        raise DataError("\n".join([self._source + message, *self._suspicions]))

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def suspect(self, warning: str) -> None:
        """Warn of a likely mistake. A later refusal repeats it, since it may be the cause."""
        if warning not in self.warnings:
            self._suspicions.append(warning)
        self.warn(warning)

    def adopt(self, other: "Columns") -> None:
        """Take over the warnings about another reading of the same data."""
        for warning in other.warnings:
            (self.suspect if warning in other._suspicions else self.warn)(warning)

    def at(self, rows: Ints) -> "Columns":
        """The same columns in these rows alone. The two share their warnings."""
        part = copy.copy(self)
        part._keep(rows)
        return part

    @property
    def positions(self) -> Ints:
        """Of the rows in use, among those of the data."""
        return np.arange(len(self._data)) if self._kept is None else self._kept

    @property
    def source(self) -> str:
        """The file's name, if there was one."""
        return self._source.removesuffix(": ")

    @property
    def used_names(self) -> list[Hashable]:
        return list(self._used)

    @cached_property
    def all_names(self) -> list[Hashable]:
        """Every column, used or not, that its name picks out; and the index, if that has a name."""
        header, index = Counter(self._header), self._data.index.name
        single = [*(name for name, count in header.items() if count == 1), *self._unread]
        return single if index in (None, "row") or index in header else [*single, index]

    def any_series(self, name: Hashable, rows: Ints | None = None) -> pd.Series:
        """One of `all_names`, unchecked, in the rows in use or in some of them."""
        if name in self._used:
            return self._used[name] if rows is None else self._used[name].iloc[rows]
        if name in self._header:
            column = self._data[name]
        elif name in self._unread:
            column = self._unread[name]().reindex(self._data.index)
        else:
            column = self._data.index.to_series()
        if self._kept is not None:
            rows = self._kept if rows is None else self._kept[rows]
        return column if rows is None else column.iloc[rows]

    def codes(self, name: Hashable, rows: Ints | None = None) -> Ints:
        """The same as codes 0, 1, ..., with -1 for a missing value."""
        column = self.any_series(name, rows)
        if column.dtype == object:
            column = column.astype(str).mask(column.isna())  # a cell may be a list
        codes, values = pd.factorize(column)
        if not types.is_numeric_dtype(column):
            blanks = [code for code, value in enumerate(values.tolist()) if not str(value).strip()]
            codes[np.isin(codes, blanks)] = -1
        return codes.astype(np.int64, copy=False)

    def variable_label(self, name: Hashable) -> str:
        return str(self._variable_labels.get(name) or "")

    def has_value_labels(self, spec: str) -> bool:
        return bool(self._value_labels.get(self._split(spec)[0]))

    def cell(self, spec: str, rows: Bools) -> str:
        """The value in these rows, which should share it; empty if there are none."""
        return cell_text(self.series(spec).iloc[int(rows.argmax())]) if rows.any() else ""

    def value_label(self, spec: str, rows: Bools) -> str:
        """The same by its label, if it has one."""
        labels, cell = self._value_labels.get(self._split(spec)[0], {}), self.cell(spec, rows)
        return next((str(label) for code, label in labels.items() if cell_text(code) == cell), cell)

    def names_a_value(self, spec: str) -> bool:
        """Whether this is `COLUMN=VALUE`."""
        return self._split(spec)[1] is not None

    def name(self, spec: str) -> str:
        """The column's name as the data spell it."""
        return str(self._split(spec)[0])

    def refuse(self, bad: Bools, spec: str, problem: str, remedy: str) -> None:
        """Raise if any row is `bad`, citing the first."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            cell = self.series(spec).iloc[first]
            shown = repr(cell[:60]) if isinstance(cell, str) else cell_text(cell)
            more = f" and in {others:,} more" if others else ""
            self.fail(
                f"column {self.name(spec)!r} {problem} in row {self.index[first]} ({shown}){more}. {remedy}"
            )

    def series(self, spec: str) -> pd.Series:
        if not isinstance(spec, str):
            raise OptionError(f"a column is given by its name, not by a {type(spec).__name__}.")
        return self._used[self._split(spec)[0]]

    def numeric(self, name: str, *, optional: bool = False) -> Floats:
        """Finite numbers or, if they are `optional`, NaN for an empty cell."""
        column = self.series(name)
        if self._split(name)[1] is not None:
            self.fail(f"{name!r} names a value, but this column must hold numbers. Give its name alone.")
        if column.dtype.kind in "Mmc":
            self.fail(
                f"column {self.name(name)!r} holds {column.dtype} values, not plain numbers. "
                "Convert it, for example to a number of days."
            )
        values = self._as_numbers(column)
        unread = np.isnan(values) & ~is_missing(column) if optional else np.isnan(values)
        self.refuse(unread, name, "has text", "Put a number there, or leave the cell empty.")
        self.refuse(np.isinf(values), name, "is infinite", "Correct the value, or leave the cell empty.")
        labels = self._value_labels.get(column.name, {})
        labelled = column.isin(list(labels)) if labels else None
        # Among plain numbers, a labelled one is often a code such as 99 for 'refused'.
        if labelled is not None and labelled.any() and not labelled.all():
            codes = listing(
                f"{cell_text(code)} ({labels[code]})" for code in sorted(column[labelled].unique())
            )
            self.warn(
                f"Column {self.name(name)!r} has the labelled values {codes}, which were used as numbers. "
                "If they stand for missing values, set them to missing."
            )
        return values

    def numeric_or_categorical(self, name: str, *, as_labels: bool = False) -> Floats | pd.Categorical:
        """Numbers, unless the column is all text, has a categorical type, or labels every value.

        Yes/no text and `COLUMN=VALUE` become 0 and 1. With `as_labels`, text may include numbers.
        """
        column = self.series(name)
        if self._split(name)[1] is not None:
            return self.binary("covariates", name).astype(np.float64)
        if isinstance(column.dtype, pd.CategoricalDtype):
            return column.array.remove_unused_categories()
        labels = self._value_labels.get(column.name, {})
        if labels and column.isin(list(labels)).all() and not column.isin([0, 1]).all():
            codes, values = pd.factorize(column, sort=True)
            names = [str(labels[value]) for value in values]
            if len(set(names)) < len(names):
                names = [f"{cell_text(value)} {labels[value]}" for value in values]
            return pd.Categorical.from_codes(codes, names)
        if column.dtype.kind in "Mmc" or types.is_numeric_dtype(column):
            return self.numeric(name)
        if not as_labels:
            is_number = np.isfinite(self._as_numbers(column))
            if is_number.mean() >= 0.5:
                return self.numeric(name)
            remedy = (
                f"Correct it, or write C({self.name(name)}) in a formula if all its values are categories."
            )
            self.refuse(is_number, name, "is mostly text, but has a number", remedy)
        codes, levels = self._text_groups(column)
        if any({folded(level) for level in levels} <= set(pair) for pair in _PLAIN_LABELS):
            return self.binary("covariates", name).astype(np.float64)
        if not as_labels and (twins := _lookalikes(levels)):
            rare, common = sorted(twins, key=np.bincount(codes).__getitem__)
            remedy = f"Spell them alike, or write C({self.name(name)}) in a formula if they differ."
            self.refuse(codes == rare, name, f"has another spelling of {levels[common]!r}", remedy)
        if not as_labels and len(levels) > _MANY_LABELS and all(re.search(r"\d", level) for level in levels):
            self.warn(
                f"Column {self.name(name)!r} is text, such as {levels[0]!r}, so it was taken as "
                f"{len(levels):,} categories. If it is a quantity or a date, convert it to plain numbers."
            )
        return pd.Categorical.from_codes(codes, levels)

    def groups(self, name: str) -> tuple[Ints, list[str]]:
        """Codes 0, 1, ... and the label of each, in an order that does not depend on the rows'."""
        column = self.series(name)
        if not types.is_numeric_dtype(column):
            codes, levels = self._text_groups(column)
            if twins := _lookalikes(levels):
                self.warn(
                    f"Column {self.name(name)!r} has both {listing(repr(levels[at]) for at in twins)}, which "
                    "count as different groups. If they are one, spell them alike."
                )
            return codes, levels
        codes, values = pd.factorize(column, sort=True)
        return codes.astype(np.int64), [cell_text(v) if isinstance(v, float) else str(v) for v in values]

    def binary(self, keyword: str, spec: str) -> Bools:
        """A yes/no column, given for `keyword` by name or as `COLUMN=VALUE`. Never guesses."""
        column = self.series(spec)
        codes, values = pd.factorize(column.to_numpy() if _is_plain_number(column) else column)
        name, wanted = self._split(spec)
        value_labels, values = self._value_labels.get(name, {}), values.tolist()
        cells = [cell_text(value) for value in values]
        labels = [str(value_labels.get(value, cell)) for value, cell in zip(values, cells, strict=True)]
        if wanted is None:
            ones = self._evident_ones(keyword, spec, codes, cells, labels)
        else:
            ones = self._named_ones(spec, wanted, cells, labels)
        return np.array(ones, dtype=bool)[codes]

    @staticmethod
    def _text_groups(column: pd.Series) -> tuple[Ints, list[str]]:
        codes, spellings = pd.factorize(column.astype(str))
        merged, levels = pd.factorize(spellings.str.strip().str.normalize("NFC"), sort=True)
        return merged[codes].astype(np.int64), list(levels)

    def _named_ones(self, spec: str, wanted: str, cells: list[str], labels: list[str]) -> list[bool]:
        key = folded(cell_text(wanted))
        ones = [key in (folded(cell), folded(label)) for cell, label in zip(cells, labels, strict=True)]
        if not any(ones):
            self.fail(f"column {self.name(spec)!r} has no value {wanted!r}. {did_you_mean(wanted, labels)}")
        zeros = sorted({folded(label) for label, one in zip(labels, ones, strict=True) if not one})
        # CDISC numbers the reasons for censoring 1, 2, ...
        if len(zeros) > 1 and (folded(self.name(spec)), key) != ("cnsr", "0"):
            self.warnings.append(
                f"In column {self.name(spec)!r}, {wanted} counts as 1, and {listing(zeros)} all count as 0."
            )
        return ones

    def _evident_ones(
        self, keyword: str, spec: str, codes: Ints, cells: list[str], labels: list[str]
    ) -> list[bool]:
        pairs = _PLAIN_LABELS | (_EVENT_LABELS if keyword == "event" else _ARM_LABELS)
        readings = {
            tuple(word == one for word in words)
            for words in ([folded(cell) for cell in cells], [folded(label) for label in labels])
            for zero, one in pairs
            if set(words) <= {zero, one}
        }
        if len(readings) == 1:
            return list(readings.pop())
        name, shown = self.name(spec), sorted(set(labels))
        if len(shown) > 2:
            rare = np.argsort(-np.bincount(codes), kind="stable")[2:]
            self.refuse(
                np.isin(codes, rare),
                spec,
                f"should have two values but has {listing(shown)}; a third is",
                f"Correct it, or name the value that means 1 with {option(keyword, f'{name}=VALUE')}.",
            )
        meaning = {
            "instrument": "which group was offered the treatment",
            "treatment": "who was treated",
            "event": "which spells ended in an exit",
        }.get(keyword, "which one means yes")
        remedies = " or ".join(option(keyword, f"{name}={value}") for value in shown)
        self.fail(
            f"column {name!r} has the value{'s' * (len(shown) > 1)} {listing(shown)}, so it is unclear "
            f"{meaning}.\nSay which with {remedies}."
        )

    def _as_numbers(self, column: pd.Series) -> Floats:
        if _is_plain_number(column):
            return column.to_numpy().astype(np.float64)
        if not types.is_numeric_dtype(column):
            if column.name in self._unclear:
                self.fail(f"column {column.name!r} {self._unclear[column.name]}")
            column = pd.to_numeric(column.astype(object), errors="coerce")
        return column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)

    def _split(self, spec: str) -> tuple[Hashable, str | None]:
        if spec not in self._resolved:
            self._resolved[spec] = self._resolve(spec)
        return self._resolved[spec]

    def _resolve(self, spec: str) -> tuple[Hashable, str | None]:
        """Resolve `COLUMN` or `COLUMN=VALUE`. Either part may itself hold an equals sign."""
        cuts = [at for at, character in enumerate(spec) if character == "="]
        for name, value in [(spec, None), *((spec[:at], spec[at + 1 :].strip()) for at in reversed(cuts))]:
            found = _matching(self._header, name)
            if len(found) > len(set(found)):
                self.fail(f"{len(found)} columns are called {name!r}. Rename all but one.")
            if len(found) > 1:
                self.fail(f"{name!r} could be any of the columns {listing(map(repr, found))}. Rename one.")
            if found:
                return found[0], value
        name = spec.partition("=")[0]
        advice = did_you_mean(name, [*self._data.columns, *self._unread])
        self.fail(f"there is no column {name!r}. {advice}{self._hint}")

    def _keep(self, rows: Ints) -> None:
        self._used = {name: column.iloc[rows] for name, column in self._used.items()}
        self.index, self._kept = self.index[rows], rows if self._kept is None else self._kept[rows]

    def _keep_complete_rows(self, drop_missing: bool) -> None:
        missing = {name: is_missing(column) for name, column in self._used.items()}
        incomplete = np.logical_or.reduce([np.zeros(len(self), dtype=bool), *missing.values()])
        if not incomplete.any():
            return
        counts = listing(
            (
                f"{rows.sum():,} in {name!r} (first in row {self.index[rows.argmax()]})"
                for name, rows in missing.items()
                if rows.any()
            ),
            limit=30,
        )
        share = f"{incomplete.sum():,} of {len(self):,} rows"
        if incomplete.all():
            self.fail(f"every row has a missing value: {counts}. Fill them in, or use other columns.")
        if not drop_missing:
            self.fail(
                f"{share} have missing values: {counts}.\n"
                f"Fill them in, or drop those rows with {option('drop_missing', True)}."
            )
        self.warnings.append(f"Dropped {share} for missing values: {counts}.")
        self._keep(np.flatnonzero(~incomplete))


def _is_plain_number(column: pd.Series) -> bool:
    return isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"


def is_missing(column: pd.Series) -> Bools:
    if _is_plain_number(column):
        return np.isnan(column.to_numpy())
    missing = column.isna().to_numpy()
    if types.is_numeric_dtype(column):
        return missing
    return missing | (column.astype(str).str.strip() == "").to_numpy()


def _lookalikes(levels: list[str]) -> tuple[int, int] | None:
    """Two labels that differ only in letter case, spacing, width or a final period."""
    seen: dict[str, int] = {}
    for at, level in enumerate(levels):
        twin = seen.setdefault(folded(unicodedata.normalize("NFKC", level)).rstrip("."), at)
        if twin != at:
            return twin, at
    return None
