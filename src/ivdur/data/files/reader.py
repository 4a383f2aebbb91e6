"""`read`: from a path to a DataFrame that remembers where its rows came from."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ivdur import options
from ivdur.data.columns import Unread
from ivdur.data.files.conversion import Table, settle
from ivdur.data.files.decoding import check_encoding
from ivdur.data.files.delimited import check_delimiter, read_text
from ivdur.data.files.formats import format_of
from ivdur.data.files.limits import require_within_limits
from ivdur.data.files.r_data import read_r
from ivdur.data.files.typed import read_parquet, read_statistical
from ivdur.data.files.unpacking import unpacked
from ivdur.data.files.workbooks import read_workbook
from ivdur.data.mentions import Mentions
from ivdur.errors import DataError, OptionError, option
from ivdur.toolkit.choices import DateOrder
from ivdur.toolkit.wording import did_you_mean

_APPLICABLE = {
    "text": ("encoding", "delimiter", "header_row"),
    "workbook": ("sheet", "header_row"),
    "Parquet": (),
}


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    header_row: int | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, whitespace-separated, Excel, Stata, SAS, SPSS, R or Parquet file, which may be compressed.

    The format is told from the content. The keywords are needed only where a file is ambiguous, and a
    message then asks for them.

    Args:
        path: A local file.
        sheet: A workbook's sheet, by name or by position from 1. Default: the only one that holds a table.
        header_row: The line or row with the column names, counted from 1.
        delimiter: One sign, "tab", or "space" for any run of spaces and tabs.
        decimal: "." or ",". The other sign then separates thousands.
        encoding: The text's encoding. Default: Unicode, or else Windows-1252.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/21.

    Returns:
        A frame indexed by the file's line or row numbers, which the estimators cite in messages.
        `attrs["source"]` is the file's name, `attrs["value_labels"]` is {column: {code: label}},
        `attrs["variable_labels"]` is {column: description}, and `attrs["warnings"]` names any totals or notes
        that were left out.

    Raises:
        DataError: If the file is missing, empty, damaged, ambiguous or too large.

    Examples:
        >>> import ivdur
        >>> ivdur.simulate(n=3).to_csv("example.csv", sep=";", decimal=",", index=False)
        >>> data = ivdur.read("example.csv")
        >>> data.index.tolist(), data["weeks"].dtype
        ([2, 3, 4], dtype('float64'))
    """
    return read_for(None, path, sheet, header_row, delimiter, decimal, encoding, date_order)


def read_for(
    keywords: Mapping[str, Any] | None,
    path: str | os.PathLike[str],
    sheet: str | int | None = None,
    header_row: int | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
) -> pd.DataFrame:
    """As `read`. Given a fit's `keywords`, it reads only those columns of a Parquet file that they name."""
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"read takes the path of a file, not a {type(path).__name__}.")
    if header_row is not None:
        header_row = options.whole("header_row", header_row, least=1)
    if delimiter is not None:
        delimiter = check_delimiter(delimiter)
    if decimal is not None:
        options.choice("decimal", decimal, (".", ","))
    if encoding is not None:
        check_encoding(encoding)
    if date_order is not None:
        options.choice("date_order", date_order, DateOrder)

    source = os.fspath(path)
    try:
        with _seekable(source) as given, unpacked(given) as file:
            # The copy of a pipe or of an archive's content will be gone when a check asks for more.
            lasting = file == given and not Path(source).is_fifo()
            wanted = Mentions.of(keywords).names if keywords is not None and lasting else None
            table = _table(file, sheet, header_row, delimiter, encoding, wanted)
        if not len(table.rows) or not table.names:
            raise DataError("the table is empty: it has no rows of data. Check that it is the right one.")
    except DataError as error:
        raise DataError(f"{source}: {error}") from None
    except OSError as error:
        raise DataError(f"{source}: the file cannot be read ({error.strerror or error}).") from None
    settle(table, decimal)
    if table.unclear and table.unread:
        # Another column may show which sign is the decimal mark.
        return read_for(None, path, decimal=decimal, date_order=date_order)
    return _frame(table, source, date_order)


@contextmanager
def _seekable(source: str) -> Iterator[Path]:
    """The file itself, or a copy of what a pipe delivers."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for '~$book.xlsx')
    if path.is_file():
        yield path
    elif path.is_fifo():
        with tempfile.TemporaryDirectory() as folder:
            with path.open("rb") as pipe, Path(folder, "data").open("wb") as copy:
                shutil.copyfileobj(pipe, copy)
            yield Path(folder, "data")
    elif path.exists():
        raise DataError("this is a folder or a device. Name a data file.")
    elif "://" in source:
        raise DataError("only local files are read. Download it first.")
    else:
        advice = did_you_mean(path.name, (p.name for p in path.parent.glob("*")))
        raise DataError(f"there is no such file. {advice if advice.endswith('?') else 'Check the path.'}")


def _table(
    file: Path,
    sheet: str | int | None,
    header_row: int | None,
    delimiter: str | None,
    encoding: str | None,
    wanted: Callable[[str], bool] | None,
) -> Table:
    require_within_limits(size=file.stat().st_size)
    kind = format_of(file)
    given = {"sheet": sheet, "header_row": header_row, "delimiter": delimiter, "encoding": encoding}
    for keyword, value in given.items():
        if value is not None and keyword not in _APPLICABLE.get(kind, ("encoding",)):
            raise OptionError(f"{option(keyword)} does not apply to a {kind} file. Leave it out.")
    if kind == "text":
        return read_text(file, encoding, delimiter, header_row)
    if kind == "workbook":
        return read_workbook(file, sheet, header_row)
    if kind == "R":
        return read_r(file, encoding)
    return read_parquet(file, wanted) if kind == "Parquet" else read_statistical(file, kind, encoding)


def _frame(table: Table, source: str, date_order: str | None) -> pd.DataFrame:
    # Keyed by position, since two columns may share a name.
    frame = pd.DataFrame(dict(enumerate(table.columns)), copy=False)
    frame.columns = pd.Index(table.names)
    frame.index = pd.Index(table.rows, name="row")
    frame.attrs = {
        "source": source,
        "value_labels": table.value_labels,
        "variable_labels": table.variable_labels,
        "warnings": table.warnings,
        "unclear": table.unclear,
        "cautions": table.cautions,
        "hint": table.hint,
        "date_formats": table.date_formats,
        "date_order": date_order,
    }
    if table.unread:
        frame.attrs["unread"] = Unread(table.unread)
    return frame
