"""Tables 4.1-4.9, and the table of the sample."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from replication.bijwaard_ridder_1998.specification import EFFECTS
from replication.exhibits.table import Cell, Table, with_error

GROUPS = {"control": "Control", "claimant": "Claimant bonus", "employer": "Employer bonus"}
BASELINE_NAMES = {"exponential": "Exponential", "flexible": "Duration dependence"}
_EFFECT_NOTE = "(1) The bonus acts throughout the spell. (2) It acts within the bonus window only."
_OUTER_PRODUCT = (
    "Standard errors of likelihood estimates, in parentheses, are from the outer product of scores."
)
_RANK_ERRORS = (
    "2SLR standard errors allow for the first stage and assume no distribution for the transformed duration."
)


def sample_table(exclusions: pd.DataFrame) -> Table:
    counts = exclusions.rename(columns=GROUPS).assign(All=exclusions.sum(axis=1))
    cells = [Cell(row, column, count, "count") for (row, column), count in counts.stack().items()]
    notes = [
        "Tables 4.1-4.3 use the whole file. The paper does not state the two exclusions, which give its N."
    ]
    return Table("Illinois: who is dropped from the estimation sample, and why", cells, notes)


def table_4_1(descriptives: pd.DataFrame) -> Table:
    decimals = {"Average pre-claim earnings": 0, "Average age": 1, "Average weekly benefit": 1}
    cells = []
    for row in descriptives.query("group == 'All' and variable != 'Benefit weeks'").to_dict("records"):
        name, group = row["variable"], GROUPS[row["arm"]]
        if name in decimals:
            cells.append(Cell(name, f"{group} / N", row["mean"], "estimate", decimals[name]))
            cells.append(Cell(name, f"{group} / N", row["sem"], "std_error", 2))
        else:
            cells.append(Cell(name, f"{group} / N", row["sum"], "count"))
            cells.append(Cell(name, f"{group} / Fraction", row["mean"], "value", 3))
    return Table("Table 4.1. The three arms", cells, ["Averages have their standard errors in parentheses."])


def table_4_2(descriptives: pd.DataFrame) -> Table:
    cells = []
    for row in descriptives.query("variable == 'Benefit weeks'").to_dict("records"):
        column = GROUPS[row["arm"]] + ("" if row["arm"] == "control" else f" / {row['group']}")
        cells += [
            *with_error("Benefit weeks", column, row["mean"], row["sem"], 2),
            Cell("N", column, row["count"], "count"),
        ]
    notes = ["Weeks are not capped at 26. Standard errors are in parentheses."]
    return Table("Table 4.2. Average weeks of benefits, by arm and compliance", cells, notes)


def _coefficients(fit: pd.DataFrame, column: str) -> Iterator[Cell]:
    for row in fit.itertuples():
        yield from with_error(row.term, column, row.estimate, row.std_error)


def _probit(coefficients: pd.DataFrame, model: str, column: str, ones: str) -> list[Cell]:
    fit = coefficients[coefficients["model"] == model]
    first = fit.iloc[0]
    return [
        *_coefficients(fit, column),
        Cell("Log-likelihood", column, first["log_likelihood"], "value", 2),
        Cell("LR test (5 d.f.)", column, first["lr_test"], "value", 2),
        Cell("N", column, first["n"], "count"),
        Cell(ones, column, first["ones"], "count"),
    ]


def table_4_3(coefficients: pd.DataFrame) -> Table:
    cells = [
        c
        for bonus in ("claimant", "employer")
        for c in _probit(coefficients, bonus, GROUPS[bonus], "Compliers")
    ]
    notes = [
        "AGE is in years and LNBPE is log(1 + earnings). AGE, LNBPE and LNBEN are centred over all arms."
    ]
    return Table("Table 4.3. Probit for agreeing to take part", cells, notes)


def _is_baseline(fit: pd.DataFrame) -> pd.Series:
    return fit["term"].str.startswith("log_baseline")


def _pooled_columns(pooled: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for (method, effect), fit in pooled.groupby(["method", "effect"], sort=False):
        yield f"{method} / {EFFECTS[effect]}", fit


def table_4_4(pooled: pd.DataFrame) -> Table:
    cells: list[Cell] = []
    for column, fit in _pooled_columns(pooled):
        is_effect = fit["term"].str.startswith("treatment")
        effects = fit[is_effect].replace(
            {"term": {f"treatment({arm})": name for arm, name in GROUPS.items()}}
        )
        cells += _coefficients(pd.concat([fit[~is_effect & ~_is_baseline(fit)], effects]), column)
        cells.append(Cell("Log-likelihood", column, fit["log_likelihood"].iloc[0], "value", 0))
    title = "Table 4.4. Proportional hazards with a weekly baseline, as treated (ML) and as assigned (ITT)"
    return Table(title, cells, [_EFFECT_NOTE, _OUTER_PRODUCT])


def _rank_cells(row: str, column: str, fit: Any) -> list[Cell]:
    estimate, error = with_error(row, column, fit.estimate, fit.std_error)
    note = (
        f"If the transformed duration is taken as standard exponential, ours is {fit.model_based_error:.4f}."
    )
    return [estimate, replace(error, note=note)]


def table_4_5(first_stages: list[pd.DataFrame], estimates: list[pd.DataFrame]) -> Table:
    cells: list[Cell] = []
    for first, second in zip(first_stages, estimates, strict=True):
        column, baseline = BASELINE_NAMES[second["baseline"].iloc[0]], first[_is_baseline(first)]
        if len(baseline) == 1:
            cells += _coefficients(baseline.assign(term="α"), column)
        cells += _coefficients(first[~_is_baseline(first)], column)
        cells.append(Cell("Log-likelihood", column, first["log_likelihood"].iloc[0], "value", 2))
        for fit in second.query("grouped == 'midpoint'").itertuples():
            cells += _rank_cells(f"{GROUPS[fit.bonus]} {EFFECTS[fit.effect]}", column, fit)
    title = "Table 4.5. The first stage on the control group, and the 2SLR effects"
    errors = f"{_RANK_ERRORS} Other formulas and the bootstrap stand beside them (exhibit: standard_errors)."
    return Table(title, cells, [_EFFECT_NOTE, _OUTER_PRODUCT, errors])


def table_4_6(coefficients: pd.DataFrame) -> Table:
    fit = coefficients[coefficients["model"] == "earnings"]
    totals = [
        Cell("R²", "OLS", fit["r_squared"].iloc[0], "value", 3),
        Cell("N", "OLS", fit["n"].iloc[0], "count"),
    ]
    title = "Table 4.6. Regression of log earnings before the claim"
    return Table(title, [*_coefficients(fit, "OLS"), *totals], ["AGE is in years, and is not centred."])


def table_4_7(coefficients: pd.DataFrame) -> Table:
    cells = _probit(coefficients, "exhaustion", "Probit", "Exhausted")
    return Table(
        "Table 4.7. Probit for exhausting benefits, in the control group", cells, ["AGE is log age."]
    )


def table_4_8(subgroups: pd.DataFrame) -> Table:
    panels = {"earnings": "Predicted log earnings", "exhaustion": "Probability of exhaustion"}
    cells = []
    for fit in subgroups.itertuples():
        row, column = f"{panels[fit.score]} / {fit.group}", f"{fit.method} / {fit.bonus.capitalize()}"
        is_rank = fit.method == "2SLR"
        cells += (
            _rank_cells(row, column, fit) if is_rank else with_error(row, column, fit.estimate, fit.std_error)
        )
    notes = [
        "The bonus acts within its window. 2SLR keeps the first stage of the whole control group; ML is refitted "
        "on the subgroup's three arms. People at a quantile belong to the middle group.",
        f"{_RANK_ERRORS} The subgroups are not bootstrapped.",
    ]
    return Table("Table 4.8. Effects within subgroups", cells, notes)


def table_4_9(first_stage: pd.DataFrame, pooled: pd.DataFrame) -> Table:
    cells: list[Cell] = []
    for column, fit in [("Control", first_stage), *_pooled_columns(pooled)]:
        baseline = fit[_is_baseline(fit)]
        cells += _coefficients(
            baseline.assign(term=[f"α{week + 1}" for week in range(len(baseline))]), column
        )
    return Table("Table 4.9. The log baseline hazard by week", cells, [_EFFECT_NOTE, _OUTER_PRODUCT])
