"""Read how long each spell was followed and whether it ended: `duration`, `event` and `censor_time`."""

import numpy as np

from ivdur import options
from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.hints import codes, events, units
from ivdur.data.hints.piles import pile_at_top
from ivdur.data.rounding import ROUNDING, Breaks, last_place, snapped, snapped_to_breaks, snapped_to_whole
from ivdur.errors import OptionError, option


def read_follow_up(
    columns: Columns,
    duration: str,
    event: str | None,
    censor_time: float | str | None,
    grouped: str | None,
    breaks: Breaks,
    *,
    ties_matter: bool = True,
) -> tuple[Floats, Bools, Floats]:
    """Observed time, exit indicator and potential censoring time."""
    recorded = snapped_to_breaks(read_times(columns, duration, grouped=bool(grouped)), breaks)
    remedy = "Correct it, or empty the cell if it codes 'missing'."
    columns.refuse(recorded < 0, duration, "is negative", remedy)
    marked = np.ones(len(recorded), dtype=bool) if event is None else columns.binary("event", event)

    if censor_time is None:
        exited, limit = marked, np.full(len(recorded), np.inf)
        if event is None:
            columns.warn(
                f"Every spell counts as an exit, as neither {option('event')} nor {option('censor_time')} "
                "was given."
            )
    elif isinstance(censor_time, str):
        limit = _own_limits(columns, censor_time, duration, recorded, grouped=bool(grouped))
        exited = recorded < limit * (1 - ROUNDING) if event is None else marked
    else:
        common = _common_limit(censor_time, grouped)
        recorded = snapped(recorded, [common])
        if event is None:
            common = _as_exported(columns, duration, recorded, common)
        exited, limit = marked & (recorded < common), np.full(len(recorded), common)

    time = np.minimum(recorded, limit)
    if not time.any():
        columns.fail(
            f"every duration in column {columns.name(duration)!r} is zero. Use a finer unit of time."
        )
    # A code such as 99 that alone reaches the limit stands for 'no exit', unless the event says otherwise.
    reaching = recorded >= limit
    no_exit = (
        reaching.any() and np.ptp(recorded[reaching]) == 0 and (event is None or not marked[reaching].any())
    )
    if no_exit or not codes.check_missing_codes(columns, duration, recorded):
        units.check_censor_time(columns, recorded, marked, limit, has_event=event is not None)
    if event is None:
        events.check_left_out(columns, recorded, exited, limit, own_limits=isinstance(censor_time, str))
    else:
        events.check_meaning(columns, event, marked)
        events.check_last_exits(columns, event, recorded, marked, limit)
        if isinstance(censor_time, str):
            events.check_exits_at_own_limit(columns, event, censor_time, recorded, marked, limit)
    if grouped and isinstance(censor_time, str):
        remedy = "An exit counted as w falls in [w, w+1), so its censoring time must be w + 1 or more."
        columns.refuse(exited & (time >= limit), duration, "has an exit after its censoring time", remedy)
    if grouped or ties_matter:
        units.check_periods(columns, duration, time, exited, grouped=bool(grouped))
    units.check_breaks(columns, breaks, time, exited, limit)
    return time, exited, limit


def read_times(columns: Columns, name: str, *, grouped: bool, optional: bool = False) -> Floats:
    times = columns.numeric(name, optional=optional)
    if grouped:
        times = snapped_to_whole(times)
        remedy = f"Count completed periods, or leave out {option('grouped')}."
        columns.refuse(times > np.floor(times), name, "is not a whole number", remedy)
    return times


def _common_limit(censor_time: float, grouped: str | None) -> float:
    limit = options.number("censor_time", censor_time, above=0)
    if not grouped:
        return limit
    whole = float(snapped_to_whole(np.array(limit)))
    if whole % 1:
        raise OptionError(f"with {option('grouped')}, {option('censor_time')} must be a whole number.")
    return whole


def _as_exported(columns: Columns, duration: str, time: Floats, limit: float) -> float:
    """The limit as the durations spell it, where one of the two has lost decimals."""
    longest = float(time.max())
    if longest >= limit or not (tied := pile_at_top(time)):
        return limit
    places = [place for place in (last_place(time), last_place(np.array([limit]))) if place < 1]
    if limit - longest >= min(0.99 * max(places, default=0), 0.05 * limit):
        return limit
    columns.warn(
        f"{tied:,} spells in {columns.name(duration)!r} end at {longest:.9g}, which differs from "
        f"{option('censor_time', limit)} only by rounding, so they count as censored there. "
        f"If they are exits, give {option('event')}."
    )
    return longest


def _own_limits(columns: Columns, name: str, duration: str, time: Floats, *, grouped: bool) -> Floats:
    limit = read_times(columns, name, grouped=grouped)
    beyond = time > limit * (1 + ROUNDING)
    if beyond.any() and (place := max(last_place(time), last_place(limit))) < 1:
        equal = np.abs(time - limit) <= place / 2 + ROUNDING * limit
        if equal[beyond].all():
            columns.warn(
                f"Columns {columns.name(duration)!r} and {columns.name(name)!r} are rounded differently. "
                f"{equal.sum():,} durations within {place / 2:g} of their {option('censor_time')} count as "
                "reaching it."
            )
            limit, beyond = np.where(equal, time, limit), beyond & ~equal
    columns.refuse(
        beyond,
        duration,
        f"runs past the person's own censoring time in {columns.name(name)!r}",
        "The censoring time is how long the person could have been followed, in the duration's unit.",
    )
    return np.maximum(limit, time)
