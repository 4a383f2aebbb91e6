"""Table 1's samples again, with P(X = x) taken as known.

The MATLAB toolbox of Kaido, Molinari and Stoye takes moments of the form f(data) + g(θ), and studentises
and resamples f alone. The paper's moments have that form once 1{X = x} is replaced by its probability.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

import ivdur
from replication.szydlowski_2019.designs import Design, selection_threshold
from replication.szydlowski_2019.monte_carlo import draw, limits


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
    """An interval for β by size, level and rule for selecting inequalities, at the first κ."""
    process, kappa, rows = Design(**model, **designs[design]), kappas[0], []
    keywords: dict[str, Any] = process.keywords(points) | {"cell_shares": [1 / points] * points}
    keywords |= {"starts": starts, "bootstrap": bootstrap}
    for n in sizes:
        thresholds = {
            "printed selection": selection_threshold(n, kappa),
            "selection at √(κ log n)": math.sqrt(kappa * math.log(n)),
        }
        for replication in batch:
            sample, own_seed = draw(process, points, seed, (int(design), n, replication))
            fit = None
            for selection, level in product(thresholds, levels):
                chosen: dict[str, Any] = {"kappa": thresholds[selection], "level": level}
                fit = (
                    fit.refit(**chosen) if fit else ivdur.bounds(sample, **keywords, **chosen, seed=own_seed)
                )
                labels = {"design": design, "n": n, "replication": replication, "kappa": kappa}
                rows.append(labels | {"selection": selection, "level": level} | limits(fit))
    return pd.DataFrame(rows).assign(bootstrap=bootstrap)
