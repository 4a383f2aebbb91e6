"""An experiment's tables."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from replication.exhibits.table import SEPARATOR, Cell, Table, interval
from replication.experiments.outcome import Outcome, gather

SCALES = (
    "In a duration model, a positive effect shortens spells. mph, 2slr and wof's hazard model give a log "
    "hazard ratio; rpsftm, ipe and ivlr give the log of the speed at which treated time passes. The two agree if the "
    "hazard is constant. curves gives the change in the mean duration up to its horizon, and late is in the "
    "outcome's units. mph does not correct for selective compliance."
)


def effects(title: str, about: Mapping[str, Any], estimators: Sequence[Any], **inputs: Any) -> Table:
    outcomes, cells = gather(estimators, inputs), []
    for outcome in outcomes:
        if outcome.reported.empty:
            cells.append(Cell(_row(outcome.label), "Estimate", math.nan, note="no estimate"))
        for term, row in outcome.effects().iterrows():
            label, decimals = _row(f"{outcome.label}: {term}"), _decimals(row)
            cells += [
                _estimate(label, row, outcome),
                *(
                    replace(cell, column="Estimate" if cell.statistic == "std_error" else "Interval")
                    for cell in _uncertainty(label, "", row, decimals)
                ),
                Cell(label, "Rows", outcome.fit["n"], "count"),
            ]
            if outcome.draws:
                cells.append(Cell(label, "Draws", outcome.draws, "count"))
                cells.append(Cell(label, "Failed", outcome.failed, "count"))
    order = ["Estimate", "Interval", "Rows", "Draws", "Failed"]
    kinds = "; ".join(f"{o.label}: {_interval_name(o)}" for o in outcomes if o.interval != "none")
    notes = [
        _source(about),
        *([f"Standard errors are in parentheses. Intervals: {kinds}."] if kinds else []),
        SCALES,
        *(f"Warning, {outcome.label}: {text}" for outcome in outcomes for text in outcome.warnings),
    ]
    return Table(f"{title}: effects", sorted(cells, key=lambda cell: order.index(cell.column)), notes)


def estimates(estimators: Sequence[Any], unused: Sequence[str], **inputs: Any) -> Table:
    (outcome,) = gather(estimators, inputs)
    fit, cells = outcome.fit, []
    for term, row in outcome.reported.iterrows():
        label = _row(f"{term} *" if term in fit["marked"] else str(term))
        cells.append(_estimate(label, row, outcome))
        for column, frame in (("Analytic", outcome.analytic), ("Bootstrap", outcome.bootstrap)):
            if term in frame.index:
                cells += _uncertainty(label, column, frame.loc[term], _decimals(row))
    settings = ", ".join(
        f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in outcome.keywords.items()
    )
    notes = [
        *(f"Warning: {text}" for text in outcome.warnings),
        *(_description(outcome) if cells else ()),
        f"Keywords: {settings}.",
        *([f"Shared keywords that this estimator was not given: {', '.join(unused)}."] if unused else []),
    ]
    return Table(f"{outcome.label}: {fit.get('title', 'no estimate')}", cells, notes)


def _description(outcome: Outcome) -> Iterator[str]:
    columns = ["Each entry is a standard error and an interval."]
    if not outcome.analytic.empty:
        kind = outcome.interval if outcome.fit["interval"] == "none" else outcome.fit["interval"]
        columns.append(f"Analytic: {outcome.fit['level'] * 100:g}%, {kind}.")
    if outcome.draws:
        columns.append(
            f"Bootstrap: {outcome.fit['level'] * 100:g}%, percentiles of {outcome.draws:,} draws, "
            f"of which {outcome.failed:,} failed."
        )
    yield " ".join(columns) if len(columns) > 1 else "There are no intervals without draws."
    facts = [("Rows", f"{outcome.fit['n']:,}"), *outcome.fit["facts"]]
    yield " ".join(f"{label}: {text}." for label, text in facts)


def _source(about: Mapping[str, Any]) -> str:
    size = f"{about['rows']:,} rows, {len(about['columns']):,} columns"
    options = ", ".join(f"{name}={value!r}" for name, value in about["options"].items())
    if about["file"] is None:
        return f"Data: ivdur.simulate({options}), {size}."
    return f"Data: {about['file']}{f' ({options})' * bool(options)}, {size}, SHA-256 {about['sha256']}."


def _interval_name(outcome: Outcome) -> str:
    return f"{outcome.fit['level'] * 100:g}%, {outcome.interval}"


def _row(label: str) -> str:
    """No-break spaces keep a slash in a user's name from starting a panel."""
    return label.replace(SEPARATOR, "\u00a0/\u00a0")


def _estimate(label: str, row: pd.Series, outcome: Outcome) -> Cell:
    note = "set identified" if math.isnan(row["estimate"]) else ""
    if row.isna().all():
        note = "empty set" if outcome.fit["rejected"] else "not identified"
    return Cell(label, "Estimate", row["estimate"], decimals=_decimals(row), note=note)


def _uncertainty(label: str, column: str, row: pd.Series, decimals: int) -> list[Cell]:
    cells = [
        Cell(label, column, row["std_error"], "std_error", decimals),
        *interval(label, column, row["ci_low"], row["ci_high"], decimals),
    ]
    return [cell for cell in cells if not math.isnan(cell.value)]


def _decimals(row: pd.Series) -> int:
    """Four, or more where a covariate's units would leave only zeros."""
    sizes = [abs(value) for value in row if math.isfinite(value) and value]
    return min(max(4, 2 - math.floor(math.log10(max(sizes)))), 15) if sizes else 4
