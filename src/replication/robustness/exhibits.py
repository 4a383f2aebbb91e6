"""The tables and the figure of the study of misspecified first stages."""

import numpy as np
import pandas as pd

from replication.exhibits.chart import BLUE, GREY, ORANGE, Chart, panels
from replication.exhibits.checks import failed_checks
from replication.exhibits.monte_carlo import SIMULATED, mean_cell
from replication.exhibits.table import Cell, Table, interval, with_error
from replication.robustness.design import RIGHT_MODEL

DEFAULT, AUTO = "Default call", "With auto"
_DESIGN = (
    f"{SIMULATED} Half are offered the treatment, and whether they take it depends on a covariate and on their "
    "unobserved heterogeneity. The default call of 2SLR assumes a constant baseline hazard and no heterogeneity, "
    "which is right in the last design only. With auto, the data choose both."
)


def _performance(row: str, call: str, fits: pd.DataFrame) -> list[Cell]:
    done = fits[fits["failure"] == ""]
    shares = {
        "Coverage": done["truth"].between(done["ci_low"], done["ci_high"]),
        "Warned": done["warned"],
    }
    return [
        mean_cell(row, f"{call} / Bias", done["estimate"] - done["truth"], decimals=3),
        mean_cell(row, f"{call} / Std. error", done["std_error"], decimals=3),
        *(mean_cell(row, f"{call} / {name}", values, decimals=3) for name, values in shares.items()),
    ]


def designs(batches: list[pd.DataFrame]) -> Table:
    every, cells = pd.concat(batches, ignore_index=True), []
    for (baseline, heterogeneity, call), fits in every.groupby(
        ["baseline", "heterogeneity", "call"], sort=False
    ):
        cells += _performance(f"{baseline} / {heterogeneity}", AUTO if call == "auto" else DEFAULT, fits)
    wrong = pd.DataFrame(vars(cell) for cell in cells if cell.row != " / ".join(RIGHT_MODEL))
    by_column = wrong["value"].abs().groupby(wrong["column"])
    most, least = by_column.max(), by_column.min()
    finding = (
        f"In simulations in which its model of the hazard is wrong, the default call of 2SLR has a bias of up to "
        f"{most[f'{DEFAULT} / Bias']:.2f}, and warns in at least {least[f'{DEFAULT} / Warned']:.0%} of the samples "
        f"of each design. When the data choose the model, the bias is at most {most[f'{AUTO} / Bias']:.3f}, and "
        f"the 95% interval covers the truth in at least {least[f'{AUTO} / Coverage']:.0%} of the samples."
    )
    counts = (
        f"Each design has {every['replication'].nunique():,} samples of {every['n'].iloc[0]:,} people, and a true "
        f"effect of {every['truth'].iloc[0]:g}. Coverage is that of the 95% interval. Warned is the share of "
        f"samples in which a check failed. Fits without an estimate: {(every['failure'] != '').sum()}."
    )
    return Table(
        "2SLR when the baseline and the heterogeneity are unknown", cells, [_DESIGN, counts], [finding]
    )


def estimates(batches: list[pd.DataFrame]) -> Chart:
    every = pd.concat(batches, ignore_index=True).query("failure == ''")
    figure, (axes,) = panels(1)
    figure.set_size_inches(8, 5.6)
    places = every.groupby(["baseline", "heterogeneity"], sort=False).ngroup()
    count = every["replication"].nunique()
    for call, label, colour, marker, shift in (
        ("default", DEFAULT, ORANGE, "s", -0.17),
        ("auto", AUTO, BLUE, "o", 0.17),
    ):
        own = every["call"] == call
        style = {"color": colour, "markersize": 4, "alpha": max(min(3 / np.sqrt(count), 0.8), 0.1)}
        axes.plot(every["estimate"][own], places[own] + shift, marker, label=label, **style)
    names = every.drop_duplicates(["baseline", "heterogeneity"])
    axes.set_yticks(range(len(names)), names["baseline"] + "; " + names["heterogeneity"].str.lower())
    axes.axvline(every["truth"].iloc[0], color=GREY, linewidth=0.8, label="True effect")
    axes.set(
        title="Simulated data, by baseline hazard and heterogeneity",
        xlabel="Estimated effect on the log exit rate",
        ylim=(len(names) - 0.5, -0.5),
    )
    axes.legend(frameon=False, loc="lower right")
    return Chart("The estimates in each design", figure, f"{_DESIGN} Each mark is one of {count:,} samples.")


def bonuses(fits: pd.DataFrame) -> Table:
    cells = []
    for fit in fits.itertuples():
        row = f"{fit.bonus.capitalize()} bonus / {fit.acts.capitalize()}"
        cells += with_error(row, f"{fit.first_stage} / Effect", fit.estimate, fit.std_error)
        cells += interval(row, f"{fit.first_stage} / Interval", fit.ci_low, fit.ci_high, 3)
    notes = [
        "The paper's first stage has a hazard for each week and no heterogeneity, and puts each exit in the middle "
        "of its week, as in the last column of its Table 4.5. Auto uses the exact likelihood of weekly durations."
    ]
    for name, own in fits.groupby("first_stage", sort=False):
        models = "; ".join(dict.fromkeys(own["baseline"] + ", with heterogeneity: " + own["heterogeneity"]))
        notes.append(f"{name}: the baseline is {models}. {failed_checks(own['failed_checks'])}")
    return Table("The Illinois bonuses when the data choose the first stage", cells, notes)
