"""The words that keywords take, as types."""

from collections.abc import Mapping
from typing import Literal

# Each column with the value to keep, or a list of them.
Where = Mapping[str, object]
Grouped = Literal["midpoint", "spread"]
Unit = Literal["days", "weeks", "months", "years"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Design = Literal["offer", "trial"]
WarningKind = Literal["weak_instrument", "failed_check"]

# The hazard model
BaselineKind = Literal["step", "weibull", "spline", "auto"]
HeterogeneityKind = Literal["mass_points", "gamma", "inverse_gaussian"]
HazardVariance = Literal["hessian", "outer_product", "sandwich"]
WaldOrBootstrap = Literal["wald", "bootstrap"]

# The rank estimators
Censoring = Literal["independent"]
Recensor = Literal["all", "switching", "none"]
RankInterval = Literal["wald", "inverted", "bootstrap"]

# rpsftm and ipe
Distribution = Literal["weibull", "exponential", "loglogistic", "lognormal"]
ArmTest = Literal["logrank", "cox", Distribution]
IpeInterval = Literal["itt", RankInterval]
RatioInterval = Literal["itt", "bootstrap"]

# ivlr
RecensorBound = Literal["pointwise", "whole_spell"]
IntervalWeights = Literal["instrument", "received"]
Efficient = Literal["one_step", "direct"]
RankVariance = Literal["sandwich", "series"]
Solver = Literal["powell", "anneal"]

# wof
ObjectiveName = Literal[
    "mph", "cox", "least_squares", "probit", "logit", "quantile", "max_score", "gmm", "rank_correlation"
]
PropensityKind = Literal["constant", "cells", "logit"]
MeanKind = Literal["linear", "exponential"]
Smoothness = Literal["smooth", "kinked", "step"]

# bounds
BinValue = Literal["mean", "min", "max"]
BoundsBaseline = Literal["weibull", "step"]
BoundsInterval = Literal["calibrated", "projection", "identified"]
DependenceCondition = Literal["full", "exits"]

# late
Cap = Literal["market", "total", "none"]
Decomposition = Literal["population", "subgroup"]
