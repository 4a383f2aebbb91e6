"""The table of the study of general spells."""

import pandas as pd

from replication.exhibits.monte_carlo import SIMULATED, mean_cell, spread_cell
from replication.exhibits.table import Table

_DESIGN = (
    f"{SIMULATED} The hazard has gamma heterogeneity with variance one half, and a covariate. Those with a low "
    "hazard are the keenest to be treated, except for mph, which needs take-up to be random. For wof, those who "
    "refuse have three times the compliers' hazard. The last column is the bias of a fit that leaves the keyword "
    "out, and counts as treated whoever is treated at some time."
)


def general_spells(batches: list[pd.DataFrame]) -> Table:
    every, cells = pd.concat(batches, ignore_index=True), []
    done = every[every["failure"] == ""]
    for (feature, function, term), fits in done.groupby(["feature", "function", "term"], sort=False):
        row, errors = f"{feature} / {function}, {term}", fits["estimate"] - fits["truth"]
        cells += [
            mean_cell(row, "Bias", errors, decimals=3),
            spread_cell(row, "Std. deviation", errors, "estimate"),
            mean_cell(row, "Mean std. error", fits["std_error"]),
            mean_cell(row, "Coverage", fits["truth"].between(fits["ci_low"], fits["ci_high"]), decimals=3),
        ]
        if len(ignoring := (fits["ignoring"] - fits["truth"]).dropna()):
            cells.append(mean_cell(row, "Bias without the keyword", ignoring, decimals=3))
    counts = (
        f"Each design has {every['replication'].nunique():,} samples of {every['n'].iloc[0]:,} people. The last two "
        "have eight times and twice as many samples, to show a small bias. Coverage is that of the default 95% "
        f"interval. Fits without an estimate: {len(every) - len(done)}."
    )
    return Table(
        "Delayed entry, changes during the spell and unknown censoring times", cells, [_DESIGN, counts]
    )
