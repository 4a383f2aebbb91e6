"""The results that the paper states in its text, from the Swiss records."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from replication.exhibits.claims import claim, percent
from replication.exhibits.table import Cell, Table

_AVERAGE = "Employment 1999-2006"


def statements(
    sides: pd.DataFrame,
    means: pd.DataFrame,
    estimates: list[pd.DataFrame],
    about: Mapping[str, Any],
    claims: Mapping[str, float],
) -> Table:
    people = means.groupby("population")["n"].sum()
    inside = means[means["population"] == "markets"]
    by_side = sides.set_index(["left", "market"])[["treated", "quota"]]
    gaps = by_side.loc[True] - by_side.loc[False]
    three, four = (
        table.pivot(index="outcome", columns=["quantity", "group"], values="estimate") for table in estimates
    )
    effect = three["effect"].filter(like="Employment", axis=0)
    others = effect[["always_taker", "never_taker"]]
    untreated = pd.concat([three, four])["y0"].filter(like="Employment", axis=0)
    every_effect = pd.concat([three, four])["effect"].dropna(how="all")
    counts = {
        "People in the sample": people["all"],
        "People in the markets": people["markets"],
        "Markets": about["markets"],
        "Regressors": about["regressors"],
    }
    values = {
        "Largest share of compliers, in percent": 100 * gaps["treated"].abs().max(),
        "Average employment": inside[_AVERAGE] @ inside["n"] / people["markets"],
        "Compliers' effect on employment in 1999": effect.loc["Employment 1999", "complier"],
        "Compliers' effect on employment over eight years": effect.loc[_AVERAGE, "complier"],
        "Compliers' effect on earnings": three.loc["Earnings 1999", ("effect", "complier")],
    }
    correlation, mostly = gaps["treated"].corr(gaps["quota"]), claims["mostly"]

    def in_most(share: float) -> tuple[bool, str]:
        return (
            share > mostly,
            f"It holds in {share:.0%} of the cases, and must in more than {percent(mostly)}.",
        )

    in_order = untreated["always_taker"].between(untreated["complier"], untreated["never_taker"])
    judged = {
        "The gaps in treatment and in the quota correlate above 0.5": (
            correlation > claims["correlation"],
            f"The correlation is {correlation:.2f}, against {claims['correlation']:g}.",
        ),
        "Compliers gain employment in every period": _in_all(effect["complier"] > 0),
        "Compliers gain more employment than the other types": _in_all(
            effect["complier"] > others.max(axis=1)
        ),
        "The other types' employment effects are mostly positive": in_most((others > 0).mean(axis=None)),
        "Always-takers gain more employment than never-takers": _in_all(
            others.diff(axis=1)["never_taker"] < 0
        ),
        "The other types gain more in 2003 than in 1999": _in_all(
            others.loc["Employment 2003"] > others.loc["Employment 1999"]
        ),
        "Untreated employment is highest for never-takers and lowest for compliers": _in_all(in_order),
        "Treated compliers mostly gain more than compliers": in_most(
            (every_effect["treated_complier"] > every_effect["complier"]).mean()
        ),
    }
    cells = [
        Cell(row, "Value", float(value), statistic, 3)
        for statistic, rows in [("count", counts), ("value", values)]
        for row, value in rows.items()
    ]
    cells += [claim(row, "Value", holds, note) for row, (holds, note) in judged.items()]
    return Table("Results stated in the text", cells)


def _in_all(holds: pd.Series) -> tuple[bool, str]:
    return holds.all(), f"It holds in {holds.sum()} of {len(holds)} cases, and must in all."
