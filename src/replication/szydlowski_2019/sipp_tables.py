"""Tables 2 to 4 and 6 to 8 on the SIPP extract, and two tables that explain Table 3."""

import math
from dataclasses import replace

import pandas as pd

from replication.exhibits.table import Cell, Table, interval
from replication.szydlowski_2019.printed import Published, printed_interval

EXTRACT = (
    "The paper's 3,986 first spells come from Chetty's (2008) public file, which we lack. Our extract of that "
    "file has no person identifier, so it cannot give them."
)
OUR_READING = (
    "The c-dependence columns are our reading of section 5.2.1: they restrict the exits up to each point of "
    "the grid, since the full condition is rejected (exhibit: c_dependence)."
)
_UNBOUNDED = (
    "An infinite end means that the set reaches the edge of the parameter box, which then decides where the "
    "search ends. The paper does not give its box."
)
_SEARCH_SLACK = 0.03  # twice the largest relative change in an end that we have seen between processors
_BENEFIT, _INDEPENDENT = "log UI benefit", "CI under independent censoring"
_TERMS = {
    "log_benefit": _BENEFIT,
    "log_wage": "log annual wage",
    "unemployment": "av. unempl. rate",
    "age": "age",
    "married": "married",
    "on_seam": "onseam",
    "education": "education",
    "log_wealth": "log total HH wealth",
}


def main_fits(bounds: pd.DataFrame) -> pd.DataFrame:
    return bounds[bounds["case"] == "main"].set_index("column")


def _set(row: str, column: str, fit: pd.Series) -> list[Cell]:
    def note(side: str) -> str:
        if fit["rejected"]:
            return "rejected"
        stop = f"{fit[f'{side}_log_benefit']:.2f}, with a variance of {fit[f'{side}_variance']:.3g}"
        return f"The parameter box stops the search at {stop}." * math.isinf(fit[side])

    cells = interval(row, column, fit["low"], fit["high"], 2)
    return [
        replace(
            cell, note=note(side), slack=_SEARCH_SLACK * abs(cell.value) if math.isfinite(cell.value) else 0.0
        )
        for cell, side in zip(cells, ("low", "high"), strict=True)
    ]


def _reached(row: str, column: str, fit: pd.Series) -> list[Cell]:
    return (
        [] if fit["rejected"] else interval(row, column, fit["low_log_benefit"], fit["high_log_benefit"], 2)
    )


def _column(column: str, fit: pd.Series) -> list[Cell]:
    return [
        *_set(_BENEFIT, column, fit),
        *_reached("Where the search ended", column, fit),
        *interval(_INDEPENDENT, column, fit["independent_low"], fit["independent_high"], 2),
        Cell("n", column, fit["n"], "count"),
    ]


def _method(fits: pd.DataFrame) -> str:
    return f"Sets are at {fits['level'].iloc[0]:.0%}, from {fits['bootstrap'].iloc[0]:,} draws. {_UNBOUNDED}"


def _described(fit: pd.Series) -> str:
    restriction = "" if pd.isna(fit["c"]) else f", c = {fit['c']:.3f}"
    return f"{fit['baseline'].capitalize()}, {fit['bins']}{restriction}"


def table_2(sample: pd.DataFrame) -> Table:
    rows = {
        "unemployment duration in weeks": ("uncapped_weeks", 1),
        "censored": ("censored", 2),
        "benefit level in $": ("benefit", 0),
        "pre-unemployment annual wage in $": ("wage", 0),
        "average unemployment rate": ("unemployment", 1),
        "age": ("age", 1),
        "married": ("married", 2),
    }
    cells = []
    for row, (name, decimals) in rows.items():
        statistics = ["mean"] if sample[name].nunique() == 2 else ["mean", "std", "min", "max"]
        for statistic, value in sample[name].agg(statistics).items():
            cells.append(Cell(row, statistic.replace("std", "std. dev."), value, "value", decimals))
    return Table("Table 2: summary statistics", cells, [f"All {len(sample):,} spells. {EXTRACT}"])


def table_3(bounds: pd.DataFrame, robustness: bool) -> Table:
    fits, cells = main_fits(bounds), []
    for number, fit in fits.iterrows():
        column = f"({number})"
        cells += _column(column, fit)
        for row, name in (("Cells", "cells"), ("Thin cells", "thin_cells"), ("Inequalities", "inequalities")):
            cells.append(Cell(row, column, fit[name], "count"))
    notes = [
        "; ".join(f"({number}) {_described(fit)}" for number, fit in fits.iterrows()) + ".",
        _method(fits),
        OUR_READING,
        EXTRACT,
        *["This scale leaves out Tables 7 and 8; scale=paper adds them."] * (not robustness),
    ]
    unbounded = int((fits[["low", "high"]].abs() == math.inf).any(axis=1).sum())
    finding = (
        "The paper bounds how the rate of leaving unemployment responds to the benefit. On our extract of its "
        f"survey data, {unbounded} of the {len(fits)} intervals reach the edge of the range of parameters that we "
        f"search, and {(fits['high'] > 0).sum()} allow that a higher benefit even speeds up exits."
    )
    title = "Table 3: confidence sets for the elasticity of the exit rate with respect to the benefit"
    return Table(title, cells, notes, [finding])


