"""Beyond the paper: how the headline estimates and their precision depend on the method."""

from collections.abc import Iterator, Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from replication.bijwaard_ridder_1998.illinois_tables import BASELINE_NAMES, GROUPS
from replication.bijwaard_ridder_1998.specification import EFFECTS
from replication.exhibits.monte_carlo import spread_cell
from replication.exhibits.table import Cell, Table, interval

_LABELS = ["baseline", "bonus", "effect", "grouped"]
_Z = NormalDist().inv_cdf(0.975)
_SMALLEST_JUMP = 0.2  # in Z; one exit moves it by about a tenth of that


def _headlines(
    estimates: list[pd.DataFrame], draws: list[pd.DataFrame], published: list[Mapping[str, str]]
) -> Iterator[tuple[str, Any, pd.Series, dict[str, float]]]:
    """Each estimate's label, row, bootstrap draws in order, and printed figures."""
    drawn = dict(list(pd.concat(draws).sort_values("draw", kind="stable").groupby(_LABELS)["estimate"]))
    for fit in pd.concat(estimates).itertuples():
        row, column = f"{GROUPS[fit.bonus]} {EFFECTS[fit.effect]}", BASELINE_NAMES[fit.baseline]
        printed = {
            entry["statistic"]: float(entry["published"])
            for entry in published
            if (entry["exhibit"], entry["row"], entry["column"]) == ("table_4.5", row, column)
        }
        yield f"{column}, {row.lower()}", fit, drawn[tuple(getattr(fit, label) for label in _LABELS)], printed


def _draws_note(draws: list[pd.DataFrame]) -> str:
    every = pd.concat(draws)
    return (
        f"The bootstrap makes {every['draw'].nunique()} draws within arms and refits both stages; "
        f"{every['estimate'].isna().sum()} of its {len(every)} fits failed."
    )


def intervals(
    estimates: list[pd.DataFrame], draws: list[pd.DataFrame], published: list[Mapping[str, str]]
) -> Table:
    cells, jumps, shifts, employer = [], [], [], []
    midpoints: dict[str, float] = {}
    for label, fit, drawn, printed in _headlines(estimates, draws, published):
        row = f"{label} / {fit.grouped.capitalize()}"
        low, high = np.quantile(drawn.dropna(), [0.025, 0.975], method="weibull")
        cells += [Cell(row, "Estimate", fit.estimate), Cell(row, "Jump in Z", fit.jump, "value", 2)]
        if fit.grouped == "midpoint":
            centre, half_width = printed["estimate"], _Z * printed["std_error"]
            cells += interval(row, "Published", centre - half_width, centre + half_width, 3)
            jumps.append(fit.jump > _SMALLEST_JUMP)
            midpoints[label] = fit.estimate
            if fit.bonus == "employer":
                employer.append([centre <= half_width, fit.ci_low <= 0, fit.inverted_low <= 0, low <= 0])
        else:
            shifts.append(abs(fit.estimate - midpoints[label]))
        cells += interval(row, "Analytic", fit.ci_low, fit.ci_high, 3)
        cells += interval(row, "Inverted", fit.inverted_low, fit.inverted_high, 3)
        cells += interval(row, "Bootstrap", low, high, 3)
    with_zero = np.sum(employer, axis=0)
    findings = [
        f"The paper calls the employer bonus significant. Of its {len(employer)} estimates, the number whose 95% "
        f"interval includes zero is {with_zero[0]} with the printed standard errors, {with_zero[1]} with ours, "
        f"{with_zero[2]} by inverting the rank test and {with_zero[3]} by the bootstrap.",
        "Durations are recorded in whole weeks, so the equation that 2SLR solves can jump across zero, and "
        f"{sum(jumps)} of the {len(jumps)} main estimates sit on such a jump. Spreading each exit over its week "
        f"moves the estimates by at most {max(shifts):.3f}.",
    ]
    notes = [
        "Intervals are at 95%. The published one is the printed estimate ± 1.96 printed standard errors. An "
        f"estimate counts as on a jump if Z changes there by more than {_SMALLEST_JUMP:g}.",
        _draws_note(draws),
    ]
    return Table("The 2SLR effects, with exits at midpoints and spread over the week", cells, notes, findings)


def standard_errors(
    estimates: list[pd.DataFrame], draws: list[pd.DataFrame], published: list[Mapping[str, str]]
) -> Table:
    columns = {
        "model_based_error": "Model-based",
        "special_case_error": "Corrected (2.30)",
        "uncorrected_error": "First stage known",
        "corrected_error": "With first stage",
    }
    cells, ratios = [], []
    for row, fit, drawn, printed in _headlines(estimates, draws, published):
        if fit.grouped == "midpoint":
            bootstrap = spread_cell(row, "Bootstrap", drawn.dropna())
            cells.append(Cell(row, "Published", printed["std_error"], "std_error"))
            cells += [Cell(row, name, getattr(fit, field), "std_error") for field, name in columns.items()]
            cells.append(bootstrap)
            ratios.append(
                np.array([fit.model_based_error, fit.std_error, bootstrap.value]) / printed["std_error"] - 1
            )
    least, most = np.min(ratios, axis=0), np.max(ratios, axis=0)
    if min(least[1:]) > 0:
        judgement = "are smaller than both ours and the bootstrap's"
    elif max(most[1:]) < 0:
        judgement = "are larger than both ours and the bootstrap's"
    else:
        judgement = "are not consistently above or below ours and the bootstrap's"
    findings = [
        f"The printed standard errors of the {len(ratios)} main 2SLR estimates {judgement}: ours differ from them "
        f"by {least[1]:+.0%} to {most[1]:+.0%}, and the bootstrap's by {least[2]:+.0%} to {most[2]:+.0%}. A formula "
        f"that takes the first-stage model as exactly right comes within {max(-least[0], most[0]):.1%} of them."
    ]
    notes = [
        "Model-based takes the slope of the estimating function from the first stage, in which the transformed "
        "duration is standard exponential. The last three columns assume no distribution.",
        _draws_note(draws),
    ]
    return Table("Standard errors of the 2SLR effects", cells, notes, findings)


def heterogeneity(tests: pd.DataFrame) -> Table:
    cells = []
    for test in tests.itertuples():
        cells += [
            Cell(test.model, "Log-likelihood / One point", test.one_point, "value", 2),
            Cell(test.model, "Log-likelihood / Two points", test.two_points, "value", 2),
            Cell(test.model, "LR statistic", 2 * (test.two_points - test.one_point), "value", 2),
            Cell(test.model, "Distinct points", test.points_found, "count"),
        ]
    notes = [
        "One distinct point means that the mixture collapsed. The null is on the boundary, so the LR statistic "
        "is not χ²; χ²(2) serves as a guide (exhibit: text_illinois)."
    ]
    return Table("The test for unobserved heterogeneity of section 4.3", cells, notes)
