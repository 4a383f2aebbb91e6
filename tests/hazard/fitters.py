"""The three hazard estimators, called on the columns of `oracles.shaped`."""

import ivdur


def fit(estimator, data, **keywords):
    roles = {"duration": "t", "event": "e", "treatment": "d", "covariates": ["x"], "cores": 1}
    roles["censor_time"] = float(data["t"].max()) if not data["e"].all() else None
    if estimator != "mph":
        roles["instrument"] = "r"
    return getattr(ivdur, estimator)(data, **roles | keywords)


ESTIMATORS = ["mph", "two_stage_rank", "wof"]
