"""ML, ITT, 2SLR and the weighted likelihood on Bijwaard and Ridder's sampling experiment."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.bijwaard_ridder_1998.design import Design
from replication.woutersen_2007.terms import BENCHMARK, SELECTIONS


def draw(design: Design, selection: str, xi: float, random: np.random.Generator) -> pd.DataFrame:
    """A sample that also marks each `complier`, in both arms.

    With "xv" people comply if x - ξV is large. With "v" an independent copy of x stands in that rule, which
    keeps the compliance rate and its correlation with V, and leaves x and V independent among compliers.
    """
    sample = design.draw(xi, random)
    x, v = sample["x"].to_numpy(), sample["v"].to_numpy()
    taste = x if selection == "xv" else random.normal(0, np.sqrt(design.x_variance), design.n)
    complier = taste - xi * v > design.threshold(xi)
    treated = complier & sample["offered"].to_numpy()
    return sample.assign(complier=complier, treated=treated, duration=design.durations(x, v, treated, random))


def replications(
    selection: str, batch: range, design: Mapping[str, Any], starts: int, seed: int
) -> pd.DataFrame:
    """A row per replication, estimator and term. A fit that fails leaves a row with its `failure`."""
    model = Design.of(design)
    xi, rows = model.xi("endogenous"), []
    for number in batch:
        random = np.random.default_rng([seed, 2007, 1 + list(SELECTIONS).index(selection), number])
        sample = draw(model, selection, xi, random)
        compliers = sample[sample["complier"]]
        about = {
            "selection": selection,
            "replication": number,
            "correlation": compliers["x"].corr(compliers["v"]),
        }
        rows += [about | row for row in _fit_all(sample, model, starts)]
    return pd.DataFrame(rows)


def _fit_all(sample: pd.DataFrame, design: Design, starts: int) -> Iterator[dict[str, Any]]:
    keywords = design.keywords() | {"starts": starts, "check": False}
    fitters: dict[str, Callable[..., ivdur.Result]] = {
        "ML": partial(ivdur.mph, sample, treatment="treated"),
        "ITT": partial(ivdur.mph, sample, treatment="offered"),
        "2SLR": partial(ivdur.two_stage_rank, sample, treatment="treated", instrument="offered"),
        "WOF": partial(ivdur.wof, sample, treatment="treated", instrument="offered"),
        BENCHMARK: partial(ivdur.mph, sample[sample["complier"]], treatment="treated"),
    }
    for estimator, fitter in fitters.items():
        try:
            fit = fitter(**keywords)
        except ivdur.IvdurError as error:
            yield {"estimator": estimator, "term": "treatment", "truth": design.effect, "failure": str(error)}
            continue
        about = {"estimator": estimator, "failure": "", "warnings": " ".join(fit.warnings)}
        for row, truth in zip(fit.estimates, (design.effect, design.beta), strict=False):
            yield about | vars(row) | {"truth": truth}
