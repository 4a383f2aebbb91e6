"""Signs that an `outcome` is a censored duration."""

from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.hints import names
from ivdur.data.hints.codes import check_missing_codes
from ivdur.data.hints.events import censored_by, event_columns
from ivdur.data.hints.piles import pile_at_top
from ivdur.errors import option


def check_outcome(columns: Columns, spec: str, values: Floats, remedy: str) -> None:
    if check_missing_codes(columns, spec, values) or values.min() < 0:
        return
    if sign := _sign_of_censoring(columns, columns.name(spec), values):
        columns.suspect(
            f"The {option('outcome')} {columns.name(spec)!r} looks like a censored duration: {sign}. The "
            f"estimates describe the time observed, not the length of the spell. {remedy}"
        )


def _sign_of_censoring(columns: Columns, name: str, values: Floats) -> str:
    # Scores and counts such as weeks worked have a ceiling too, so a pile alone proves nothing.
    texts = (name, columns.variable_label(name))
    timed = any(names.says(names.DURATION, text) for text in texts) and not any(
        names.says(names.AMOUNT_OF_TIME, text) for text in texts
    )
    tied = pile_at_top(values)
    pile = f"{tied:,} rows tie at its largest value, {values.max():g}"
    if timed and tied:
        return pile
    if not timed and not tied:
        return ""
    for other, codes in event_columns(columns):
        if other == name or not names.says(names.EVENT, other):
            continue
        if timed:
            return f"column {other!r} seems to say which spells ended"
        if censored_by(codes, values == values.max()) is not None:
            return f"{pile}, and all have one value of {other!r}"
    return ""
