"""A small design whose truth is known in closed form."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

import ivdur

COLUMNS = {"outcome": "y", "treatment": "d", "instrument": "z", "covariates": ["x1", "x2"]}
# The types are independent of the covariates, which have mean zero.
TRUTH = {"complier_share": 0.5, "complier_effect": 1.0, "complier_y0": 5.0, "complier_y1": 6.0}


def people(n=400, seed=0):
    """The instrument is confounded by x1."""
    random = np.random.default_rng(seed)
    x1, x2 = random.standard_normal((2, n))
    z = random.random(n) < ndtr(0.4 * x1)
    kind = random.choice(["complier", "always", "never"], n, p=[0.5, 0.25, 0.25])
    d = (kind == "always") | ((kind == "complier") & z)
    y = 5 + 0.5 * x1 + 0.3 * x2 + d * (1 + 0.3 * x2) + random.standard_normal(n)
    market = np.array(["north", "south"])[np.arange(n) % 3 // 2]
    return pd.DataFrame({"y": y, "d": 1 * d, "z": 1 * z, "x1": x1, "x2": x2, "market": market})


def fit(data, **keywords):
    return ivdur.late(data, **{**COLUMNS, "bootstrap": 0, "cores": 1, **keywords})


def values(data, **keywords):
    return fit(data, **keywords).tidy().set_index("term")["estimate"]
