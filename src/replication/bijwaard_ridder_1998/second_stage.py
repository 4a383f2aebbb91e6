"""The 2SLR estimates on Illinois, from a stored first stage, and their bootstrap."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.bijwaard_ridder_1998.specification import EFFECTS, keywords, window_of
from replication.illinois.terms import BONUSES, against_control

_CURVE = np.linspace(-0.1, 0.4, 501)


def fit_bonus(sample: pd.DataFrame, bonus: str, **settings: Any) -> Any:
    return ivdur.two_stage_rank(
        against_control(sample, bonus), treatment="agreed", instrument="offered", **settings
    )


def effect_row(fit: Any) -> dict[str, Any]:
    effect = fit.estimates[0]
    return {
        "estimate": effect.estimate,
        "std_error": effect.std_error,
        "ci_low": effect.ci_low,
        "ci_high": effect.ci_high,
        "inverted_low": fit.confidence_set[0][0],
        "inverted_high": fit.confidence_set[-1][1],
        "z_no_effect": fit.test(0.0)["z"].item(),
        "jump": fit.jump,
        "roots": len(fit.roots),
        "quasi_newton": fit.quasi_newton,
        **{f"{name}_error": value for name, value in fit.std_errors.items()},
    }


def _fits(
    sample: pd.DataFrame, baseline: str, model: Mapping[str, Any], window: float, **more: Any
) -> Iterator[tuple[dict[str, str], Any]]:
    for bonus, effect, grouped in product(BONUSES, EFFECTS, ("midpoint", "spread")):
        settings = keywords(model, baseline, grouped) | more | {"window": window_of(effect, window)}
        labels = {"baseline": baseline, "bonus": bonus, "effect": effect, "grouped": grouped}
        yield labels, fit_bonus(sample, bonus, **settings)


def second_stage(
    sample: pd.DataFrame, first_stage: pd.DataFrame, baseline: str, model: Mapping[str, Any], window: float
) -> dict[str, pd.DataFrame]:
    fits = list(_fits(sample, baseline, model, window, first_stage=first_stage))
    curves = [fit.test(_CURVE).rename(columns={"effect": "gamma"}).assign(**labels) for labels, fit in fits]
    return {
        "estimates": pd.DataFrame([labels | effect_row(fit) for labels, fit in fits]),
        "curves": pd.concat(curves, ignore_index=True),
    }


def bootstrap(
    sample: pd.DataFrame,
    first_stage: pd.DataFrame,
    baseline: str,
    batch: range,
    model: Mapping[str, Any],
    window: float,
    seed: int,
) -> pd.DataFrame:
    """A row per draw and estimate; NaN where the draw failed."""
    fits = _fits(
        sample,
        baseline,
        model,
        window,
        first_stage=first_stage,
        bootstrap=batch,
        seed=seed,
        cores=1,
        check=False,
    )
    return pd.concat(
        [fit.draws()["treatment"].rename("estimate").reset_index().assign(**labels) for labels, fit in fits],
        ignore_index=True,
    )
