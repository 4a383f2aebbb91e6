"""The forest plot, its numbers, and a page for each bonus as `ivdur compare` writes it."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ivdur.toolkit.overview import FOREST_CAPTION, Entry, Overview
from replication.exhibits.chart import Chart
from replication.exhibits.table import Table, interval, with_error
from replication.steps import artefacts

_SPECIFICATION = (
    "Each bonus arm against the controls, with the five covariates, exits at midpoints and no heterogeneity. "
    "The baseline is weekly, except that IVLR has a few pieces and estimates it from ranks, with the "
    "instrument-based weights. IVLR's effect is the log speed of its transformed time, and the others are log "
    "hazard ratios. Intervals are 95% Wald intervals."
)


def forest_plot(estimates: pd.DataFrame) -> Chart:
    title = "The effect of the bonuses, by estimator"
    labels = estimates["bonus"].str.capitalize() + ", " + estimates["acts"] + ": " + estimates["method"]
    return Chart(
        title, Overview(title, _entries(estimates, labels)).forest(), f"{FOREST_CAPTION} {_SPECIFICATION}"
    )


def pages(estimates: Path) -> dict[str, str]:
    """The file is opened here, since a page must carry its stamp."""
    table, origin = artefacts.load(estimates)
    return {
        bonus: Overview(
            f"The Illinois {bonus} bonus, by every estimator",
            _entries(rows, rows["method"] + ", " + rows["acts"]),
            [("Specification", _SPECIFICATION)],
            stamp=origin.stamp,
        ).page()
        for bonus, rows in table.groupby("bonus", sort=False)
    }


def _entries(estimates: pd.DataFrame, labels: Iterable[str]) -> list[Entry]:
    return [
        Entry(
            label,
            fit["function"],
            {},
            pd.DataFrame([fit | {"term": "treatment"}]),
            fit["warnings"].splitlines(),
            fit["failed_checks"].splitlines(),
        )
        for label, fit in zip(labels, estimates.to_dict("records"), strict=True)
    ]


def effects(estimates: pd.DataFrame) -> Table:
    cells, notes = [], [_SPECIFICATION]
    for fit in estimates.itertuples():
        row = f"{fit.bonus.capitalize()} bonus, {fit.acts} / {fit.method}"
        cells += [
            *with_error(row, "Effect", fit.estimate, fit.std_error),
            *interval(row, "Interval", fit.ci_low, fit.ci_high, 3),
        ]
    if len(warned := estimates[estimates["warnings"] != ""]):
        counts = ", ".join(
            f"{count} by {method}" for method, count in warned["method"].value_counts().items()
        )
        notes.append(f"Fits with a warning: {counts}. The input file of this table has the texts.")
    return Table("The same effects, as numbers", cells, notes)
