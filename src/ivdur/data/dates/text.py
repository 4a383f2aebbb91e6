"""What a typed date or time span can mean. Nothing is guessed: a date such as 03/04/2021 keeps all its readings."""

import math
import re
from datetime import date
from typing import NamedTuple

from ivdur.data.dates.stored import DAY

ORDERS = ("dmy", "mdy", "ymd")
_PIVOT = 69  # two-digit years from this one on are 19xx, as in POSIX
_EPOCH = date(1970, 1, 1).toordinal()
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {spelling: at + 1 for at, name in enumerate(_NAMES.split()) for spelling in (name, name[:3])} | {
    "sept": 9
}

_CLOCK = re.compile(
    r"(?:,? |t|:)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|gmt|(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_SAS_CLOCK = re.compile(r"^(\d\d?[a-z]{3}\d{2,4}):")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY, _MONTH, _YEAR, _GAP = (
    r"(?P<d>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<m>[a-z]{3,9})",
    r"(?P<y>\d{4}|\d\d)",
    r"[-/., ]",
)
_SETTLED = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<y>\d{{4}}){_GAP}+(?P<m>\d\d?|[a-z]{{3,9}}){_GAP}+(?P<d>\d\d?)\.?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        rf"{_DAY}{_GAP}*(?:of )?{_MONTH}{_GAP}*{_YEAR}",
        rf"{_MONTH}{_GAP}*{_DAY}{_GAP}+{_YEAR}",
    )
]
_OPEN = re.compile(rf"(\d\d?){_GAP}+(\d\d?){_GAP}+(\d{{4}}|\d\d?)")
_SPAN = re.compile(
    r"(?:(?P<days>-?\d+(?:\.\d+)?) ?days?,? ?)?(?:\+?(?P<hour>\d+):(?P<minute>\d\d):(?P<second>\d\d(?:\.\d+)?))?"
)


class TypedDate(NamedTuple):
    seconds: tuple[float, ...]  # since 1970, under each of the `ORDERS`; NaN where it is no date
    settled: bool  # by its form, whatever the order
    zoned: bool


def typed_date(cell: str) -> TypedDate | None:
    """None if the cell does not have the form of a date."""
    text, seconds, zoned = (
        _WEEKDAY.sub("", _SAS_CLOCK.sub(r"\1 ", " ".join(cell.casefold().split()))),
        0.0,
        False,
    )
    if clock := _CLOCK.search(text):
        text, seconds, zoned = text[: clock.start()], _seconds_of_day(clock), clock["zone"] is not None
    for pattern in _SETTLED:
        if found := pattern.fullmatch(text):
            return TypedDate(
                (_midnight(found["y"], found["m"], found["d"]) + seconds,) * len(ORDERS), True, zoned
            )
    if found := _OPEN.fullmatch(text):
        parts = [dict(zip(order, found.groups(), strict=True)) for order in ORDERS]
        return TypedDate(
            tuple(_midnight(each["y"], each["m"], each["d"]) + seconds for each in parts), False, zoned
        )
    return None


def typed_span(cell: str) -> float | None:
    """The seconds in '12 days', '12 days 06:00:00' or '36:00:00'."""
    found = _SPAN.fullmatch(cell.casefold().strip())
    if not found or not any(found.groups()):
        return None
    return sum(float(part or 0) * size for part, size in zip(found.groups(), (DAY, 3600, 60, 1), strict=True))


def _seconds_of_day(clock: re.Match[str]) -> float:
    hour = int(clock["hour"])
    if hour > (12 if clock["half"] else 24):
        return math.nan
    hour = hour % 12 + 12 * (clock["half"] == "pm") if clock["half"] else hour
    offset = (-1 if clock["sign"] == "-" else 1) * (
        60 * int(clock["hours"] or 0) + int(clock["minutes"] or 0)
    )
    return 60 * (60 * hour + int(clock["minute"]) - offset) + float(
        (clock["second"] or "0").replace(",", ".")
    )


def _midnight(year: str, month: str, day: str) -> float:
    century = 0 if len(year) == 4 else 1900 if int(year) >= _PIVOT else 2000
    try:
        found = date(century + int(year), int(month) if month.isdigit() else _MONTHS.get(month, 0), int(day))
    except ValueError:
        return math.nan
    return (found.toordinal() - _EPOCH) * DAY if len(year) > 1 else math.nan
