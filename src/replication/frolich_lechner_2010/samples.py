"""Bring the Swiss records and JTPA into one layout, which the simulation shares.

A sample has a row per person and market, and one with an empty `market` for a person in none. `left` is
the side of the border, and `encouraged` is 1 on the side with the higher quota. The treatments, outcomes
and covariates follow, under their labels in the tables.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from ivdur.toolkit.wording import did_you_mean
from replication.errors import PipelineError

_KEY = "frolich_lechner_2010.swiss"


def jtpa(raw: Path, covariates: Mapping[str, str]) -> pd.DataFrame:
    data = ivdur.read(raw).reset_index(drop=True)
    earnings = data["earnings"].astype(float)
    design = {
        "person": data.index,
        "market": data["site"].astype(str),
        "left": data["assignmt"] == 1,
        "encouraged": data["assignmt"],
        "treated": data["training"],
        "Any earnings": 1.0 * (earnings > 0),
        "Earnings": earnings,
    }
    return pd.DataFrame(
        design | {label: _numbers(data, raw, name, "covariates") for label, name in covariates.items()}
    )


def swiss(
    raw: Path,
    columns: Mapping[str, str],
    treatments: Mapping[str, str],
    variables: Mapping[str, str],
    markets: Mapping[str, Mapping[str, Any]],
) -> pd.DataFrame:
    """From a file with a row per person. Some offices lie in two markets, and their clients count in both."""
    data = ivdur.read(raw)
    people = pd.DataFrame(
        {
            "person": np.arange(len(data)),
            "quota": _numbers(data, raw, columns["quota"], "the quota"),
            **{label: _numbers(data, raw, name, label, binary=True) for label, name in treatments.items()},
            **{
                label: _numbers(data, raw, name, label, binary=label.endswith("(%)"))
                for label, name in variables.items()
            },
        }
    )
    office = _offices(data, raw, columns["office"])
    parts = []
    for name, market in markets.items():
        left, right = (_clients(office, raw, name, market[side]) for side in ("left", "right"))
        if (left & right).any():
            raise PipelineError(f"{_KEY}.markets lists an office on both sides of {name!r}. Keep it on one.")
        inside = left | right
        if market.get("without_french"):
            inside &= _numbers(data, raw, columns["french"], "French mother tongue", binary=True) == 0
        part = people[inside].assign(market=name, left=left[inside])
        quotas = part.groupby("left")["quota"]
        if quotas.nunique().tolist() != [1, 1] or part["quota"].nunique() != 2:
            raise PipelineError(
                f"{raw}: in market {name!r}, column {columns['quota']!r} must hold one quota on each side of "
                f"the border, and the two must differ. Correct it, or the offices under {_KEY}.markets."
            )
        parts.append(part.assign(encouraged=1 * (part["quota"] == part["quota"].max())))
    in_markets = pd.concat(parts)
    elsewhere = people.drop(in_markets.index).assign(market="", left=False, encouraged=0)
    return pd.concat([in_markets, elsewhere], ignore_index=True)


def _column(data: pd.DataFrame, raw: Path, name: str, meaning: str) -> pd.Series:
    if name not in data:
        raise PipelineError(
            f"{raw} has no column {name!r}, which the config names for {meaning!r}. "
            f"{did_you_mean(name, data.columns)}"
        )
    return data[name]


def _refuse(bad: pd.Series, column: pd.Series, raw: Path, wanted: str) -> None:
    if bad.any():
        # The cell's content stays out of the message, as the records are confidential.
        raise PipelineError(
            f"{raw}: column {column.name!r} must hold {wanted}, but does not in row {bad.idxmax()} "
            f"({bad.sum():,} in all). Correct or remove those rows."
        )


def _numbers(data: pd.DataFrame, raw: Path, name: str, meaning: str, binary: bool = False) -> np.ndarray:
    column = _column(data, raw, name, meaning)
    values = pd.to_numeric(column, errors="coerce").astype(float)
    _refuse(
        ~values.isin([0, 1]) if binary else ~np.isfinite(values),
        column,
        raw,
        "0 or 1" if binary else "a number",
    )
    return values.to_numpy()


def _office_key(office: object) -> str:
    return str(office).strip().removesuffix(".0").casefold()


def _offices(data: pd.DataFrame, raw: Path, name: str) -> pd.DataFrame:
    """Each person's office, by code and by value label, so that the config may use either."""
    column = _column(data, raw, name, "the office")
    _refuse(column.isna(), column, raw, "an office")
    labels = data.attrs.get("value_labels", {}).get(name, {})
    return pd.DataFrame({"code": column, "label": [labels.get(code, code) for code in column]}).map(
        _office_key
    )


def _clients(office: pd.DataFrame, raw: Path, market: str, listed: list[object]) -> np.ndarray:
    known = {*office["code"].unique(), *office["label"].unique()}
    for name in listed:
        if _office_key(name) not in known:
            raise PipelineError(
                f"{raw} has nobody at the office {name!r}, which {_KEY}.markets lists for {market!r}. "
                f"{did_you_mean(str(name), sorted(known))}"
            )
    return office.isin([_office_key(name) for name in listed]).any(axis=1).to_numpy()
