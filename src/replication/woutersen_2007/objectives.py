"""Our own sampling experiment: every built-in objective, with and without the weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

import ivdur

EFFECT = 0.5
COLUMNS = {"treatment": "treated", "instrument": "offered", "covariates": ["x", "group"]}
# In each, the treatment's coefficient among compliers is EFFECT.
SMOOTH: dict[str, dict[str, Any]] = {
    "mph": {"duration": "weeks", "censor_time": 30},
    "mph with two mass points": {"duration": "mixed_weeks", "censor_time": 60, "mass_points": 2},
    "least_squares": {"objective": "least_squares", "outcome": "y"},
    "probit": {"objective": "probit", "outcome": "yes"},
    "logit": {"objective": "logit", "outcome": "yes_logistic"},
    "gmm": {"objective": "gmm", "outcome": "y"},
    "gmm with an exponential mean": {"objective": "gmm", "outcome": "count", "moments": "exponential"},
}
ROUGH: dict[str, dict[str, Any]] = {
    "quantile": {"objective": "quantile", "outcome": "y", "quantile": 0.4},
    "max_score": {"objective": "max_score", "outcome": "yes"},
    "rank_correlation": {"objective": "rank_correlation", "outcome": "y"},
}


def experiment(
    n: int, random: np.random.Generator, offer_shares: Sequence[float] = (0.5, 0.5)
) -> pd.DataFrame:
    """70% comply. Always-takers have a high v, never-takers a low one, and v raises every outcome.

    Among compliers v is standard normal and independent of x, so each model holds among them.
    `offer_shares` are the chances of an offer in the two groups.
    """
    x, group = random.normal(size=n), random.integers(0, 2, n)
    offered = random.random(n) < np.array(offer_shares)[group]
    kind = random.choice([-1, 0, 1], n, p=[0.2, 0.7, 0.1])
    treated = np.where(kind == 0, offered, kind > 0)
    v = random.normal(size=n) + 1.5 * kind
    index = EFFECT * treated + x + 0.4 * group
    logistic = np.log(ndtr(v) / ndtr(-v))
    weeks = random.exponential(size=n) / (0.05 * np.exp(index + kind))
    mixed = random.exponential(size=n) / (0.05 * np.exp(index) * np.where(v > 0, 2.5, 0.25))
    return pd.DataFrame(
        {
            "offered": offered.astype(int),
            "treated": treated.astype(int),
            "complier": kind == 0,
            "x": x,
            "group": group,
            "y": index + v,
            "yes": (index + v > 0.4).astype(int),
            "yes_logistic": (index + logistic > 0.4).astype(int),
            "count": random.poisson(np.exp(index / 2 + EFFECT * treated / 2 + v / 2)),
            "weeks": np.minimum(weeks, 30),
            "mixed_weeks": np.minimum(mixed, 60),
        }
    )


def replications(batch: range, n: int, draws: int, seed: int) -> pd.DataFrame:
    """A row per replication, objective and weighting. A fit that fails leaves a row with its `failure`."""
    rows = []
    for number in batch:
        sample = experiment(n, np.random.default_rng([seed, 2007, 0, number]))
        for name, keywords in (SMOOTH | ROUGH).items():
            # With the treatment as its own instrument, every weight is 1.
            for weighted, instrument in ((True, "offered"), (False, "treated")):
                settings: dict[str, Any] = {
                    **COLUMNS,
                    **keywords,
                    "instrument": instrument,
                    "seed": number,
                    "cores": 1,
                    "check": False,
                }
                row = {"replication": number, "objective": name, "weighted": weighted, "truth": EFFECT}
                try:
                    fit = ivdur.wof(sample, bootstrap=draws if weighted and name in ROUGH else 0, **settings)
                    rows.append(row | vars(fit.estimates[0]) | {"failure": ""})
                except ivdur.IvdurError as error:
                    rows.append(row | {"estimate": np.nan, "failure": str(error)})
    return pd.DataFrame(rows)
