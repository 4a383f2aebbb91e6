"""Experiments with all three compliance types, whose compliers' curves are known, and a slow estimator."""

import numpy as np
import pandas as pd

import ivdur

ROLES = {"duration": "t", "event": "e", "treatment": "d", "instrument": "r"}
UNTREATED, TREATED, HORIZON = 0.08, 0.14, 12.0  # the compliers' exit rates


def people(
    n=1200, seed=0, *, compliers=0.6, other_exits=0.0, confounded=False, periods=False, same_censoring=False
):
    """Censoring is heavier among the offered. With `confounded`, x moves the offer and the others' exit rates."""
    random = np.random.default_rng([15, seed])
    x, kind = random.random(n) < 0.5, random.random(n)
    r = random.random(n) < (np.where(x, 0.7, 0.3) if confounded else 0.5)
    always, never = kind < (1 - compliers) / 3, kind > 1 - 2 * (1 - compliers) / 3
    d = always | (r & ~never)
    others = np.where(always, 0.05, 0.2) * np.where(x & confounded, 3, 1)
    rate = np.where(always | never, others, np.where(d, TREATED, UNTREATED))
    t = random.exponential(1 / (rate + other_exits))
    limit = np.minimum(random.exponential(np.where(r | same_censoring, 20, 50)), 16)
    t, limit = (np.floor(t), np.ceil(limit)) if periods else (t, limit)
    wanted, left = random.random(n) < rate / (rate + other_exits), t < limit
    table = {"t": np.minimum(t, limit), "e": left & wanted, "other": left & ~wanted, "d": d, "r": r, "x": x}
    drawn = {
        "z": random.normal(size=n),
        "w": random.integers(1, 4, n),
        "family": random.integers(0, n // 4, n),
    }
    return pd.DataFrame(table | drawn).astype(float)


def fit(data, **keywords):
    return ivdur.curves(data, **{**ROLES, "horizon": HORIZON, **keywords})


def true_effect(times, other_exits=0.0):
    times = np.asarray(times)
    treated, untreated = (
        rate / (rate + other_exits) * -np.expm1(-(rate + other_exits) * times)
        for rate in (TREATED, UNTREATED)
    )
    return treated - untreated


def true_mean_effect(other_exits=0.0, horizon=HORIZON):
    return -horizon * true_effect((np.arange(4000) + 0.5) / 4000 * horizon, other_exits).mean()


def slow_effect(data, weights, time):
    """Aalen and Johansen's estimator in each cell, one exit time after the other."""
    t, e, other, d, r = (data[name].to_numpy() for name in ("t", "e", "other", "d", "r"))
    left = np.zeros(2)
    for arm, treated in np.ndindex(2, 2):
        own, staying = weights * (r == arm) * (d == treated), 1.0
        for at in np.unique(t[(own > 0) & (t <= time)]):
            at_risk = own @ (t >= at)
            left[arm] += own.sum() / weights[r == arm].sum() * staying * (own @ (e * (t == at))) / at_risk
            staying *= 1 - own @ ((e + other) * (t == at)) / at_risk
    shares = [np.average(d[r == arm], weights=weights[r == arm]) for arm in (0, 1)]
    return (left[1] - left[0]) / (shares[1] - shares[0])


def slopes(estimate, n):
    """Of `estimate(weights)` in each weight."""
    return np.array([(estimate(1 + step) - estimate(1 - step)) / 2e-5 for step in 1e-5 * np.eye(n)])
