"""An experiment's tables and its forest plot, from the files of all the estimators that they show."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import pandas as pd

from replication.exhibits.table import Table
from replication.experiments import tables

Mappings = Sequence[Mapping[str, Any]]
Warnings = Sequence[Sequence[str]]


def effects(
    title: str,
    about: Mapping[str, Any],
    estimators: Mappings,
    fits: Mappings,
    draws: list[pd.DataFrame],
    warnings: Warnings,
) -> Table:
    return tables.effects(title, about, estimators, **by_estimator(estimators, fits, draws, warnings))


def estimates(
    unused: Sequence[str], estimators: Mappings, fits: Mappings, draws: list[pd.DataFrame], warnings: Warnings
) -> Table:
    return tables.estimates(estimators, unused, **by_estimator(estimators, fits, draws, warnings))


def forest(
    title: str, estimators: Mappings, fits: Mappings, draws: list[pd.DataFrame], warnings: Warnings
) -> Any:
    # Matplotlib would double the time of a table's job.
    from replication.experiments import figures

    return figures.forest(title, estimators, **by_estimator(estimators, fits, draws, warnings))


def by_estimator(
    estimators: Mappings, fits: Mappings, draws: list[pd.DataFrame], warnings: Warnings
) -> dict[str, Any]:
    """The batches come in the order of the estimators, each of which says how many are its own."""
    inputs: dict[str, Any] = {}
    batches = {"draws": iter(draws), "warnings": iter(warnings)}
    for at, (estimator, fit) in enumerate(zip(estimators, fits, strict=True)):
        inputs[f"fit_{at}"] = fit
        inputs |= {f"{kind}_{at}": list(islice(left, estimator["batches"])) for kind, left in batches.items()}
    return inputs
