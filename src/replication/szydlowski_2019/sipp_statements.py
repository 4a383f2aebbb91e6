"""The paper's statements about the SIPP sample and its bounds."""

import math
from collections.abc import Mapping

import pandas as pd

from replication.exhibits.claims import claim
from replication.exhibits.table import Cell, Table, interval
from replication.szydlowski_2019.sipp_tables import EXTRACT, OUR_READING, main_fits
from replication.szydlowski_2019.welfare import CALIBRATED, Welfare

_COLUMN = "SIPP"


def statements(sample: pd.DataFrame, bounds: pd.DataFrame, welfare: Mapping[str, float]) -> Table:
    fits, censored = main_fits(bounds), sample[sample["censored"] == 1]
    unrestricted, widths = fits.loc[["1", "2", "5"]], fits["high"] - fits["low"]
    cells = [Cell(row, _COLUMN, len(sample), "count") for row in ("Spells in all", "Spells used")]
    values = {
        "Share censored": sample["censored"].mean(),
        "Share censored once durations are capped": 1 - sample["exit"].mean(),
        "Wage gap of the censored": sample["wage"][sample["censored"] == 0].mean() - censored["wage"].mean(),
        "Mean age of the censored": censored["age"].mean(),
        "Share married among the censored": censored["married"].mean(),
        "Share married": sample["married"].mean(),
    }
    cells += [Cell(row, _COLUMN, value, "value", 2) for row, value in values.items()]
    drop = -10 * fits.loc["6", "high"], -10 * fits.loc["6", "low"]
    cells += interval("Percent drop in the exit rate from a 10% higher benefit", _COLUMN, *drop, 1)
    for column in "67":
        gains = Welfare(**welfare).over(fits.loc[column, "low"], fits.loc[column, "high"])
        cells += interval(f"Welfare gain over the set of column ({column})", _COLUMN, *gains, 2)
    inside = unrestricted["low"] <= unrestricted["independent_low"]
    inside &= unrestricted["independent_high"] <= unrestricted["high"]
    claims = {
        "The unrestricted sets hold the interval under independent censoring": inside.all(),
        "The unrestricted sets hold positive elasticities": (unrestricted["high"] > 0).all(),
        "The step hazard gives a shorter set than the Weibull one": widths["5"] < widths["2"],
        "c-dependence rules out positive elasticities in column (4)": fits.loc["4", "high"] < 0,
        "c-dependence rules out positive elasticities in column (6)": fits.loc["6", "high"] < 0,
        "Column (6) gives no upper bound on the welfare gain": math.isinf(
            Welfare(**welfare).at(fits.loc["6", "high"])
        ),
    }
    cells += [claim(row, _COLUMN, holds) for row, holds in claims.items()]
    notes = [EXTRACT, OUR_READING, f"Welfare gains are in percent of GDP. {CALIBRATED}"]
    return Table("Statements about the application", cells, notes)
