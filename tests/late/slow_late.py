"""The paper's formulas, written as directly as possible. The fast code is tested against these."""

import numpy as np
import statsmodels.api as sm

GRID = [*(1.9**power / 100 for power in range(9)), np.inf]


def ridge_weights(scores, weights, targets, bandwidth, left_out=0):
    """The matrix that turns values into fits. `left_out` is taken off the diagonal's weights."""
    mass = np.tile(weights, (len(targets), 1))
    if np.any(left_out):
        mass[np.diag_indices(len(scores))] -= left_out
    if bandwidth == np.inf:
        return mass / mass.sum(axis=1, keepdims=True)
    exponent = -0.5 * ((scores - targets[:, None]) / bandwidth) ** 2
    exponent[mass == 0] = -np.inf
    # The kernel and the ridge share a factor, so that a distant target does not underflow to 0/0.
    largest = exponent.max(axis=1, keepdims=True)
    kernel = mass * np.exp(exponent - largest) / np.sqrt(2 * np.pi)
    t00 = kernel.sum(axis=1, keepdims=True)
    centre = kernel @ scores[:, None] / t00
    t02 = (kernel * (scores - centre) ** 2).sum(axis=1, keepdims=True)
    gap = targets[:, None] - centre
    denominator = t02 + 0.35 * bandwidth * np.abs(gap) * np.exp(np.minimum(-largest, 700))
    gain = np.divide(gap, denominator, out=np.zeros_like(gap), where=denominator > 0)
    return kernel * (1 / t00 + (scores - centre) * gain)


def leave_one_out_losses(scores, values, weights, left_out):
    fits = (values @ ridge_weights(scores, weights, scores, h, left_out).T for h in GRID)
    return np.array([(values - fit) ** 2 @ weights for fit in fits])


def ridge_regression(scores, values, weights, left_out, targets):
    losses = leave_one_out_losses(scores, values, weights, left_out)
    chosen = [GRID[np.flatnonzero(loss <= loss.min() * (1 + 1e-9))[-1]] for loss in losses.T]
    smoothers = {h: ridge_weights(scores, weights, targets, h) for h in set(chosen)}
    return np.array([smoothers[h] @ row for h, row in zip(chosen, values, strict=True)]), np.array(chosen)


def probit(covariates, response):
    return sm.Probit(response, sm.add_constant(covariates)).fit(disp=0, tol=1e-12).predict()


def completed(score, arm, values):
    """Each row's value in `arm`: its own if it is there, and otherwise the regression's."""
    ones, full = np.ones(arm.sum()), values.astype(float)
    full[~arm] = ridge_regression(score[arm], full[None, arm], ones, ones, score[~arm])[0][0]
    return full


def estimates(y, d, z, x, decomposition="population"):
    """Section 2 for one market and outcome, without capping."""
    pi, p, origin = probit(x, z), probit(x, d), y.mean()
    y = y - origin
    y_high, y_low, d_high, d_low = (completed(pi, z == at, v) for v in (y, d) for at in (1, 0))
    yd_low, yn_high = completed(pi, z == 0, y * d), completed(pi, z == 1, y * (1 - d))
    yd_high, yn_low = y_high - yn_high, y_low - yd_low
    c, a, n = np.mean(d_high - d_low), d_low.mean(), np.mean(1 - d_high)
    treated_c = np.mean(pi * (d_high - d_low))
    matched0, matched1, treated = completed(p, d == 0, y), completed(p, d == 1, y), d.mean()
    m = {
        "complier_y1": np.mean(yd_high - yd_low) / c,
        "complier_y0": -np.mean(yn_high - yn_low) / c,
        "treated_complier_y1": np.mean(pi * (yd_high - yd_low)) / treated_c,
        "treated_complier_y0": -np.mean(pi * (yn_high - yn_low)) / treated_c,
        "always_taker_y1": yd_low.mean() / a,
        "never_taker_y0": yn_high.mean() / n,
        "population_y0": matched0.mean(),
        "population_y1": matched1.mean(),
    }
    if decomposition == "population":
        m["always_taker_y0"] = (m["population_y0"] - m["complier_y0"] * c - m["never_taker_y0"] * n) / a
        m["never_taker_y1"] = (m["population_y1"] - m["complier_y1"] * c - m["always_taker_y1"] * a) / n
    else:
        untreated_c = c - treated_c
        untreated_y1 = np.mean((1 - pi) * (yd_high - yd_low)) / untreated_c
        m["always_taker_y0"] = (matched0[d == 1].mean() - m["treated_complier_y0"] * treated_c / treated) / (
            a / treated
        )
        m["never_taker_y1"] = (matched1[d == 0].mean() - untreated_y1 * untreated_c / (1 - treated)) / (
            n / (1 - treated)
        )
    effects = {
        f"{g}_effect": m[f"{g}_y1"] - m[f"{g}_y0"] for g in ("always_taker", "never_taker", "population")
    }
    effects["complier_effect"] = np.mean(y_high - y_low) / c  # (5)
    effects["treated_complier_effect"] = np.mean(pi * (y_high - y_low)) / treated_c  # (4)
    shares = {"complier_share": c, "always_taker_share": a, "never_taker_share": n}
    return {term: value + origin for term, value in m.items()} | effects | shares
