"""The results that the paper states in its text."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.stats import chi2

from replication.bijwaard_2002.labels import BONUS_NAMES
from replication.exhibits.claims import claim, critical_z, percent, t_test_note
from replication.exhibits.table import Cell, Table

_BOTH = "Both"

Claims = Mapping[str, float]


def _in_share(row: str, column: str, holds: pd.Series, share: float = 1.0, rule: str = "") -> Cell:
    needed = "all" if share == 1 else f"at least {percent(share)}"
    note = f"It holds in {holds.sum()} of {len(holds)} cases, and must in {needed}. {rule}"
    return claim(row, column, holds.mean() >= share, note.strip())


def _test_rule(claims: Claims) -> str:
    return f"Tests are at {percent(claims['test_size'])}."


def _equality_rule(claims: Claims) -> str:
    return f"'About equal' is a gap of less than {claims['about_equal']:g} times the standard error."


def statements(
    fits: list[pd.DataFrame], descriptives: pd.DataFrame, coefficients: pd.DataFrame, claims: Claims
) -> Table:
    rows = pd.concat(fits).query("variant == 'paper'")
    cells: list[Cell] = []
    for bonus, name in BONUS_NAMES.items():
        cells += _raw_data(bonus, descriptives, coefficients, claims["test_size"])
        cells += _one_bonus(name, rows[rows["bonus"] == bonus], claims)
    notes = [
        f"{_test_rule(claims)} The comparison of the bonuses treats their estimates as independent, though they "
        "share the control group. The scorecard gives each statement's threshold."
    ]
    return Table("Results stated in the text", [*cells, *_both_bonuses(rows, claims)], notes)


def _raw_data(
    bonus: str, descriptives: pd.DataFrame, coefficients: pd.DataFrame, size: float
) -> Iterator[Cell]:
    weeks, name = (
        descriptives.query("variable == 'Benefit weeks'").set_index(["arm", "group"]),
        BONUS_NAMES[bonus],
    )
    control, offered = weeks.loc["control", "All"], weeks.loc[bonus, "All"]
    t = (control["mean"] - offered["mean"]) / math.hypot(control["sem"], offered["sem"])
    probit = coefficients[coefficients["model"] == bonus]
    p_value = chi2.sf(probit["lr_test"].iloc[0], len(probit) - 1)
    yield Cell(
        "Share who refused", name, weeks.loc[(bonus, "Non-compliers"), "count"] / offered["count"], "value", 2
    )
    yield claim(
        "Average weeks are significantly below the controls'",
        name,
        t > critical_z(size),
        t_test_note(t, size),
    )
    yield claim(
        "Taking part depends on the covariates", name, p_value < size, f"p = {p_value:.1g}, against {size:g}."
    )


def _across(rows: pd.DataFrame, column: str, values: str = "estimate") -> pd.DataFrame:
    others = [name for name in ("bonus", "baseline", "effect", "stage", "term") if name != column]
    return rows.pivot(index=others, columns=column, values=values)


def _one_bonus(name: str, rows: pd.DataFrame, claims: Claims) -> Iterator[Cell]:
    first, mostly, tested = rows[rows["stage"] == "first"], claims["mostly"], _test_rule(claims)
    significant = (rows["estimate"] / rows["std_error"]).abs() > critical_z(claims["test_size"])
    richest = first[first["baseline"] == "(3)"].set_index("term")["estimate"]
    yield Cell("Effect at every duration", name, richest["Effect"], "value", 2)
    yield Cell("Effect in the first ten weeks", name, richest["Early"], "value", 2)
    for label, chosen in (
        ("effects", "term in ['Effect', 'Early']"),
        ("coefficients", "kind == 'covariate'"),
    ):
        size = _across(first.query(chosen), "baseline").abs()
        shrinks = (size["AFT"] > size["(2)"]) & (size["(2)"] > size["(3)"])
        yield _in_share(f"The {label} shrink as the baseline gets more pieces", name, shrinks)
    yield _in_share(
        "The late effect is not significant", name, ~significant[rows["term"] == "Late"], rule=tested
    )
    yield _in_share("MALE is significant", name, significant[rows["term"] == "MALE"], mostly, tested)

    covariates = rows[rows["kind"] == "covariate"]
    by_effect, errors = _across(covariates, "effect"), _across(covariates, "effect", "std_error")
    alike = (by_effect["constant"] - by_effect["varying"]).abs() < claims["about_equal"] * errors["constant"]
    yield _in_share(
        "A time-varying effect leaves the coefficients about equal", name, alike, rule=_equality_rule(claims)
    )
    errors = _across(rows, "stage", "std_error")
    yield _in_share(
        "The one-step standard errors are mostly lower", name, errors["one_step"] < errors["first"], mostly
    )

    by_stage = _across(rows[rows["kind"] == "effect"], "stage")
    gaps = (by_stage["one_step"] - by_stage["first"]).abs().groupby("baseline").max()
    others = gaps.drop("AFT").max()
    note = f"The largest gap in an effect is {gaps['AFT']:.3f}, against {others:.3f} with a baseline."
    yield claim("The two stages differ most in the AFT model", name, gaps["AFT"] > others, note)
    shapes = rows[rows["kind"] == "baseline"].groupby(["baseline", "effect", "stage"])["estimate"]
    yield _in_share("The baseline is U-shaped", name, shapes.agg(_falls_then_rises))


def _falls_then_rises(logs: pd.Series) -> bool:
    rises = np.diff([*logs, 0.0]) > 0
    return bool(not rises[0] and rises[-1] and (np.diff(1 * rises) >= 0).all())


def _both_bonuses(rows: pd.DataFrame, claims: Claims) -> Iterator[Cell]:
    def gaps(chosen: str) -> tuple[pd.Series, pd.DataFrame]:
        values = _across(rows.query(chosen), "bonus")
        return values["claimant"] - values["employer"], _across(rows.query(chosen), "bonus", "std_error")

    gap, errors = gaps("term in ['Effect', 'Early']")
    yield _in_share(
        "The claimant bonus has the greater effect almost always", _BOTH, gap > 0, claims["almost_always"]
    )
    t = gap.abs() / np.hypot(errors["claimant"], errors["employer"])
    alike = t < critical_z(claims["test_size"])
    yield _in_share("The two effects do not differ significantly", _BOTH, alike, rule=_test_rule(claims))
    gap, errors = gaps("kind == 'covariate' and term != 'MALE'")
    alike = gap.abs() < claims["about_equal"] * errors.max(axis=1)
    yield _in_share(
        "Coefficients other than MALE are about equal",
        _BOTH,
        alike,
        claims["almost_always"],
        _equality_rule(claims),
    )
