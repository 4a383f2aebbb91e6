"""Bias, spread and coverage in the two sampling experiments."""

import pandas as pd

from replication.exhibits.monte_carlo import SIMULATED, mean_cell, root_mean_square_cell, spread_cell
from replication.exhibits.table import Cell, Table, with_error
from replication.woutersen_2007.terms import BENCHMARK, SELECTIONS

_ERRORS = f"{SIMULATED} Monte Carlo errors are in parentheses."


def _mean(label: str, column: str, values: pd.Series) -> list[Cell]:
    mean = mean_cell(label, column, values)
    return with_error(label, column, mean.value, mean.noise, 3)


def _performance(label: str, fits: pd.DataFrame) -> list[Cell]:
    done = fits[fits["failure"] == ""]
    errors = done["estimate"] - done["truth"]
    spreads = {
        "Std. deviation": spread_cell(label, "", errors).value,
        "Mean std. error": done["std_error"].mean(),
        "RMSE": root_mean_square_cell(label, "", errors).value,
    }
    return [
        *_mean(label, "Bias", errors),
        *(Cell(label, column, value, "value", 3) for column, value in spreads.items()),
        *_mean(label, "Coverage of 95%", done["truth"].between(done["ci_low"], done["ci_high"])),
        Cell(label, "Fits", len(done), "count"),
        Cell(label, "Failed", len(fits) - len(done), "count"),
    ]


def estimators(batches: list[pd.DataFrame]) -> Table:
    every, cells, notes = pd.concat(batches, ignore_index=True), [], []
    for selection, name in SELECTIONS.items():
        rows = every[every["selection"] == selection]
        effects = rows[rows["term"] == "treatment"]
        for estimator, fits in effects.groupby("estimator", sort=False):
            cells += _performance(f"{name}: the effect / {estimator}", fits)
        for estimator in ("WOF", BENCHMARK):
            fits = rows[(rows["estimator"] == estimator) & (rows["term"] == "x")]
            cells += _performance(f"{name}: the coefficient of x / {estimator}", fits)
        warnings = effects.loc[effects["estimator"] == "WOF", "warnings"].fillna("")
        collapsed, diverged, ridge = (
            warnings.str.contains(w).sum() for w in ("collapsed", "diverged", "ridge")
        )
        notes.append(
            f"{name}: among compliers, x and V have a correlation of {rows['correlation'].mean():z.2f}. Of the "
            f"WOF fits, {collapsed} had fewer mass points than asked for, {diverged} set aside a start that "
            f"diverged, and {ridge} ended on a ridge."
        )
    bias = (
        (every["estimate"] - every["truth"])
        .groupby([every[k] for k in ("selection", "estimator", "term")])
        .mean()
    )
    finding = (
        "In simulations where refusal depends on unobserved traits alone, the estimated effect has a bias of "
        f"{bias['v', 'WOF', 'treatment']:+.3f} with the paper's weights and {bias['v', 'ML', 'treatment']:+.3f} "
        "without. If refusal depends on a covariate too, which the method assumes away, the weighted bias is "
        f"{bias['xv', 'WOF', 'treatment']:+.3f} for the effect and {bias['xv', 'WOF', 'x']:+.3f} for that "
        "covariate's coefficient."
    )
    lead = (
        f"{_ERRORS} Selection on x and V is the endogenous design of Bijwaard and Ridder. It makes x and V "
        "dependent among compliers, which the weighted likelihood assumes away. ML on the true compliers is "
        "what the weights imitate; it cannot be computed from real data."
    )
    return Table("Four estimators under selective compliance", cells, [lead, *notes], [finding])


def objectives(batches: list[pd.DataFrame]) -> Table:
    cells = []
    for name, rows in pd.concat(batches, ignore_index=True).groupby("objective", sort=False):
        plain = rows[~rows["weighted"] & (rows["failure"] == "")]
        cells += _performance(name, rows[rows["weighted"]])
        cells += _mean(name, "Without weights / Bias", plain["estimate"] - plain["truth"])
        cells.append(Cell(name, "Without weights / Fits", len(plain), "count"))
    note = (
        f"{_ERRORS} The figures are for the treatment's coefficient. There are always-takers and never-takers, "
        "who differ from compliers in the unobservable."
    )
    return Table("Each objective under selection on the unobservable", cells, [note])
