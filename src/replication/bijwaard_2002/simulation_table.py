"""The Monte Carlo comparison of the two kinds of weights."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import pandas as pd

from replication.exhibits.monte_carlo import SIMULATED, mean_cell, spread_cell
from replication.exhibits.table import Cell, Table

_Z = NormalDist().inv_cdf(0.975)
_CASES = {"positive": "Positive effect", "negative": "Negative effect", "switching": "Treatment starts later"}
_ESTIMATORS = {"instrument": "Default weights", "received": "Paper's weights", "one_step": "One step"}


def monte_carlo(batches: list[pd.DataFrame], design: Mapping[str, Any]) -> Table:
    every, cells, largest = pd.concat(batches), [], dict.fromkeys(_ESTIMATORS, 0.0)
    for (case, estimator, term), rows in every.groupby(["case", "estimator", "term"], sort=False):
        row = f"{_CASES[case]} / {_ESTIMATORS[estimator]}: {term} = {rows['truth'].iloc[0]:.2f}"
        fits = rows[rows["failure"] == ""]
        errors = fits["estimate"] - fits["truth"]
        bias = mean_cell(row, "Bias", errors)
        largest[estimator] = max(largest[estimator], abs(bias.value))
        cells += [
            bias,
            Cell(row, "Bias", bias.noise, "std_error"),
            spread_cell(row, "Std. dev.", errors, "value"),
            mean_cell(row, "Mean std. error", fits["std_error"], "value"),
            mean_cell(row, "Coverage", errors.abs() <= _Z * fits["std_error"], "value", 3),
            Cell(row, "Fits", len(fits), "count"),
            Cell(row, "Failed", len(rows) - len(fits), "count"),
        ]
    (keen, other), (keen_control, other_control) = design["take_up"]["offered"], design["take_up"]["control"]
    notes = [
        f"{SIMULATED} {design['n']:,} spells with the hazard λ(t) exp(βx + γD) V, censored at {design['censor_time']}; "
        f"α is the log of λ before {design['knot']} over λ after. Of those with the low V, {keen:.0%} are treated if "
        f"offered and {keen_control:.0%} if not; with the high V, {other:.0%} and {other_control:.0%}.",
        "The bias has its Monte Carlo standard error in parentheses. Coverage is of the 95% Wald interval.",
    ]
    findings = [
        "In simulations where people choose their treatment, the largest bias in any parameter is "
        f"{largest['received']:.3f} with the paper's weights, and {largest['instrument']:.3f} with weights that "
        "follow the random offer, which are the library's default."
    ]
    return Table(
        "Selective compliance in both arms: the default weights against the paper's", cells, notes, findings
    )
