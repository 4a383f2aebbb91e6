"""Slow, obvious versions of the likelihood and the rank statistic, and samples to try them on."""

import math

import numpy as np
import pandas as pd


def integrate(rate_at, end, breaks):
    """The integral over [0, end] of a rate that is constant between the breaks."""
    edges = sorted({0.0, end, *(b for b in breaks if b < end)})
    return sum(rate_at(a) * (b - a) for a, b in zip(edges, edges[1:], strict=False))  # noqa: RUF007


def log_likelihood(data, *, knots, log_baseline, beta, effect_edges, effects, points=(1,), shares=(1,)):
    total = 0.0
    for row in data.itertuples():

        def rate(t, row=row):
            interval = sum(t >= edge for edge in effect_edges)
            effect = effects[interval] if interval < len(effects) else 0.0
            return math.exp(log_baseline[sum(t >= k for k in knots)] + beta * row.x + effect * row.d)

        hazard = integrate(rate, row.t, [*knots, *effect_edges])
        mixed = [
            p * (v * rate(row.t)) ** row.e * math.exp(-v * hazard)
            for v, p in zip(points, shares, strict=True)
        ]
        total += row.w * math.log(sum(mixed))
    return total


def log_rank(times, event, offered, weights=None, strata=None):
    """Observed minus expected, and its variance, from one 2 × 2 table per exit time."""
    times, event, offered = np.asarray(times), np.asarray(event, bool), np.asarray(offered, bool)
    weights = np.ones(len(times)) if weights is None else np.asarray(weights)
    strata = np.zeros(len(times)) if strata is None else np.asarray(strata)
    score = variance = 0.0
    for stratum, time in set(zip(strata[event], times[event], strict=True)):
        at_risk = weights * (strata == stratum) * (times >= time)
        exits = at_risk * event * (times == time)
        n, d, share = at_risk.sum(), exits.sum(), at_risk @ offered / at_risk.sum()
        score += exits @ offered - d * share
        variance += d * share * (1 - share) * (n - d) / (n - 1) if n > 1 else 0.0
    return score, variance


def transformed(data, effect, *, knots, log_baseline, beta, window, censor_time, floor=0.0):
    """The recensored U and its exit indicator."""

    def clock(end, x, gamma):
        def rate(t):
            return math.exp(log_baseline[sum(t >= k for k in knots)] + beta * x + gamma * (t < window))

        return integrate(rate, end, [*knots, window])

    u = np.array([clock(row.t, row.x, effect * row.d) for row in data.itertuples()])
    bound = np.array([clock(censor_time, x, min(effect, floor)) for x in data["x"]])
    return np.minimum(u, bound), (data["e"] == 1) & (u <= bound)


def experiment(seed, n=400, effect=0.4, window=np.inf, censor_time=20.0, spread=0.6, always_takers=0.0):
    """Hazard 0.08 exp(0.5 x + effect d) V, doubled after 8. Those with the low V are the likelier to comply."""
    random = np.random.default_rng(seed)
    x, low, r = random.normal(size=n), random.random(n) < 0.5, np.arange(n) % 2
    d = (random.random(n) < np.where(r, np.where(low, 0.9, 0.5), always_takers * 2 * low)).astype(int)
    target = random.exponential(size=n) / (0.08 * np.exp(0.5 * x) * np.where(low, 1 - spread, 1 + spread))
    edges = np.unique([0, 8, min(window, censor_time), censor_time])
    t = np.empty(n)
    for treated in (0, 1):
        rates = np.where(edges[:-1] >= 8, 2, 1) * np.exp(effect * treated * (edges[:-1] < window))
        t[d == treated] = np.interp(target[d == treated], np.cumsum([0, *(rates * np.diff(edges))]), edges)
    return pd.DataFrame({"t": t, "e": (t < censor_time).astype(int), "x": x, "r": r, "d": d, "w": 1.0})


# The integrated baseline's inverse, and V as a rising function of a uniform draw.
SHAPES = {
    "constant": lambda reached: reached,
    "falling": lambda reached: reached ** (1 / 0.6),
    "rising": lambda reached: reached ** (1 / 1.6),
    "gompertz": lambda reached: np.log1p(3 * reached) / 2,
}
FRAILTIES = {"none": np.ones_like, "gamma": lambda u: -np.log1p(-u), "two": lambda u: 0.3 + 1.4 * (u > 0.5)}


def shaped(
    seed, n, baseline="constant", frailty="none", *, effect=0.5, beta=0.7, selective=True, periods=None
):
    """Hazard λ(t) exp(β x + effect d) V, censored at 1.5. With `periods`, t counts that many up to the end."""
    random = np.random.default_rng(seed)
    x, u, r = random.normal(size=n), random.random(n), np.arange(n) % 2
    d = r * (random.random(n) < (0.95 - 0.6 * u if selective else 0.65))
    t = SHAPES[baseline](random.exponential(size=n) / (FRAILTIES[frailty](u) * np.exp(beta * x + effect * d)))
    seen = np.minimum(t, 1.5)
    seen = seen if periods is None else np.floor(seen / 1.5 * periods)
    return pd.DataFrame({"t": seen, "e": 1 * (t < 1.5), "x": x, "r": r, "d": d, "id": np.arange(n)})


def assert_unbiased_and_covering(estimates, covered, truth, level=0.95):
    """Both within three Monte Carlo standard errors."""
    n = len(estimates)
    assert n >= 500
    assert abs(np.mean(estimates) - truth) < 3 * np.std(estimates, ddof=1) / math.sqrt(n)
    assert abs(np.mean(covered) - level) < 3 * math.sqrt(level * (1 - level) / n)
