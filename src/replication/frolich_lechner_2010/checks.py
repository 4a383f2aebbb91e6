"""Tables beyond the paper's: the simulation, Card's data, and the arithmetic of the printed tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from replication.exhibits.monte_carlo import mean_cell, spread_cell
from replication.exhibits.table import Cell, Table, interval, with_error
from replication.frolich_lechner_2010.tables import GROUPS, QUANTITIES, SELECTION, TYPES, decimals

_KEYS = ["group", "quantity", "outcome"]
_ROWS = {
    (group, quantity): f"{panel} / {label}"
    for group, panel in GROUPS.items()
    for quantity, label in {"share": "Share", **QUANTITIES}.items()
}
_WALD = "Wald ignores covariates and markets. For compliers' effects it is the plain Wald estimator."


def _in_order(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    groups = dict(list(rows.groupby(["group", "quantity"])))
    return [(label, groups[key]) for key, label in _ROWS.items() if key in groups]


def _failures(rows: pd.DataFrame) -> str:
    failed = rows[rows["failure"] != ""]
    first = f" The first: {failed['failure'].iloc[0]}" if len(failed) else ""
    return f"{rows['replication'].nunique()} replications, of which {failed['replication'].nunique()} failed.{first}"


def _design(design: Mapping[str, int], rows: pd.DataFrame) -> str:
    size = "{people:,} people, {markets} markets, {covariates} covariates".format(**design)
    return f"{size}. The outcome is {rows['outcome'].max().lower()}. {_failures(rows)}"


def variants(fits: pd.DataFrame) -> Table:
    cells = [
        Cell(f"{outcome} / {GROUPS[row.group]}", row.variant, row.estimate, decimals=decimals(outcome))
        for outcome, rows in fits[fits["quantity"] == "effect"].groupby("outcome", sort=False)
        for row in rows.itertuples()
    ]
    notes = [
        "Each column changes one choice. " + _WALD,
        "Only the compliers' rows hold without selection on observables. Capping holds a mean within "
        "the range that its outcome can take.",
    ]
    return Table("JTPA: the effects under other choices", cells, notes)


def recovery(estimates: pd.DataFrame, fits: pd.DataFrame, truth: pd.DataFrame) -> Table:
    wald = fits.loc[fits["variant"] == "Wald", [*_KEYS, "estimate"]].rename(columns={"estimate": "wald"})
    merged, cells = estimates.merge(truth, on=_KEYS).merge(wald, on=_KEYS), []
    for label, rows in _in_order(merged[(merged["quantity"] != "share") & merged["group"].isin(list(TYPES))]):
        for row in rows.itertuples():
            panel, digits = label.replace(" / ", ": "), decimals(row.outcome)
            cells.append(Cell(f"{panel} / Truth", row.outcome, row.truth, "value", digits))
            cells += with_error(f"{panel} / Estimate", row.outcome, row.estimate, row.std_error, digits)
            cells.append(Cell(f"{panel} / Wald", row.outcome, row.wald, decimals=digits))
    notes = ["The truth is the mean of the people drawn. Bootstrap standard errors in parentheses.", _WALD]
    return Table("SYNTHETIC: one sample's estimates beside the truth", cells, notes)


def bias(batches: list[pd.DataFrame], design: Mapping[str, int]) -> Table:
    every, cells = pd.concat(batches), []
    for label, rows in _in_order(every):
        cells.append(Cell(label, "Truth", rows["truth"].mean(), "value"))
        for name, fits in rows.groupby("estimator"):
            errors = (fits["estimate"] - fits["truth"]).dropna()
            mean = mean_cell(label, f"{name} / Bias", errors)
            cells += [mean, Cell(label, mean.column, mean.noise, "std_error")]
            cells.append(spread_cell(label, f"{name} / Std. deviation", errors, "value"))
    notes = [_design(design, every), "Monte Carlo errors in parentheses.", _WALD]
    return Table("SYNTHETIC: bias in a study of the Swiss one's size", cells, notes)


def coverage(batches: list[pd.DataFrame], design: Mapping[str, int], draws: int) -> Table:
    every, cells = pd.concat(batches), []
    for label, rows in _in_order(every.dropna(subset="estimate")):
        covers = (rows["ci_low"] <= rows["truth"]) & (rows["truth"] <= rows["ci_high"])
        cells.append(Cell(label, "Truth", rows["truth"].iloc[0], "value"))
        for mean in (
            mean_cell(label, "Bias", rows["estimate"] - rows["truth"]),
            mean_cell(label, "Coverage", covers, decimals=3),
        ):
            cells += [mean, Cell(label, mean.column, mean.noise, "std_error", mean.decimals)]
        cells.append(spread_cell(label, "Std. deviation", rows["estimate"], "value"))
        cells.append(mean_cell(label, "Mean std. error", rows["std_error"], "value"))
    notes = [
        _design(design, every),
        f"95% percentile intervals from {draws} draws. Monte Carlo errors in parentheses.",
    ]
    return Table("SYNTHETIC: coverage in a smaller study", cells, [*notes, SELECTION])


def card(fits: pd.DataFrame) -> Table:
    cells = []
    for row in fits.itertuples():
        name = f"At least {row.years} years of education / Covariates {row.covariates}"
        cells += with_error(name, "Frölich and Lechner", row.estimate, row.std_error, 3)
        cells += interval(name, "95% interval", row.ci_low, row.ci_high, 3)
        cells.append(Cell(name, "Share of compliers", row.share, decimals=3))
        cells.append(Cell(name, "Weak instrument", float(row.weak), "claim"))
        cells.append(Cell(name, "Normalised weighting", row.weighting, decimals=3))
        cells.append(Cell(name, "2SLS", row.two_stage, decimals=3))
    notes = [
        "The effect on the log wage of compliers, with a nearby four-year college as the instrument. Normalised "
        "weighting, with a logit score, estimates the same quantity; 2SLS weights the covariates' cells otherwise.",
        f"Standard errors and percentile intervals from {fits['draws'].iloc[0]} draws. "
        "Not a replication of the paper.",
    ]
    return Table("Card (1995): the return to college", cells, notes)


def printed_arithmetic(published: Sequence[Mapping[str, str]]) -> Table:
    """Whether each printed effect is the difference of the two printed outcomes."""
    printed = pd.DataFrame(published).query("statistic == 'estimate' and exhibit in ['table_3', 'table_4']")
    cells, beyond = [], dict.fromkeys(TYPES.values(), 0)
    for (exhibit, outcome), rows in printed.groupby(["exhibit", "column"], sort=False):
        values, digits = rows.set_index("row")["published"].astype(float), decimals(outcome)
        for kind in TYPES.values():
            y1, y0, effect = (values[f"{kind} / {label}"] for label in QUANTITIES.values())
            gap = round(effect - (y1 - y0), digits)
            cells.append(Cell(f"Table {exhibit[-1]} / {kind}", outcome, gap, "value", digits))
            beyond[kind] += abs(gap) > 1.5 * 10.0**-digits
    findings = [
        "An effect should equal the outcome with the programme less the outcome without it. In the paper's Tables "
        f"3 and 4, {count} of the {len(cells) // len(TYPES)} printed effects on {kind.lower()} miss that difference "
        "by more than rounding allows."
        for kind, count in beyond.items()
        if count
    ]
    note = "From the printed values alone. Rounding explains one unit of the last digit."
    return Table("Printed effect minus the difference of the printed outcomes", cells, [note], findings)
