"""Section 4: the Pennsylvania reemployment bonus experiment.

The file has no take-up variable, so the treatment is the offer and every weight is 1.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

import ivdur
from replication.woutersen_2007.terms import CENSOR_TIME, PAPERS_MODEL, PENNSYLVANIA_ARMS

_MODELS: dict[str, dict[str, Any]] = {
    "No quarters": {"strata": None},
    "No heterogeneity": {},
    PAPERS_MODEL: {"mass_points": 3},
    "5 mass points": {"mass_points": 5},
    "Weekly baseline": {"knots": "each"},
}


def prepare(raw: Path) -> pd.DataFrame:
    """`weeks` counts completed weeks: the file's shortest spell, 1, is the waiting week alone."""
    records = pd.read_csv(raw, sep=r"\s+")
    quarters = records[[f"q{number}" for number in range(1, 7)]].to_numpy()
    return pd.DataFrame(
        {
            "arm": records["tg"],
            "offered": 1 * (records["tg"] > 0),
            "quarter": quarters.argmax(axis=1) + 1,
            "weeks": records["inuidur1"] - 1,
        }
    )


def estimate(
    sample: pd.DataFrame,
    arms: Sequence[int],
    knots: Sequence[int],
    effect_knots: Mapping[str, Sequence[int]],
    starts: int,
    seed: int,
) -> dict[str, pd.DataFrame]:
    def fit(chosen: Sequence[int], table: str, **changes: Any) -> Any:
        keywords: dict[str, Any] = {
            "strata": "quarter",
            "knots": knots,
            "effect_knots": effect_knots[table],
        } | changes
        return ivdur.wof(
            against_control(sample, chosen),
            duration="weeks",
            treatment="offered",
            instrument="offered",
            censor_time=CENSOR_TIME,
            grouped="midpoint",
            starts=starts,
            seed=seed,
            **keywords,
        )

    pooled = {
        (table, name): fit(arms, table, **model) for table in effect_knots for name, model in _MODELS.items()
    }
    return {
        "descriptives": sample.groupby(["arm", "quarter", "weeks"]).size().reset_index(name="people"),
        "estimates": pd.concat(
            _described(result).assign(table=t, model=m) for (t, m), result in pooled.items()
        ),
        "contrasts": pd.DataFrame(
            {"model": model, **row} for model in _MODELS for row in contrasts(pooled["table_2", model])
        ),
        "arms": pd.concat(_described(fit([arm], "table_2")).assign(arm=arm) for arm in PENNSYLVANIA_ARMS),
        "hazards": pd.concat(hazards(sample, arm) for arm in PENNSYLVANIA_ARMS),
    }


def against_control(sample: pd.DataFrame, arms: Sequence[int]) -> pd.DataFrame:
    """These arms and the controls, in the quarters in which both were enrolled."""
    offered = sample["arm"].isin(arms)
    return sample[(offered | (sample["arm"] == 0)) & sample["quarter"].isin(sample["quarter"][offered])]


def _described(fit: Any) -> pd.DataFrame:
    return fit.tidy().assign(n=fit.n, log_likelihood=fit.objective_value, warnings=" ".join(fit.warnings))


def contrasts(fit: Any) -> Iterator[dict[str, Any]]:
    """The first effect less each later one, with one-sided p-values, then the Wald test that all are equal."""
    effects = fit.tidy().set_index("term")["estimate"].filter(regex=r"^treatment\[")
    later = len(effects) - 1
    differencing = np.column_stack([np.ones(later), -np.eye(later)])
    gaps = differencing @ effects.to_numpy()
    covariance = differencing @ fit.covariance().loc[effects.index, effects.index].to_numpy() @ differencing.T
    for term, gap, error in zip(effects.index[1:], gaps, np.sqrt(np.diag(covariance)), strict=True):
        yield {"against": term, "estimate": gap, "std_error": error, "p_value": ndtr(-gap / error)}
    wald = gaps @ np.linalg.solve(covariance, gaps)
    yield {"against": "all", "estimate": wald, "std_error": np.nan, "p_value": chdtrc(later, wald)}


def hazards(sample: pd.DataFrame, arm: int) -> pd.DataFrame:
    """The share of those left who leave in each week. Controls are reweighted to the arm's mix of quarters."""
    offered, control = (sample[sample["arm"] == number] for number in (arm, 0))
    ratio = offered["quarter"].value_counts() / control["quarter"].value_counts()
    table = pd.DataFrame({"arm": arm, "week": np.arange(CENSOR_TIME)})
    for name, rows, weights in (
        ("offered", offered, None),
        ("control", control, control["quarter"].map(ratio).fillna(0)),
    ):
        leaving = np.bincount(rows["weeks"].clip(upper=CENSOR_TIME), weights, CENSOR_TIME + 1)
        at_risk = leaving[::-1].cumsum()[::-1]
        table[name] = (leaving / at_risk)[:-1]
        if weights is None:
            table["std_error"] = np.sqrt(table[name] * (1 - table[name]) / at_risk[:-1])
    return table