def c_dependence(bounds: pd.DataFrame) -> Table:
    full, cells = bounds[bounds["case"] == "full"].set_index("column"), []
    for number, fit in full.iterrows():
        row = f"({number}) {_described(fit)}"
        cells += [
            *_set(row, "Full condition / Set", fit),
            Cell(row, "Full condition / Largest t", fit["low_statistic"], "value", 2),
            Cell(row, "Full condition / Critical value", fit["low_critical_value"], "value", 2),
            *_set(row, "Exits only / Set", main_fits(bounds).loc[number]),
        ]
    reason = (
        "No exit is observed after the last week, while the condition requires that a share of at least p − c "
        "of the spells that last longer be seen to end."
    )
    finding = (
        "The paper narrows its intervals by limiting how far censoring may depend on a spell's length "
        f"(c-dependence). As the paper states it, our data reject that condition in {full['rejected'].sum()} of "
        f"{len(full)} specifications, with a t-statistic of at least {full['low_statistic'].min():.1f}."
    )
    notes = ["The t-statistic is the largest over the inequalities, at the best fit.", reason, _method(full)]
    return Table("The full c-dependence condition", cells, notes, [finding])


def variance_limits(bounds: pd.DataFrame) -> Table:
    cells = []
    for _, fit in bounds[bounds["case"] != "full"].sort_values("variance_limit", kind="stable").iterrows():
        limit = "Default box" if fit["case"] == "main" else f"γ ≤ {fit['variance_limit']:g}"
        cells += _set(f"({fit['column']}) {_described(fit)}", limit, fit)
    notes = [_method(bounds), OUR_READING]
    return Table("The sets of Table 3 under a limit on the variance γ of the heterogeneity", cells, notes)


def table_4(cox: pd.DataFrame) -> Table:
    cells = []
    for fit in cox.itertuples():
        row, column = _TERMS[fit.term], f"({fit.column})"
        cells += [Cell(row, column, fit.estimate), *interval(row, column, fit.low, fit.high)]
    cells += [
        Cell("N", f"({column})", n, "count") for column, n in cox.groupby("column")["n"].first().items()
    ]
    notes = [
        f"Breslow's ties; {cox['level'].iloc[0]:.0%} intervals, clustered by state. Columns (4) and (5) use "
        "the quantile groups of Table 3, with dummies for above the median.",
        "Our extract lacks some of the paper's 4,529 spells, but has all those of column (3).",
    ]
    return Table("Table 4: Cox model estimates", cells, notes)


def table_6(bounds: pd.DataFrame, cox: pd.DataFrame, published: Published) -> Table:
    own = cox.set_index(["column", "term"]).loc["1", "log_benefit"]
    cells = _set("column (6) of Table 3", "CI", main_fits(bounds).loc["6"])
    cells += interval("column (1) of Table 4", "CI", own["low"], own["high"], 2)
    for study in ("Meyer (1990)", "Chetty (2008)"):
        cells += interval(
            f"{study}, as quoted", "CI", *printed_interval(published, "table_6", study, "CI"), 2
        )
    notes = [
        "Only the first row allows for dependent censoring. The last two are quoted from the paper, not computed.",
        "The paper's Table 6 calls column (6) Weibull; its text and Table 3 make it the step hazard, as here.",
        _method(bounds),
        OUR_READING,
    ]
    return Table("Table 6: comparison with previous estimates", cells, notes)


def table_7(robustness: pd.DataFrame) -> Table:
    cells = []
    for _, fit in robustness[robustness["bin_value"] != "mean"].iterrows():
        number = {"short": 1, "long": 2}[fit["covariates"]]
        cells += _column(f"{fit['bin_value']}imum within quantile / ({number})", fit)
    notes = [_by_number(robustness, "short", "long"), _method(robustness), EXTRACT]
    return Table("Table 7: other values within the quantile groups", cells, notes)


def table_8(robustness: pd.DataFrame) -> Table:
    means, sets, stops, sizes = robustness[robustness["bin_value"] == "mean"], [], [], []
    for number, covariates in enumerate(("long", "short"), start=1):
        column = f"({number})"
        for _, fit in means[means["covariates"] == covariates].iterrows():
            sets += _set(f"{_BENEFIT} / y={fit['grid']}", column, fit)
            stops += _reached(f"Where the search ended / y={fit['grid']}", column, fit)
        sizes.append(Cell("Sample / n", column, means["n"].iloc[0], "count"))
    notes = [_by_number(robustness, "long", "short"), _method(robustness), EXTRACT]
    left_out = "The config leaves out this grid."
    return Table("Table 8: other grids of durations", sets + stops + sizes, notes, left_out=left_out)


def _by_number(robustness: pd.DataFrame, first: str, second: str) -> str:
    bins = robustness.groupby("covariates")["bins"].first()
    return f"The Weibull model, with the groups {bins[first]} in (1) and {bins[second]} in (2)."
