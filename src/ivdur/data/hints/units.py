"""Signs that two times are in different units, or that periods are counted in another way."""

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.hints.piles import pile_at_top, pile_near_top
from ivdur.data.rounding import ROUNDING, Breaks, points_of
from ivdur.errors import option

_MANY_EXITS = 100
_FEW = 0.03
_SAME_UNIT = "Check that it is in the same unit as the durations."


def check_censor_time(
    columns: Columns, time: Floats, marked: Bools, limit: Floats, *, has_event: bool
) -> None:
    """`time` and `marked` are as recorded, before the limit censors them."""
    if np.isinf(limit[0]):
        if not has_event and (tied := pile_at_top(time)):
            columns.suspect(
                f"{tied:,} spells tie at the longest duration. If follow-up ended there, give "
                f"{option('censor_time', time.max())}."
            )
        return
    common = np.ptp(limit) == 0
    reach = np.divide(time, limit, out=np.ones(len(time)), where=limit > 0)
    furthest = reach.max()
    # With an event, a limit a little beyond the last spell does no harm.
    if furthest < (0.9 if has_event else 1 - ROUNDING):
        tied = pile_at_top(time) if common else pile_near_top(reach)
        if tied or (furthest < 0.25 and (~marked).sum() >= 10):
            where = f"{time.max():g}" if common else f"{furthest:.1%} of theirs"
            seen = f"{tied:,} spells stop at {where}" if tied else f"the longest stops at {where}"
            effect = "nothing is recensored there" if has_event else "every spell counts as an exit"
            stated = option("censor_time", limit[0]) if common else f"its {option('censor_time')}"
            columns.suspect(f"No spell reaches {stated}, so {effect}, but {seen}. {_SAME_UNIT}")
    elif furthest > 10 and marked.sum() >= _MANY_EXITS and (cut := (reach[marked] >= 1).mean()) > 0.9:
        columns.suspect(
            f"{option('censor_time', limit[0])} censors {cut:.0%} of the spells that would be exits, in "
            f"durations that run to {time.max():g}. {_SAME_UNIT}"
        )


def check_breaks(columns: Columns, breaks: Breaks, time: Floats, exited: Bools, limit: Floats) -> None:
    for keyword, value in breaks.items():
        if not (points := points_of(value)):
            continue
        last, end = max(points), limit.max() if np.isfinite(limit[0]) else time.max()
        if last > end * (1 + ROUNDING) and keyword != "grid":
            columns.suspect(
                f"{option(keyword)} runs to {last:g}, but follow-up ends at {end:g}. {_SAME_UNIT}"
            )
        elif exited.sum() >= _MANY_EXITS and last < end / 20:
            early = (time[exited] <= last).mean()
            if early < _FEW:
                columns.suspect(
                    f"{option(keyword)} stops at {last:g}, when only {early:.1%} of the exits have happened. "
                    f"{_SAME_UNIT}"
                )


def check_periods(columns: Columns, duration: str, time: Floats, exited: Bools, *, grouped: bool) -> None:
    exits = time[exited]
    if grouped:
        first, second = (exits == 1).sum(), (exits == 2).sum()
        if time.min() == 1 and first >= max(15, second / 2):
            columns.suspect(
                f"No duration in {columns.name(duration)!r} is 0, but {first:,} exits are at 1. With "
                f"{option('grouped')}, an exit in the first period counts as 0. If the periods are numbered "
                "from 1, subtract 1 from the durations of the exits."
            )
        return
    remedy = f"If they count completed periods, use {option('grouped', 'spread')}."
    if zeros := (exits == 0).sum():
        columns.warn(f"{zeros:,} exits have duration zero, so durations may be grouped. {remedy}")
    if (exits == np.floor(exits)).all() and len(exits) >= 5 * len(np.unique(exits)) > 0:
        columns.warn(f"The durations are whole numbers with many ties, but were taken as exact. {remedy}")
