"""The weeks of benefit that each Illinois bonus saved, without a model and by 2SLR."""

from dataclasses import replace
from typing import Any

import pandas as pd

import ivdur
from replication.exhibits.chart import Chart
from replication.exhibits.checks import failed_checks, failed_names
from replication.exhibits.table import Table
from replication.extensions.cells import NOT_SCORED, PLOT, restricted_means, shares, warning_notes
from replication.illinois.terms import BONUS_WINDOW, BONUSES, CENSOR_TIME, COVARIATES, against_control

_SPELLS: dict[str, Any] = {
    "duration": "weeks",
    "treatment": "agreed",
    "instrument": "offered",
    "censor_time": CENSOR_TIME,
}
_WINDOWS = {"2SLR (whole spell)": None, f"2SLR (first {BONUS_WINDOW} weeks)": BONUS_WINDOW}
_WEEKS = [4, BONUS_WINDOW - 1, CENSOR_TIME - 1]
_WHOSE = (
    "Compliers agree to take part if they are offered the bonus, and never-takers refuse. 2SLR has the weekly "
    "baseline and the five covariates, and its curves are for everybody, so they need not lie on the compliers'."
)
_SCALES = (
    f"Weeks of benefit are whole weeks paid, up to {CENSOR_TIME}. Time unemployed also counts the part of a week "
    "before an exit, with the exits spread over their week, as 2SLR's model does. Intervals are at 95%."
)


def exhibits(sample: pd.DataFrame) -> dict[str, Table | Chart]:
    charts, cells, findings, checks = {}, [], [], []
    fits: dict[str, Any] = {}
    for bonus in BONUSES:
        people, panel = against_control(sample, bonus), f"{bonus.capitalize()} bonus"
        paid, spread = ivdur.curves(people, **_SPELLS), ivdur.curves(people, **_SPELLS, grouped="spread")
        models = {name: _two_stage(people, window) for name, window in _WINDOWS.items()}
        implied = [replace(each.implied(CENSOR_TIME), source=name) for name, each in models.items()]
        cells += restricted_means(f"{panel} / Weeks of benefit, compliers", paid)
        cells += shares(f"{panel} / Share with at most {{:g}} weeks, compliers", paid, _WEEKS)
        cells += restricted_means(f"{panel} / Time unemployed, compliers", spread)
        for model in implied:
            cells += restricted_means(f"{panel} / Time unemployed, everybody, by {model.source}", model)
        fits[bonus] = paid
        checks += [failed_names(each) for each in models.values()]
        findings.append(_finding(bonus, paid))
        figure = spread.plot(*implied)
        for axes in figure.axes:
            axes.set_xlabel("Weeks")
        charts[bonus] = Chart(
            f"Illinois: the curves for the {bonus} bonus", figure, f"{PLOT} {_WHOSE} {NOT_SCORED}"
        )
    notes = [
        _WHOSE,
        _SCALES,
        *warning_notes(fits),
        f"The model of 2SLR is checked. {failed_checks(pd.Series(checks))}",
        NOT_SCORED,
    ]
    return {"table": Table("Illinois: the weeks of benefit saved", cells, notes, findings), **charts}


def _two_stage(people: pd.DataFrame, window: int | None) -> Any:
    return ivdur.two_stage_rank(
        people, **_SPELLS, covariates=COVARIATES, knots="each", grouped="spread", window=window
    )


def _finding(bonus: str, fit: Any) -> str:
    effect = fit.estimates[0]
    return (
        f"With no model, the Illinois {bonus} bonus changes the weeks of benefit of a complier by "
        f"{effect.estimate:+.2f}, with a 95% interval from {effect.ci_low:+.2f} to {effect.ci_high:+.2f}."
    )
