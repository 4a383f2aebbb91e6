"""SYNTHETIC experiments whose baseline hazard and heterogeneity the estimator is not told."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import log_ndtr

Floats = NDArray[np.float64]

# The duration at which the integrated baseline reaches a value. The hump is 0.8 times a log-logistic hazard.
BASELINES: dict[str, Callable[[Floats], Floats]] = {
    "Weibull, shape 0.6": lambda reached: reached ** (1 / 0.6),
    "Weibull, shape 1.6": lambda reached: reached ** (1 / 1.6),
    "Hump-shaped": lambda reached: 0.5 * np.expm1(np.minimum(reached / 0.8, 100)) ** (1 / 2.5),
    "Constant": lambda reached: reached,
}
# V as a rising function of a standard normal. Each has mean 1, and the variances are 0, 1, 1.72 and 0.49.
HETEROGENEITIES: dict[str, Callable[[Floats], Floats]] = {
    "None": np.ones_like,
    "Gamma": lambda normal: -log_ndtr(-normal),
    "Log-normal": lambda normal: np.exp(normal - 0.5),
    "Two points": lambda normal: np.where(normal < 0, 0.3, 1.7),
}
# The one design in which the default call is right, so that every warning of its checks is a false alarm.
RIGHT_MODEL = ("Constant", "None")
DESIGNS = [*((b, h) for b in BASELINES if b != RIGHT_MODEL[0] for h in HETEROGENEITIES), RIGHT_MODEL]


def draw(
    baseline: str, heterogeneity: str, design: Mapping[str, Any], random: np.random.Generator
) -> pd.DataFrame:
    """Half are offered the treatment. Those with a high x and a low V are the likeliest to take it."""
    n = design["n"]
    x, frailty, taste = random.normal(size=(3, n))
    offered = random.random(n) < 0.5
    treated = offered & (0.5 * x - 0.7 * frailty + taste > -0.7)
    risk = HETEROGENEITIES[heterogeneity](frailty) * np.exp(design["beta"] * x + design["effect"] * treated)
    duration = np.minimum(BASELINES[baseline](random.exponential(size=n) / risk), design["censor_time"])
    return pd.DataFrame({"duration": duration, "offered": offered, "treated": treated, "x": x})
