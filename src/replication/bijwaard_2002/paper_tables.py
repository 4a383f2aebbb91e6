"""Tables 4.1, 4.2 and B.1-B.4."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from replication.bijwaard_2002.labels import place
from replication.bijwaard_ridder_1998 import illinois_tables
from replication.exhibits.table import Cell, Table, with_error

_TITLES = {
    "table_4.2": "Table 4.2. IVLR estimates of the effect of the bonus",
    "table_B.2": "Table B.2. Regression coefficients with a constant effect",
    "table_B.3": "Table B.3. Regression coefficients with a time-varying effect",
    "table_B.4": "Table B.4. The log baseline, relative to its last piece",
}


def table_4_1(descriptives: pd.DataFrame) -> Table:
    title = "Table 4.1. Average weeks of benefits, by arm and compliance"
    return replace(illinois_tables.table_4_2(descriptives), title=title)


def table_b_1(coefficients: pd.DataFrame) -> Table:
    return replace(
        illinois_tables.table_4_3(coefficients), title="Table B.1. Probit for agreeing to take part"
    )


def estimate_cells(row: str, column: str, fit: Any) -> list[Cell]:
    note = "no estimate" if fit.failure else ""
    return [replace(cell, note=note) for cell in with_error(row, column, fit.estimate, fit.std_error)]


def specification_note(model: Mapping[str, Any]) -> str:
    knots = [f"{name} at {', '.join(map(str, at))}" for name, at in model["baselines"].items() if at]
    return (
        f"AFT has a constant baseline; it changes in {' and in '.join(knots)} weeks. "
        f"The early effect lasts {model['effect_knot']} weeks."
    )


def estimates_table(fits: list[pd.DataFrame], exhibit: str, model: Mapping[str, Any]) -> Table:
    rows = pd.concat(fits).query("variant == 'paper'").sort_values(["effect", "stage"], kind="stable")
    cells = []
    for fit in rows.itertuples():
        where, row, column = place(
            fit.kind, fit.term, bonus=fit.bonus, baseline=fit.baseline, effect=fit.effect, stage=fit.stage
        )
        if where == exhibit:
            cells += estimate_cells(row, column, fit)
    notes = [
        specification_note(model),
        "As in the paper, the weights follow the treatment received, exits are at the middle of their week, and the "
        "recensoring bound is that of the slower whole spell. "
        f"Standard errors, in parentheses, rest on a Laguerre series of order {model['series_order']}.",
    ]
    return Table(_TITLES[exhibit], cells, notes, [_one_step_moves(rows)] if exhibit == "table_4.2" else [])


def _one_step_moves(rows: pd.DataFrame) -> str:
    early = rows.query("baseline == 'AFT' and term == 'Early'").set_index(["stage", "bonus"])
    last, first = (early.loc[stage, ["published", "estimate"]] for stage in ("one_step", "first"))
    theirs, ours = (last - first).abs().max()
    return (
        "In the model with a constant baseline hazard (AFT), the paper's efficient step moves the effect of the "
        f"early weeks by up to {theirs:.2f}, which it reads as evidence against that model. Our efficient step "
        f"moves it by up to {ours:.2f}."
    )
