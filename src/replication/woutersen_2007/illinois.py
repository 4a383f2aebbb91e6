"""The weighted estimator on the Illinois experiment, in which people did refuse."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

import ivdur
from replication.exhibits.checks import failed_names
from replication.illinois.terms import BONUSES, CENSOR_TIME, against_control

_ROLES: dict[str, Any] = {"treatment": "agreed", "instrument": "offered"}
_PROFILE = ["age", "earnings", "benefit", "BLACK", "MALE"]


def _specifications(
    sample: pd.DataFrame, covariates: Sequence[str], window: int
) -> Iterator[tuple[dict[str, str], dict[str, Any]]]:
    """The labels and keywords of each column: the weekly baseline of Bijwaard and Ridder's Table 4.5."""
    model = {"duration": "weeks", "censor_time": CENSOR_TIME, "knots": "each", "grouped": "midpoint"}
    for bonus, (effect, end) in product(BONUSES, {"Constant": None, f"First {window} weeks": window}.items()):
        own = {"data": against_control(sample, bonus), "covariates": covariates, "window": end}
        yield {"bonus": bonus, "effect": effect}, model | own


def _described(fit: Any) -> pd.DataFrame:
    """Failed checks are only named, since nearly every fit would give the same long warning."""
    others = " ".join(text for text in fit.warnings if text not in fit.warnings_of("failed_check"))
    return fit.tidy().assign(n=fit.n, failed_checks=failed_names(fit), warnings=others)


def estimate(sample: pd.DataFrame, covariates: Sequence[str], window: int) -> dict[str, pd.DataFrame]:
    estimates = []
    for labels, keywords in _specifications(sample, covariates, window):
        fits = {
            "WOF": ivdur.wof(**keywords, **_ROLES),
            "2SLR": ivdur.two_stage_rank(**keywords, **_ROLES),
            "ML": ivdur.mph(**keywords, treatment="agreed"),
            "ITT": ivdur.mph(**keywords, treatment="offered"),
        }
        estimates += [_described(fit).assign(method=method, **labels) for method, fit in fits.items()]
    compliers, linear = [], []
    for bonus in BONUSES:
        rows = against_control(sample, bonus)
        squares: dict[str, Any] = {"objective": "least_squares", "outcome": "weeks", **_ROLES}
        compliers.append(ivdur.wof(rows, covariates=_PROFILE, **squares).compliers().assign(bonus=bonus))
        gaps = rows.groupby("offered")[["weeks", "agreed"]].mean().diff().iloc[-1]
        weighted = ivdur.wof(rows, **squares).estimates[0].estimate
        linear.append({"bonus": bonus, "weighted": weighted, "two_stage": gaps["weeks"] / gaps["agreed"]})
    return {
        "estimates": pd.concat(estimates),
        "compliers": pd.concat(compliers),
        "linear": pd.DataFrame(linear),
    }


def bootstrap(
    sample: pd.DataFrame, batch: range, covariates: Sequence[str], window: int, seed: int
) -> pd.DataFrame:
    """The effect in each draw, or NaN where it failed."""
    draws = []
    for labels, keywords in _specifications(sample, covariates, window):
        fit = ivdur.wof(**keywords, **_ROLES, bootstrap=batch, seed=seed, cores=1, check=False)
        draws.append(fit.draws()[["treatment"]].reset_index().assign(**labels))
    return pd.concat(draws)
