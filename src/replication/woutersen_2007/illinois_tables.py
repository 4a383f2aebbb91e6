"""The Illinois tables, which are ours: the paper does not use these data."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from replication.exhibits.checks import failed_checks
from replication.exhibits.claims import claim
from replication.exhibits.monte_carlo import spread_cell
from replication.exhibits.table import Cell, Table, interval, with_error

_COVARIATES = {
    "age": ("Age", 2),
    "earnings": ("Earnings before the claim", 0),
    "benefit": ("Weekly benefit", 1),
    "BLACK": ("Black", 3),
    "MALE": ("Male", 3),
}


def _title(bonus: str) -> str:
    return f"{bonus.capitalize()} bonus"


def effects(estimates: pd.DataFrame, draws: list[pd.DataFrame]) -> Table:
    cells, findings = [], []
    drawn = pd.concat(draws).groupby(["bonus", "effect"])["treatment"]
    for (bonus, effect), rows in estimates.groupby(["bonus", "effect"], sort=False):
        column, every = f"{_title(bonus)} / {effect}", drawn.get_group((bonus, effect))
        weighted = rows[rows["method"] == "WOF"].set_index("term")
        own, share = weighted.loc["treatment"], weighted.loc["complier_share"]
        for row in rows[rows["term"] == "treatment"].itertuples():
            cells += with_error(
                f"Effect on the log hazard / {row.method}", column, row.estimate, row.std_error
            )
        cells += interval("WOF: inference / 95% interval", column, own["ci_low"], own["ci_high"])
        spread = spread_cell("WOF: inference / Bootstrap standard error", column, every.dropna())
        cells.append(replace(spread, statistic="value"))
        cells.append(Cell("WOF: inference / Failed draws", column, every.isna().sum(), "count"))
        for row in weighted.iloc[1:-1].itertuples():
            if not row.Index.startswith("log_baseline"):
                cells += with_error(f"WOF: covariates / {row.Index}", column, row.estimate, row.std_error)
        cells += with_error("Sample / Share of compliers", column, share["estimate"], share["std_error"])
        cells.append(Cell("Sample / People", column, own["n"], "count"))
        if effect != "Constant":
            findings.append(
                f"{own['estimate']:.3f} (standard error {own['std_error']:.3f}) for the {bonus} bonus"
            )
    fits = estimates.drop_duplicates(["method", "bonus", "effect"])
    warned = fits[fits["warnings"] != ""]
    notes = [
        "Each bonus is set against the control group, with a weekly baseline, exits at midpoints and no "
        "heterogeneity. Standard errors are in parentheses; those of WOF are sandwiches that allow for the "
        f"estimated weights. The bootstrap has {drawn.size().max()} draws within arms.",
        failed_checks(fits["failed_checks"]),
        *(f"{r.method}, {r.bonus}, {r.effect.lower()}: {r.warnings}" for r in warned.itertuples()),
    ]
    finding = (
        "We also apply the paper's weights to Illinois. Among people who accept the offer, the effect on the log "
        f"exit rate while the bonus can be earned is {' and '.join(findings)}."
    )
    return Table("Illinois: the weighted estimates beside the others", cells, notes, [finding])


def complier_means(compliers: pd.DataFrame) -> Table:
    cells = []
    for row in compliers.itertuples():
        (label, decimals), group = _COVARIATES[row.covariate], _title(row.bonus)
        cells += [
            Cell(label, f"{group} / Everybody", row.everybody, "value", decimals),
            *with_error(label, f"{group} / Compliers", row.compliers, row.std_error, decimals),
            Cell(label, f"{group} / Refusers", row.never_takers, "value", decimals),
        ]
    note = (
        "Means over the bonus arm and the control group, with standard errors. No control could get a bonus."
    )
    return Table("Illinois: who complies", cells, [note])


def appendix(linear: pd.DataFrame, claims: Mapping[str, float]) -> Table:
    cells, rule = [], f"Equal means within {claims['equal_within']:g}."
    for row in linear.itertuples():
        column, equal = _title(row.bonus), abs(row.weighted - row.two_stage) < claims["equal_within"]
        cells += [
            Cell("Weighted least squares", column, row.weighted, "value", 10),
            Cell("Two-stage least squares", column, row.two_stage, "value", 10),
            claim("Weighted least squares equals two-stage least squares", column, equal, rule),
        ]
    note = f"The effect of agreeing on weeks of benefits in Illinois, without covariates. {rule}"
    return Table("The statement in the appendix", cells, [note])
