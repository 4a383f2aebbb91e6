"""Beyond the paper: tests of its estimates, the valid weights, the series order, and the bootstrap."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from replication.bijwaard_2002.labels import BONUS_NAMES, EFFECT_NAMES
from replication.bijwaard_2002.paper_tables import estimate_cells, specification_note
from replication.exhibits.monte_carlo import spread_cell
from replication.exhibits.table import Cell, Table, interval
from replication.illinois.terms import CENSOR_TIME

_VARIANTS = {
    "paper": "Paper's weights",
    "default": "Default weights",
    "spread": "Default weights, exits spread",
}
_SPECIFICATION = ["bonus", "baseline"]


def _column(fit: Any) -> str:
    return f"{BONUS_NAMES[fit.bonus]} / {fit.baseline}"


def score_tests(fits: list[pd.DataFrame], scale: str) -> Table:
    first, cells = pd.concat(fits).query("stage == 'first' and variant in ['paper', 'other_knot']"), []
    for _, rows in first.groupby(["variant", "effect", *_SPECIFICATION], sort=False):
        fit = rows.iloc[0]
        panel = EFFECT_NAMES[fit.effect] + (fit.effect == "varying") * f", changing at {fit.effect_knot}"
        theirs, ours = (rows[["published_score", "score"]] ** 2).sum(skipna=False)
        cells += [
            Cell(f"{panel} / At the published estimates", _column(fit), fit.published_statistic, "value"),
            Cell(f"{panel} / Its p-value", _column(fit), fit.published_p_value, "value"),
            Cell(f"{panel} / At ours", _column(fit), fit.statistic, "value"),
            Cell(f"{panel} / S'S at the published estimates", _column(fit), theirs, "value", 1),
            Cell(f"{panel} / S'S at ours", _column(fit), ours, "value", 1),
        ]
    paper = first.query("variant == 'paper'")
    tests = paper.drop_duplicates(["effect", *_SPECIFICATION])
    constant, varying = (tests.loc[tests["effect"] == kind, "published_statistic"] for kind in EFFECT_NAMES)
    left = tests.loc[tests["effect"] == "varying", "statistic"]
    notes = [
        "S'Ω⁻¹S under the paper's weights. It is zero at a root, and chi-squared at the true parameters. The paper "
        "minimises S'S. With midpoints S jumps, so a root need not exist.",
        "S jumps where the middle of a week maps to the recensoring bound. "
        "The last two rows give the treated duration that the published time-varying "
        "effects map to the bound, under each of its definitions.",
        *(scale == "smoke") * ["The other week for the change in the effect is left out at scale=smoke."],
    ]
    findings = [
        "Putting the printed estimates into the paper's equations gives a statistic that is zero at an exact "
        f"solution. Its median is {constant.median():.4f} where the bonus has one effect for the whole spell, and "
        f"{varying.median():.2f} where the effect changes over time. There our own estimates leave {left.median():.2f}."
    ]
    cells += [*_repeated_coefficients(paper), *_durations_at_the_bound(paper)]
    return Table("The score test at each published first-stage estimate", cells, notes, findings)


def _repeated_coefficients(fits: pd.DataFrame) -> Iterator[Cell]:
    printed = fits.query("kind == 'covariate'").pivot(
        index=[*_SPECIFICATION, "term"], columns="effect", values="published"
    )
    equal = (printed["constant"] == printed["varying"]).groupby(_SPECIFICATION, sort=False).sum()
    for fit in equal.reset_index(name="equal").itertuples():
        yield Cell("Published estimates / Equal in Tables B.2 and B.3", _column(fit), fit.equal, "count")


def _durations_at_the_bound(fits: pd.DataFrame) -> Iterator[Cell]:
    for _, rows in fits.query("effect == 'varying' and kind == 'effect' and baseline == 'AFT'").groupby(
        "bonus"
    ):
        fit, rates = rows.iloc[0], np.exp(rows["published"].to_numpy())
        lengths = np.diff([0, fit.effect_knot, CENSOR_TIME])
        bounds = {
            "whole-spell": min(lengths @ rates, CENSOR_TIME),
            "pointwise": lengths @ np.minimum(rates, 1),
        }
        for name, bound in bounds.items():
            weeks = fit.effect_knot + (bound - lengths[0] * rates[0]) / rates[1]
            yield Cell(f"Published estimates / Weeks at the {name} bound", _column(fit), weeks, "value", 2)


def valid_weights(fits: list[pd.DataFrame], model: Mapping[str, Any]) -> Table:
    effects = pd.concat(fits).query("stage == 'first' and kind == 'effect' and variant != 'other_knot'")
    cells = []
    for term, rows in effects.groupby("term", sort=False):
        panel = EFFECT_NAMES["constant"] if term == "Effect" else f"{term} effect"
        for fit in rows.itertuples():
            cells += estimate_cells(f"{panel} / {_VARIANTS[fit.variant]}", _column(fit), fit)
    constant = effects.query("effect == 'constant'").pivot(
        index=_SPECIFICATION, columns="variant", values="estimate"
    )
    notes = [
        specification_note(model),
        "First-stage estimates. The default weights follow the instrument, and their standard errors take slopes "
        "from secants. Spreading each exit over its week removes the jumps of the estimating equations.",
    ]
    findings = [
        "The paper weights its equations by the treatment that people chose. Weighting by the random offer "
        "instead moves the whole-spell effects in Illinois by at most "
        f"{(constant['default'] - constant['paper']).abs().max():.4f}."
    ]
    return Table("The default weights beside the paper's", cells, notes, findings)


def series_order(
    fits: list[pd.DataFrame], orders: list[pd.DataFrame], model: Mapping[str, Any], scale: str
) -> Table:
    own = pd.concat(fits).query("variant == 'paper' and stage == 'one_step' and effect == 'constant'")
    others = pd.concat(orders).merge(own[[*_SPECIFICATION, "term", "published_error"]])
    rows = pd.concat([own.assign(order=model["series_order"]), others]).sort_values("order", kind="stable")
    effects = rows.query("kind == 'effect'")
    cells = [
        cell
        for fit in effects.itertuples()
        for cell in estimate_cells(f"Constant effect / Order {fit.order}", _column(fit), fit)
    ]
    rows["near"] = (rows["std_error"] / rows["published_error"] - 1).abs() <= 0.1
    near = rows.query("kind != 'baseline'").groupby(["order", *_SPECIFICATION], sort=False)["near"].sum()
    cells += [
        Cell(
            f"Standard errors within 10% of the printed / Order {fit.order}", _column(fit), fit.near, "count"
        )
        for fit in near.reset_index().itertuples()
    ]
    by_column = effects.groupby(_SPECIFICATION)["estimate"]
    findings = [
        "The paper's second, efficient step fits a density by a series whose length it does not state. The "
        f"whole-spell effect moves by up to {(by_column.max() - by_column.min()).max():.3f} with that length."
    ]
    notes = [
        "Under the paper's conventions. The paper does not state its order; order 0 makes U exponential. The "
        f"counts are out of {1 + len(model['covariates'])}: the effect and the regression coefficients. The orders are "
        f"those of scale={scale}."
    ]
    return Table("The one-step estimate by order of the series", cells, notes, findings)


def bootstrap(fits: list[pd.DataFrame], draws: list[pd.DataFrame]) -> Table:
    effects, cells = pd.concat(fits).query("variant == 'spread' and term == 'Effect'"), []
    for (bonus, baseline), drawn in pd.concat(draws).groupby(_SPECIFICATION, sort=False):
        (fit,) = effects[(effects["bonus"] == bonus) & (effects["baseline"] == baseline)].itertuples()
        column, values = _column(fit), drawn["treatment"].dropna()
        low, high = np.quantile(values, [0.025, 0.975], method="weibull") if len(values) else (np.nan, np.nan)
        cells += [
            *estimate_cells("Estimate (sandwich standard error)", column, fit),
            spread_cell("Bootstrap standard error", column, values),
            *interval("95% Wald interval", column, fit.ci_low, fit.ci_high),
            *interval("95% percentile interval", column, low, high),
            Cell("Draws", column, len(drawn), "count"),
            Cell("Failed draws", column, len(drawn) - len(values), "count"),
        ]
    notes = ["The constant effect, with the default weights and exits spread. People are drawn within arms."]
    return Table("The sandwich against the bootstrap", cells, notes)
