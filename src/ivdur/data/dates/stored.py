"""How Stata, SAS and SPSS count dates and times, as a variable's display format tells."""

import re
from datetime import date

DAY = 86_400.0
YEAR = 365.25 * DAY
SPAN, PLAIN, ZONED = "time spans", "dates", "times with a zone"

_SINCE_1960, _SINCE_1582 = (
    (day - date(1970, 1, 1)).days * DAY for day in (date(1960, 1, 1), date(1582, 10, 14))
)
# For each way of counting: the seconds in a step, the second of its zero, and the calendar. Only dates on the same
# calendar can be subtracted, since a count of months names no day.
COUNTS = {
    "days since 1960": (DAY, _SINCE_1960, PLAIN),
    "seconds since 1960": (1.0, _SINCE_1960, PLAIN),
    "milliseconds since 1960": (1e-3, _SINCE_1960, PLAIN),
    "seconds since 1582": (1.0, _SINCE_1582, PLAIN),
    "seconds": (1.0, 0.0, SPAN),
    "weeks since 1960": (7 * DAY, _SINCE_1960, "weekly dates"),
    "months since 1960": (YEAR / 12, _SINCE_1960, "monthly dates"),
    "quarters since 1960": (YEAR / 4, _SINCE_1960, "quarterly dates"),
    "half-years since 1960": (YEAR / 2, _SINCE_1960, "half-yearly dates"),
    "calendar years": (YEAR, -1970 * YEAR, "yearly dates"),
}
_FORMATS = {
    "Stata": {
        r"%-?t?d.*": "days since 1960",
        r"%-?tc.*": "milliseconds since 1960",
        r"%-?tw.*": "weeks since 1960",
        r"%-?tm.*": "months since 1960",
        r"%-?tq.*": "quarters since 1960",
        r"%-?th.*": "half-years since 1960",
        r"%-?ty.*": "calendar years",
    },
    "SPSS": {
        r"([AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*": "seconds since 1582",
        r"[DM]?TIME[\d.]*": "seconds",
    },
    "SAS": {
        r"(DATETIME|DATEAMPM|MDYAMPM|NLDATM|DT[A-Z]+|(E|B|IS)8601D[TNZX])[\d.]*": "seconds since 1960",
        r"(DATE|(YYMMDD|MMDDYY|DDMMYY)[BCDNPS]?|(E|B|IS)8601DA)[\d.]*": "days since 1960",
        r"(W(ORD|EEK)DAT[EX]|MONYY|JULIAN|NLDATE|EURDF(DD|DE|WDX|WKX))[\d.]*": "days since 1960",
        r"(TIME|HHMM|MMSS|HOUR|(E|B|IS)8601TM)[\d.]*": "seconds",
    },
}


def count_of(program: str, display: str) -> str | None:
    """The key in `COUNTS`, if this format shows a date or a time."""
    formats = _FORMATS[program.split()[0]]
    return next(
        (count for pattern, count in formats.items() if re.fullmatch(pattern, display, re.IGNORECASE)), None
    )
