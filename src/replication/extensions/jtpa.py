"""What training under the Job Training Partnership Act did to the days until a first job."""

from pathlib import Path
from typing import Any

import pandas as pd

import ivdur
from replication.exhibits.chart import Chart
from replication.exhibits.table import Table, interval, with_error
from replication.extensions.cells import NOT_SCORED, PLOT, median, restricted_means, shares, warning_notes

_SPELLS: dict[str, Any] = {
    "duration": "days",
    "event": "found_job",
    "treatment": "trained",
    "instrument": "offered",
}
_DAYS = [90, 365, 600]


def prepare(raw: Path) -> pd.DataFrame:
    """The file's `treatment` is the random offer. Its record numbers are not kept."""
    names = {"days": "days", "delta": "found_job", "jtpa": "trained", "treatment": "offered"}
    return pd.read_csv(raw)[list(names)].rename(columns=names)


def exhibits(sample: pd.DataFrame) -> dict[str, Table | Chart]:
    fit, cox = (
        ivdur.curves(sample, **_SPELLS, horizon=_DAYS[-1]),
        ivdur.wof(sample, **_SPELLS, objective="cox"),
    )
    implied, ratio = cox.implied(_DAYS[-1]), cox.estimates[0]
    mean = f"Days without a job, up to {_DAYS[-1]}"
    cells = [
        *restricted_means(f"With no model / {mean}", fit),
        *shares("With no model / Share with a job by day {:g}", fit, _DAYS),
        *median("With no model / Median days", fit),
        *restricted_means(f"By the compliers' Cox model / {mean}", implied),
        *with_error(
            row := "By the compliers' Cox model / Log hazard ratio",
            "Effect",
            ratio.estimate,
            ratio.std_error,
            3,
        ),
        *interval(row, "Interval", ratio.ci_low, ratio.ci_high, 3),
    ]
    whose = (
        f"Of the {len(sample):,} applicants, there are {dict(fit.facts)['Types']}. "
        "Spells are censored at the last interview. Take-up is as reported, and is taken as settled at the offer."
    )
    notes = [
        f"All numbers are for the compliers, with 95% intervals. {whose}",
        *warning_notes({"curves": fit, "Cox": cox}),
        NOT_SCORED,
    ]
    figure = fit.plot(implied)
    for axes in figure.axes:
        axes.set_xlabel("Days")
    return {
        "table": Table("JTPA: the days until a first job", cells, notes),
        "figure": Chart("JTPA: the curves for training", figure, f"{PLOT} {whose} {NOT_SCORED}"),
    }
