"""Batches of replications. Replication r depends on the seed and r alone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.bijwaard_ridder_1998.design import Design

Row = dict[str, Any]
_KINDS = ("exogenous", "endogenous")


def replications(
    kind: str, batch: range, design: Mapping[str, Any], estimators: Sequence[str], starts: int, seed: int
) -> pd.DataFrame:
    """A row per replication, estimator and term. A fit that fails leaves a row with its `failure`."""
    model = Design.of(design)
    xi, rows = model.xi(kind), []
    for number in batch:
        sample = model.draw(xi, np.random.default_rng([seed, 1998, _KINDS.index(kind), number]))
        found = [*_describe(sample, model), *_fit_all(sample, model, estimators, starts)]
        rows += [{"design": kind, "replication": number, "failure": "", **row} for row in found]
    return pd.DataFrame(rows)


def selection_strength(
    design: Mapping[str, Any], weights: Sequence[float], count: int, starts: int, seed: int
) -> pd.DataFrame:
    """The ML estimate as the weight on V varies, on the same random numbers for every weight."""
    model = Design.of(design)
    chosen, rows = model.xi("endogenous"), []
    for xi in sorted({*weights, chosen}):
        with_x, with_v = model.implied_correlations(xi)
        about = {"xi": xi, "chosen": xi == chosen, "with_x": with_x, "with_v": with_v, "failure": ""}
        for number in range(count):
            sample = model.draw(xi, np.random.default_rng([seed, 1998, len(_KINDS), number]))
            rows.append(about | next(_fit_all(sample, model, ["ML"], starts)))
    return pd.DataFrame(rows)


def _describe(sample: pd.DataFrame, design: Design) -> Iterator[Row]:
    offered = sample[sample["offered"]].astype(float)
    moments = {
        "mean duration": sample["duration"].mean(),
        "standard deviation of durations": sample["duration"].std(),
        "share censored": (sample["duration"] >= design.censor_time).mean(),
        "compliance rate": offered["treated"].mean(),
        "correlation of compliance with x": offered["treated"].corr(offered["x"]),
        "correlation of compliance with V": offered["treated"].corr(offered["v"]),
    }
    return ({"estimator": "sample", "term": term, "estimate": value} for term, value in moments.items())


def _fit_all(sample: pd.DataFrame, design: Design, estimators: Sequence[str], starts: int) -> Iterator[Row]:
    keywords: dict[str, Any] = design.keywords() | {"starts": starts, "check": False}
    fitters: dict[str, Callable[[], list[Row]]] = {
        "2SLR": lambda: _rank_rows(sample, design, keywords),
        "ML": lambda: _likelihood_rows(ivdur.mph(sample, treatment="treated", **keywords), design),
        "ITT": lambda: _likelihood_rows(ivdur.mph(sample, treatment="offered", **keywords), design)[:1],
    }
    for estimator in estimators:
        try:
            rows = fitters[estimator]()
        except ivdur.IvdurError as error:
            rows = [{"term": "γ", "truth": design.effect, "estimate": np.nan, "failure": str(error)}]
        yield from ({"estimator": estimator, **row} for row in rows)


def _rank_rows(sample: pd.DataFrame, design: Design, keywords: Mapping[str, Any]) -> list[Row]:
    fit = ivdur.two_stage_rank(sample, treatment="treated", instrument="offered", **keywords)
    effect = fit.estimates[0]
    row = {"term": "γ", "truth": design.effect, "estimate": effect.estimate, "std_error": effect.std_error}
    diagnostics = {
        "several_roots": float(len(fit.roots) > 1),
        "solvers_disagree": float(not fit.solvers_agree),
        "inverted_covers": float(any(low <= design.effect <= high for low, high in fit.confidence_set)),
        "collapsed": float(fit.first_stage.mass_points < len(design.mass_points)),
    }
    return [row | diagnostics | {f"{name}_error": value for name, value in fit.std_errors.items()}]


def _likelihood_rows(fit: Any, design: Design) -> list[Row]:
    """The paper's parameters: α = log λ, ln v, and δ = -ln(-ln p) for all shares but the last."""
    count = len(design.mass_points)
    truths = {"γ": design.effect, "β": design.beta}
    truths |= {f"α{k}": np.log(rate) for k, rate in enumerate(design.baseline, start=1)}
    found = [(row.estimate, row.std_error) for row in fit.estimates]
    estimates, mixture = found[: len(truths)], found[len(truths) :]
    # After a collapse, or with a point at zero, these parameters do not exist.
    if fit.mass_points == count and np.isfinite(mixture).all():
        truths |= {f"ln v{m}": np.log(v) for m, v in enumerate(design.mass_points, start=1)}
        truths |= {f"δ{m}": -np.log(-np.log(p)) for m, p in enumerate(design.mass_shares[:-1], start=1)}
        estimates += [(np.log(v), error / v) for v, error in mixture[:count]]
        estimates += [(-np.log(-np.log(p)), -error / (p * np.log(p))) for p, error in mixture[count:-1]]
    collapsed = float(fit.mass_points < count)
    return [
        {"term": term, "truth": truth, "estimate": estimate, "std_error": error, "collapsed": collapsed}
        for (term, truth), (estimate, error) in zip(truths.items(), estimates, strict=True)
    ]
