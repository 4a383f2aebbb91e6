"""Replications of the synthetic designs: Table 1, its variants, and the ML fit of Figure 1."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.szydlowski_2019.designs import Design, selection_threshold

_STUDY = 2019


def draw(design: Design, points: int, seed: int, labels: Sequence[int]) -> tuple[pd.DataFrame, int]:
    """The sample of a (design, size, replication), and a seed for its bootstrap."""
    random = np.random.default_rng([seed, _STUDY, *labels])
    return design.sample(labels[1], points, random), int(random.integers(2**32))


def limits(fit: Any) -> dict[str, float]:
    return {"low": fit.estimates[0].ci_low, "high": fit.estimates[0].ci_high}


def replications(
    design: str,
    batch: range,
    *,
    model: Mapping[str, Any],
    designs: Mapping[str, Any],
    points: int,
    sizes: Sequence[int],
    kappas: Sequence[float],
    levels: Sequence[float],
    starts: int,
    bootstrap: int,
    seed: int,
) -> pd.DataFrame:
    """An interval for β by size, κ and level. κ is NaN for the library's default selection."""
    process, rows = Design(**model, **designs[design]), []
    keywords: dict[str, Any] = process.keywords(points) | {
        "starts": starts,
        "bootstrap": bootstrap,
        "level": levels[0],
    }
    for n in sizes:
        for replication in batch:
            sample, own_seed = draw(process, points, seed, (int(design), n, replication))
            default = ivdur.bounds(sample, **keywords, seed=own_seed)
            fits = {(math.nan, levels[0]): default} | {
                (kappa, level): default.refit(kappa=selection_threshold(n, kappa), level=level)
                for kappa in kappas
                for level in levels
            }
            labels = {"design": design, "n": n, "replication": replication}
            rows += [labels | {"kappa": k, "level": level} | limits(fit) for (k, level), fit in fits.items()]
    return pd.DataFrame(rows).assign(bootstrap=bootstrap)


def variants(
    design: str,
    batch: range,
    *,
    model: Mapping[str, Any],
    designs: Mapping[str, Any],
    points: int,
    sizes: Sequence[int],
    kappas: Sequence[float],
    levels: Sequence[float],
    starts: int,
    bootstrap: int,
    seed: int,
) -> pd.DataFrame:
    """The first size, κ and level of `replications`, on the same samples, with one choice changed."""
    process, n, rows = Design(**model, **designs[design]), sizes[0], []
    keywords: dict[str, Any] = process.keywords(points) | {
        "starts": starts,
        "bootstrap": bootstrap,
        "level": levels[0],
    }
    keywords["kappa"] = selection_threshold(n, kappas[0])
    for replication in batch:
        sample, keywords["seed"] = draw(process, points, seed, (int(design), n, replication))
        base = ivdur.bounds(sample, **keywords)
        fits = {
            "As in Table 1": base,
            "Selection at √(κ log n)": base.refit(kappa=math.sqrt(kappas[0] * math.log(n))),
            "No local box": base.refit(rho=1e5),
            "Plain projection": base.refit(interval="projection"),
            "A free intercept": ivdur.bounds(sample, **{**keywords, "intercept": True}),
            "Three more starts": ivdur.bounds(sample, **{**keywords, "starts": starts + 3}),
        }
        labels = {
            "design": design,
            "n": n,
            "kappa": kappas[0],
            "level": levels[0],
            "replication": replication,
        }
        rows += [labels | {"variant": name} | limits(fit) for name, fit in fits.items()]
    return pd.DataFrame(rows)


def comparison(
    *, model: Mapping[str, Any], designs: Mapping[str, Any], points: int, n: int, count: int, seed: int
) -> pd.DataFrame:
    process, rows = Design(**model, **designs["2"]), []
    keywords: dict[str, Any] = process.keywords(points) | {
        "compare": True,
        "interval": "identified",
        "starts": 1,
    }
    for replication in range(count):
        fit = ivdur.bounds(draw(process, points, seed, (2, n, replication))[0], **keywords).independent
        estimates = {row.term: (row.estimate, row.std_error) for row in fit.estimates} if fit else {}
        rows += [(replication, term, *estimates.get(term, (math.nan, math.nan))) for term in process.truth]
    return pd.DataFrame(rows, columns=["replication", "term", "estimate", "std_error"]).assign(n=n)
