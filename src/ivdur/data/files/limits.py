"""The largest table that is read."""

from ivdur.data.columns import MAX_ROWS
from ivdur.errors import DataError

MAX_BYTES = 50 * 10**9
MAX_UNPACKED_BYTES = 4 * 10**9
MAX_COLUMNS = 50_000
MAX_SHEET_CELLS = 200_000_000


def require_within_limits(*, size: int = 0, rows: int = 0, columns: int = 0) -> None:
    for count, limit, unit in [
        (size, MAX_BYTES, "bytes"),
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
    ]:
        if count > limit:
            raise DataError(
                f"{count:,} {unit} are more than the limit of {limit:,}. "
                "Save the rows and columns that the fit needs as a file of their own."
            )
