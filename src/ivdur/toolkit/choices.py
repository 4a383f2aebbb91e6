"""The words that keywords take, as types."""

from typing import Literal

Grouped = Literal["midpoint", "spread"]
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
