"""Table 3.1, and our own tables from the sampling experiments."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import pandas as pd

from replication.exhibits.monte_carlo import SIMULATED, mean_cell, root_mean_square_cell, spread_cell
from replication.exhibits.table import Cell, Table

_Z = NormalDist().inv_cdf(0.975)


def by_design(batches: list[pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each design's name and rows, with the estimates' errors."""
    every = pd.concat(batches, ignore_index=True)
    for design, rows in every.assign(error=every["estimate"] - every["truth"]).groupby("design", sort=False):
        yield design.capitalize(), rows


def effect_rows(rows: pd.DataFrame, estimator: str) -> pd.DataFrame:
    return rows[(rows["estimator"] == estimator) & (rows["term"] == "γ") & (rows["failure"] == "")]


def _summary(label: str, rows: pd.DataFrame) -> list[Cell]:
    bias, spread = (
        mean_cell(label, "Bias", rows["error"]),
        spread_cell(label, "Std. deviation", rows["error"]),
    )
    root = math.sqrt(max(len(rows), 1))
    return [
        bias,
        replace(spread, column="Bias", value=spread.value / root, noise=spread.noise / root),
        spread,
        mean_cell(label, "Asymptotic std. error", rows["std_error"], "std_error"),
        root_mean_square_cell(label, "RMSE", rows["error"]),
        Cell(label, "Replications", len(rows), "count"),
    ]


def table_3_1(batches: list[pd.DataFrame]) -> Table:
    terms = ["β", "α1", "α2", "α3", "α4", "ln v1", "ln v2", "ln v3", "δ1", "δ2"]
    cells, notes, biases = [], [], {}
    for design, rows in by_design(batches):
        for estimator in ("2SLR", "ML", "ITT"):
            cells += _summary(f"{design}: the effect / {estimator}", effect_rows(rows, estimator))
            biases[design, estimator] = effect_rows(rows, estimator)["error"].mean()
        likelihood = rows[rows["estimator"] == "ML"]
        for term in terms:
            cells += _summary(
                f"{design}: the other ML parameters / {term}", likelihood[likelihood["term"] == term]
            )
        rank = effect_rows(rows, "2SLR")
        notes.append(
            f"{design}: 2SLR had several roots in {rank['several_roots'].sum():.0f} replications, and the two "
            f"solvers disagreed in {rank['solvers_disagree'].sum():.0f}. The mixture collapsed in "
            f"{rank['collapsed'].sum():.0f} first stages and {effect_rows(rows, 'ML')['collapsed'].sum():.0f} ML "
            f"fits. {(rows['failure'] != '').sum()} fits failed."
        )
    truth = batches[0].query("term == 'γ'")["truth"].max()
    bias, as_treated, as_offered = (biases["Endogenous", name] for name in ("2SLR", "ML", "ITT"))
    findings = [
        "In simulations where those who refuse the offer differ in unobserved ways, the paper's two-stage linear "
        f"rank estimator (2SLR) has a bias of {bias:+.3f}, for a true effect of {truth:g}. Comparing people by the "
        f"treatment they took (ML) has a bias of {as_treated:+.3f}, and by the offer (ITT) of {as_offered:+.3f}."
    ]
    lead = (
        f"{SIMULATED} The bias has its Monte Carlo error in parentheses. V has mean 1. The rows of ln v and δ "
        "leave out fits whose mixture collapsed or has a point at zero."
    )
    return Table("Table 3.1. Sampling experiments", cells, [lead, *notes], findings)


def selection_strength(fits: pd.DataFrame) -> Table:
    cells = []
    for (xi, chosen), rows in fits.groupby(["xi", "chosen"]):
        label, done = f"ξ = {xi:.2f}{' (used)' * chosen}", rows[rows["failure"] == ""]
        bias = mean_cell(label, "ML bias", done["estimate"] - done["truth"], decimals=3)
        cells += [
            Cell(label, "Correlation of compliance / With x", rows["with_x"].iloc[0], "value", 2),
            Cell(label, "Correlation of compliance / With V", rows["with_v"].iloc[0], "value", 2),
            bias,
            Cell(label, "ML bias", bias.noise, "std_error", 3),
            Cell(label, "Replications", len(done), "count"),
            Cell(label, "Failed", len(rows) - len(done), "count"),
        ]
    notes = [
        f"{SIMULATED} Those offered comply if x - ξV exceeds the threshold that gives the compliance rate. The "
        "paper does not print ξ. The value used is our choice: the closest fit to the printed correlations."
    ]
    return Table("How the bias of ML moves with the weight on V", cells, notes)


def coverage(batches: list[pd.DataFrame]) -> Table:
    errors = {
        "corrected": "With first stage",
        "uncorrected": "First stage known",
        "model_based": "Model-based",
        "special_case": "Corrected (2.30)",
    }
    cells = []
    for design, rows in by_design(batches):
        fits = effect_rows(rows, "2SLR")
        rates = {name: fits["error"].abs() <= _Z * fits[f"{kind}_error"] for kind, name in errors.items()}
        for label, values in {
            "The estimate / Bias": fits["error"],
            "The estimate / Average standard error": fits["std_error"],
            **{f"Coverage of 95% intervals / {name}": rate for name, rate in rates.items()},
            "Coverage of 95% intervals / Inverted test": fits["inverted_covers"],
        }.items():
            mean = mean_cell(label, design, values, decimals=3)
            cells += [mean, Cell(label, design, mean.noise, "std_error", 3)]
        cells.append(
            replace(spread_cell("The estimate / Standard deviation", design, fits["error"]), decimals=3)
        )
        cells.append(Cell("Replications / With an estimate", design, len(fits), "count"))
        failed = (rows["estimator"] == "2SLR") & (rows["failure"] != "")
        cells.append(Cell("Replications / Failed", design, failed.sum(), "count"))
    cells.sort(key=lambda cell: ["The", "Cov", "Rep"].index(cell.row[:3]))
    return Table(
        "Coverage of the 2SLR intervals", cells, [f"{SIMULATED} Monte Carlo errors are in parentheses."]
    )
