"""The weeks of benefit that the offer of each Pennsylvania bonus saved."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

import ivdur
from replication.exhibits.chart import Chart
from replication.exhibits.table import Table
from replication.extensions.cells import NOT_SCORED, PLOT, restricted_means, warning_notes
from replication.woutersen_2007.pennsylvania import against_control
from replication.woutersen_2007.terms import CENSOR_TIME, PENNSYLVANIA_ARMS, arm_label

_OFFER = (
    "The file does not say who took up the offer. So the treatment here is the offer itself, everybody is a "
    "complier, and the effect of taking part cannot be estimated. The shares offered differ by quarter of "
    "enrolment, which gives the strata."
)


def exhibits(sample: pd.DataFrame) -> dict[str, Table | Chart]:
    pooled = _curves(sample, list(PENNSYLVANIA_ARMS))
    fits = {"Any bonus": pooled} | {arm_label(arm): _curves(sample, [arm]) for arm in PENNSYLVANIA_ARMS}
    cells = [cell for label, fit in fits.items() for cell in restricted_means(label, fit)]
    scale = f"Mean weeks of benefit, up to {CENSOR_TIME}, with 95% intervals."
    figure = pooled.plot()
    for axes in figure.axes:
        axes.set_xlabel("Weeks of benefit")
    return {
        "table": Table(
            "Pennsylvania: the weeks of benefit saved by an offer",
            cells,
            [scale, _OFFER, *warning_notes(fits), NOT_SCORED],
        ),
        "figure": Chart(
            "Pennsylvania: the curves for the offer of any bonus", figure, f"{PLOT} {_OFFER} {NOT_SCORED}"
        ),
    }


def _curves(sample: pd.DataFrame, arms: Sequence[int]) -> Any:
    return ivdur.curves(
        against_control(sample, arms),
        duration="weeks",
        treatment="offered",
        instrument="offered",
        censor_time=CENSOR_TIME,
        strata="quarter",
    )
