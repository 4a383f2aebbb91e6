"""The results that the paper states in its text."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from replication.bijwaard_ridder_1998.illinois_tables import GROUPS
from replication.bijwaard_ridder_1998.simulation_tables import by_design, effect_rows
from replication.exhibits.claims import claim, critical_z, percent, t_test_note
from replication.exhibits.monte_carlo import SIMULATED, mean_cell
from replication.exhibits.table import Cell, Table
from replication.illinois.terms import BONUSES

_BONUS_DOLLARS = 500


def _tally(row: str, column: str, happened: pd.Series) -> Cell:
    count, n = happened.sum(), len(happened)
    return Cell(row, column, count, "count", 0, math.sqrt(count * (1 - count / n)), n)


def simulation(batches: list[pd.DataFrame], claims: Mapping[str, float]) -> Table:
    cells, size = [], claims["test_size"]
    for design, rows in by_design(batches):
        for term, moments in rows[rows["estimator"] == "sample"].groupby("term", sort=False):
            cells.append(mean_cell(term[0].upper() + term[1:], design, moments["estimate"], "value", 3))
        rank, ml, itt = (effect_rows(rows, name) for name in ("2SLR", "ML", "ITT"))
        t = {
            name: fits["error"].mean() / fits["error"].sem()
            for name, fits in (("2SLR", rank), ("ML", ml), ("ITT", itt))
        }
        relative = rank["error"].mean() / rank["truth"].mean()
        with_mixture = rows.loc[rows["term"] == "δ1", "replication"]
        z, notes = critical_z(size), {name: t_test_note(value, size) for name, value in t.items()}
        cells += [
            claim(
                "The relative bias of 2SLR is below 7%",
                design,
                abs(relative) < claims["relative_bias"],
                f"It is {relative:.1%}, against a limit of {percent(claims['relative_bias'])}.",
            ),
            claim("The bias of 2SLR is not significant", design, abs(t["2SLR"]) < z, notes["2SLR"]),
            claim("The bias of ITT is significantly negative", design, t["ITT"] < -z, notes["ITT"]),
            claim("The bias of ML is significant", design, abs(t["ML"]) > z, notes["ML"]),
            _tally("Replications with several roots", design, rank["several_roots"]),
            _tally("Replications in which the solvers disagree", design, rank["solvers_disagree"]),
            _tally(
                "Replications without a variance for the mixture",
                design,
                ~ml["replication"].isin(with_mixture),
            ),
        ]
        if design == "Exogenous":
            cells.append(_relative_efficiency(design, ml.merge(rank, on="replication")))
    return Table("Statements in section 3", cells, [SIMULATED])


def _relative_efficiency(design: str, paired: pd.DataFrame) -> Cell:
    ml, rank = ((paired[name] - paired[name].mean()) ** 2 for name in ("error_x", "error_y"))
    ratio = ml.mean() / rank.mean()
    noise = ratio * (ml / ml.mean() - rank / rank.mean()).sem()
    return Cell("Efficiency of 2SLR relative to ML", design, ratio, "value", 2, noise, len(paired))


def illinois(
    descriptives: pd.DataFrame,
    coefficients: pd.DataFrame,
    pooled: pd.DataFrame,
    estimates: list[pd.DataFrame],
    subgroups: pd.DataFrame,
    tests: pd.DataFrame,
    claims: Mapping[str, float],
) -> Table:
    size, fall = claims["test_size"], claims["smallest_fall"]
    midpoint = pd.concat(estimates).query("grouped == 'midpoint'")
    everyone = descriptives.query("group == 'All' and variable == 'Average weekly benefit'")
    benefit = everyone["sum"].sum() / everyone["count"].sum()
    flexible = tests[tests["model"].str.contains("lexible")]
    largest = (2 * (flexible["two_points"] - flexible["one_point"])).max()
    critical = -2 * math.log(size)
    cells = [
        Cell("The bonus in average weekly benefits", "All", _BONUS_DOLLARS / benefit, "value", 1),
        Cell("People", "Control", everyone.set_index("arm")["count"]["control"], "count"),
        claim(
            "No heterogeneity is not rejected with the weekly baseline",
            "All",
            largest < critical,
            f"LR is at most {largest:.2f}, against {critical:.2f}, the {percent(size)} point of χ²(2).",
        ),
    ]
    for bonus in BONUSES:
        cells += _about_the_sample(bonus, descriptives, coefficients, size)
        cells += _about_the_effects(bonus, pooled, midpoint[midpoint["bonus"] == bonus], size)
        rank = subgroups[(subgroups["method"] == "2SLR") & (subgroups["bonus"] == bonus)]
        by_earnings, by_exhaustion = (
            rank.loc[rank["score"] == s, "estimate"].to_numpy() for s in ("earnings", "exhaustion")
        )
        cells.append(
            claim(
                "The effect falls at each step of predicted earnings",
                GROUPS[bonus],
                (np.diff(by_earnings) < -fall).all(),
                f"Each step must lower it by more than {fall:g}.",
            )
        )
        cells.append(
            claim(
                "The effect is largest in the middle exhaustion group",
                GROUPS[bonus],
                by_exhaustion.argmax() == 1,
            )
        )
    return Table("Statements in sections 1 and 4", cells, [f"Tests are two-sided, at {percent(size)}."])


def _about_the_sample(
    bonus: str, descriptives: pd.DataFrame, coefficients: pd.DataFrame, size: float
) -> Iterator[Cell]:
    weeks = descriptives[descriptives["variable"] == "Benefit weeks"].set_index(["arm", "group"])
    arm, control, agreed = weeks.loc[bonus, "All"], weeks.loc["control", "All"], weeks.loc[bonus, "Compliers"]
    column, share = GROUPS[bonus], agreed["count"] / arm["count"]
    t = (arm["mean"] - control["mean"]) / math.hypot(arm["sem"], control["sem"])
    yield Cell("People", column, arm["count"], "count")
    yield Cell("Agreed to take part", column, agreed["count"], "count")
    yield Cell("Share that agreed", column, share, "value", 3)
    yield Cell("Share that refused", column, 1 - share, "value", 3)
    r_squared = coefficients.loc[coefficients["model"] == bonus, "r_squared"].iloc[0]
    yield Cell("McFadden's R² of the compliance probit", column, r_squared, "value", 4)
    yield claim(
        "Average weeks differ significantly from the controls'",
        column,
        abs(t) > critical_z(size),
        t_test_note(t, size),
    )


def _about_the_effects(bonus: str, pooled: pd.DataFrame, rank: pd.DataFrame, size: float) -> Iterator[Cell]:
    column = GROUPS[bonus]
    likelihood = pooled[pooled["term"] == f"treatment({bonus})"]
    flexible = rank[rank["baseline"] == "flexible"].set_index("effect")
    below = likelihood["estimate"] < likelihood["effect"].map(flexible["estimate"])
    yield claim("ML and ITT lie below 2SLR", column, below.all())
    by_effect = rank.pivot(index="baseline", columns="effect", values="estimate")
    yield claim(
        "The effect is larger within the window", column, (by_effect["window"] > by_effect["constant"]).all()
    )
    if bonus == "employer":
        constant = likelihood[likelihood["effect"] == "constant"]
        z, largest = critical_z(size), (constant["estimate"] / constant["std_error"]).abs().max()
        note = f"The larger has {t_test_note(largest, size)}"
        yield claim("The constant effects of ML and ITT are not significant", column, largest < z, note)
        for effect, fit in flexible.iterrows():
            t = fit["estimate"] / fit["std_error"]
            note = f"{t_test_note(t, size)} The log-rank test of no effect has Z = {fit['z_no_effect']:.2f}."
            yield claim(f"The {effect} effect of 2SLR is significant", column, t > z, note)
