"""How well the adjustments for switching recover a synthetic trial's effect and hazard ratio."""

import math
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.exhibits.monte_carlo import SIMULATED, mean_cell, spread_cell
from replication.exhibits.table import Cell, Table

_N, _DRAWS, _SHAPE = 400, 199, 1.3  # the last is that of the simulated Weibull times
_EFFECTS = {"A clear effect": -0.5, "A weak effect": -0.15}
_ROLES: dict[str, Any] = {
    "where": {"PARAMCD": "OS"},
    "origin": "STARTDT",
    "duration": "ADT",
    "event": "CNSR=0",
    "instrument": "TRT01P=Active",
    "switch_time": "XODT",
    "censor_time": "DCUTDT",
    "covariates": ["ECOG"],
    "cores": 1,
}


def replications(batch: range, seed: int) -> pd.DataFrame:
    rows = []
    for number in batch:
        for place, (design, effect) in enumerate(_EFFECTS.items()):
            own = int(np.random.default_rng([seed, 16, place, number]).integers(2**62))
            found = _estimates(ivdur.simulate(design="trial", n=_N, effect=effect, seed=own), own)
            for label, numbers in found.items():
                truth = effect * (1.0 if label.startswith("ψ") else _SHAPE)
                rows.append((number, f"{design}, ψ = {effect} / {label}", truth, *numbers))
    return pd.DataFrame(rows, columns=["replication", "row", "truth", "estimate", "ci_low", "ci_high"])


def _estimates(trial: pd.DataFrame, seed: int) -> dict[str, list[float]]:
    fit, ipe = ivdur.rpsftm(trial, **_ROLES, bootstrap=_DRAWS, seed=seed), ivdur.ipe(trial, **_ROLES)
    inverted = [ipe.estimates[0].estimate, ipe.confidence_set[0][0], ipe.confidence_set[-1][1]]
    limits = ["ci_low", "ci_high"]

    def numbers(table: pd.DataFrame) -> list[float]:
        return table.iloc[0][["estimate", *limits]].tolist()

    ratios = {
        "adjusted, p-value kept": numbers(fit.hazard_ratio()),
        "adjusted, bootstrap": numbers(fit.hazard_ratio(interval="bootstrap")),
        **dict(
            zip(
                (table := fit.analyses()[:3])["analysis"],
                table[["hazard_ratio", *limits]].to_numpy(),
                strict=True,
            )
        ),
    }
    return {
        "ψ, log-rank test": numbers(fit.tidy()),
        "ψ, Cox test": numbers(ivdur.rpsftm(trial, **_ROLES, test="cox").tidy()),
        "ψ, Weibull test": inverted,
        "ψ, ipe with the p-value kept": numbers(ipe.tidy()),
        **{
            f"Log hazard ratio, {name}": [math.log(x) if x else -math.inf for x in each]
            for name, each in ratios.items()
        },
    }


def switching(batches: list[pd.DataFrame]) -> Table:
    every, cells = pd.concat(batches, ignore_index=True), []
    for row, fits in every.groupby("row", sort=False):
        errors = fits["estimate"] - fits["truth"]
        cells += [
            mean_cell(row, "Bias", errors, decimals=3),
            spread_cell(row, "Std. deviation", errors, "estimate"),
            mean_cell(row, "Coverage", fits["truth"].between(fits["ci_low"], fits["ci_high"]), decimals=3),
            Cell(row, "Median length", (fits["ci_high"] - fits["ci_low"]).median(), decimals=2),
        ]
    design = (
        f"{SIMULATED} Each design has {every['replication'].nunique():,} trials of {_N} patients from ivdur.simulate. "
        "Controls switch at progression, and the fitter ones more often. The regressions adjust for ECOG. Intervals "
        f"are at 95%, and the bootstrap's are the percentiles of {_DRAWS} draws."
    )
    return Table("Adjusting a trial for switching", cells, [design])
