"""ivdur against its peers: CPU time on one thread and the same data, once the answers are seen to agree."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import statsmodels.api as sm
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

import ivdur
from benchmarks import peers, samples
from benchmarks.report import DisagreementError, Row, duration, median_seconds, require_close, table, verdict
from ivdur.estimators.bounds.critical import Calibrated, default_rho
from ivdur.estimators.late import ridge
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import HazardModel
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.search import mixture_starts
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.estimates import critical_value
from ivdur.optimise.newton import maximise
from replication.illinois.terms import CENSOR_TIME, COVARIATES


def _faster(peer: str, seconds: list[float], target: float, repeats: int = 1) -> Row:
    ours, theirs = (total / repeats for total in seconds)
    ratio = theirs / ours
    return [duration(ours), peer, duration(theirs), f"{ratio:.1f}×", f"{target:g}×", verdict(ratio >= target)]


def _two_stage_fit(window: float | None, seed: int = 0) -> Any:
    design, sample = samples.sampling_experiment(seed)
    return ivdur.two_stage_rank(
        sample,
        duration="duration",
        treatment="treated",
        instrument="offered",
        covariates=["x"],
        censor_time=design.censor_time,
        knots=design.knots,
        window=window,
        check=False,
    )


def log_rank(window: float | None, target: float, *, on_grid: bool = False) -> Row:
    """At the distinct effects that a fit tries, in its order; or on its grid alone, where every one sorts afresh.

    Only ivdur's time includes transforming the durations.
    """
    function = _two_stage_fit(window)._function
    effects = np.linspace(-1, 1, 41).tolist() if on_grid else list(function._memory.values)
    durations = [function.durations(effect) for effect in effects]

    def ours() -> list[float]:
        fresh = replace(function)  # which remembers no values
        return [fresh.z(effect) ** 2 for effect in effects]

    def theirs() -> list[float]:
        return [survdiff(times, event, function.spells.instrument)[0] for times, event in durations]

    require_close("the log-rank statistics", ours(), theirs(), 1e-8)
    return _faster("`survdiff`", median_seconds(ours, theirs, rounds=15), target, len(effects))


def rpsftm(n: int, rounds: int) -> Row:
    """Over five trials, since the number of evaluations depends on how ragged the statistic is."""
    trials = [samples.trial(n, seed) for seed in range(5)]
    for trial in trials:
        fit = ivdur.rpsftm(trial, **samples.TRIAL)
        points = [fit.estimates[0].estimate, fit.estimates[0].ci_low, fit.estimates[0].ci_high]
        z = [math.sqrt(survdiff(*peers.untreated_times(trial, at), trial["arm"])[0]) for at in points]
        require_close("the statistics", fit.test(points)["z"].abs(), z, 1e-6)
        require_close("Z at the root and the limits", z, [0, *[critical_value(0.95)] * 2], 0.03)
    arrays = [[trial[name].to_numpy() for name in ("years", "died", "arm")] for trial in trials]
    own, peer = median_seconds(
        lambda: [ivdur.rpsftm(trial, **samples.TRIAL) for trial in trials],
        lambda: [survdiff(*columns) for columns in 4 * arrays],
        rounds=rounds,
    )
    own, peer = own / len(trials), peer / (4 * len(trials))
    calls = own / peer
    return [
        duration(own),
        "`survdiff`",
        duration(peer),
        f"{calls:.1f} calls",
        "20 calls",
        verdict(calls <= 20),
    ]


def curves(n: int) -> Row:
    """The default fit, with its checks, on exact durations. It draws no band."""
    people = ivdur.simulate(n=n)
    roles: dict[str, Any] = {"duration": "weeks", "instrument": "offered", "censor_time": 52}
    weeks, exited, offered = (people[name].to_numpy() for name in ("weeks", "exited", "offered"))
    as_assigned = ivdur.curves(people, treatment="offered", **roles).at(20)["treated"]
    kaplan_meier = SurvfuncRight(weeks[offered == 1], exited[offered == 1])
    require_close(
        "the curves", as_assigned, 1 - kaplan_meier.surv_prob[kaplan_meier.surv_times <= 20][-1:], 1e-9
    )
    own, peer = median_seconds(
        lambda: ivdur.curves(people, treatment="treated", **roles),
        lambda: survdiff(weeks, exited, offered),
        rounds=15,
    )
    return [
        duration(own),
        "`survdiff`",
        duration(peer),
        f"{own / peer:.1f} calls",
        "5 calls",
        verdict(own <= 5 * peer),
    ]


def first_stage() -> Row:
    """Estimates and standard errors. Only ivdur's time includes reading the DataFrame."""
    controls = samples.illinois().query("arm == 'control'")
    exits, regressors, exposure = peers.person_weeks(
        controls["weeks"].to_numpy(), controls[COVARIATES].to_numpy(), CENSOR_TIME
    )

    def ours() -> np.ndarray:
        keywords: dict[str, Any] = {"censor_time": CENSOR_TIME, "knots": "each", "grouped": "midpoint"}
        fit = ivdur.mph(controls, duration="weeks", covariates=COVARIATES, check=False, **keywords)
        return np.array([(row.estimate, row.std_error) for row in fit.estimates])

    def theirs() -> np.ndarray:
        fit = sm.GLM(exits, regressors, sm.families.Poisson(), exposure=exposure).fit()
        return np.column_stack([fit.params, fit.bse])

    require_close("the first stages", ours(), theirs(), 1e-5)
    return _faster("Poisson `GLM`", median_seconds(ours, theirs, rounds=5), 20)


def mixture() -> Row:
    """Both climb from the four starts that `ivdur.mph` takes for a third mass point, in three samples."""
    climbs = []
    for seed in range(3):
        design = samples.sampling_experiment(seed)[0]
        spells = _two_stage_fit(None, seed)._function.spells
        timing = Timing(tuple(design.knots), window=design.window)
        model = HazardModel.of(spells, timing, {"treatment": spells.treatment})
        smaller = HazardProblem(model, Specification(points=2)).as_specified(model)
        x = (spells.covariates - model.centre) / model.spread
        peer = peers.MixtureLikelihood(
            spells.duration, spells.event, spells.treatment, x, list(design.knots), design.window
        )
        climbs += [(model, peer, at) for at in mixture_starts(smaller, starts=4, seed=0)]
    for model, peer, start in climbs:
        (value, gradient, _), (loss, slope) = (
            model.likelihood(MassPoints(3))(start),
            peer.negative(start),
        )
        require_close("the likelihoods and gradients", [value, *gradient], [-loss, *-slope], 1e-7)

    def ours() -> list[float]:
        return [
            maximise(model.likelihood(MassPoints(3)), start, model.exits).value for model, _, start in climbs
        ]

    def theirs() -> list[float]:
        return [peer.maximum(start) for _, peer, start in climbs]

    shortfall = np.max(np.reshape(theirs(), (3, -1)).max(axis=1) - np.reshape(ours(), (3, -1)).max(axis=1))
    if not shortfall <= 1e-6:
        raise DisagreementError(f"BFGS reaches a log-likelihood that is higher by {shortfall:.3g}.")
    return _faster("SciPy BFGS", median_seconds(ours, theirs, rounds=5), 10, len(climbs))


def calibrated_value() -> Row:
    """At the lower end of the set for the benefit elasticity, with no solution kept from an earlier point."""
    bins, level = {"log_benefit": 6, "log_wage": 2, "unemployment": 3}, 0.9
    keywords: dict[str, Any] = {
        "covariates": list(bins),
        "bins": bins,
        "target": "log_benefit",
        "grid": range(5, 51, 5),
    }
    fit = ivdur.bounds(
        samples.sipp(), duration="weeks", event="exit", level=level, bootstrap=500, starts=1, **keywords
    )
    problem, solved = fit._background.problem, fit._solved
    moments, (end, _), model = solved.moments, solved.ends, solved.moments.model
    theta, (u, v) = end.point.theta, moments.noise(problem.drawn_shares)
    at, rho = moments.at(theta), default_rho(len(moments), len(theta))

    def ours() -> float:
        return Calibrated(moments, (u, v), end.target, level=level, kappa=solved.kappa, rho=rho).value(
            theta, at
        )

    def theirs() -> float:
        kept, free = at.t >= -solved.kappa, np.arange(len(theta)) != end.target
        room = moments.root_n * (np.column_stack([model.lower, model.upper]) - theta[:, None])
        noise = (u[:, kept] + v[:, kept] * at.z[kept]) / at.sigma[kept]
        slopes = at.slopes[free][:, kept] / moments.root_n
        return peers.calibrated_critical_value(noise, slopes, room[free].clip(-rho, rho), level)

    require_close("the critical values", ours(), theirs(), 1e-6)
    return _faster("SciPy `linprog`", median_seconds(ours, theirs, rounds=3), 30)


def ridge_regression(n: int = 5000) -> Row:
    """Leave-one-out over ten bandwidths, then fits at n other scores."""
    random = np.random.default_rng(0)
    scores, targets = random.beta(2, 2, (2, n))
    values, ones = np.sin(8 * scores) + random.standard_normal(n), np.ones(n)

    def ours() -> np.ndarray:
        order, fits = np.argsort(scores), np.empty(n)
        by_target = np.argsort(targets)
        found, chosen = ridge.ridge_regression(
            scores[order], values[None, order], ones, ones, targets[by_target]
        )
        fits[by_target] = found[0]
        return np.append(fits, chosen)

    def theirs() -> np.ndarray:
        return np.append(*peers.ridge_regression(scores, values, targets, ridge.BANDWIDTHS))

    require_close("the fits and bandwidths", ours(), theirs(), 1e-6)
    return _faster("direct NumPy sum", median_seconds(ours, theirs, rounds=3), 30)


def run(only: str) -> None:
    rows: dict[str, Callable[[], Row]] = {
        "One log-rank evaluation in a fit, n = 8,000, constant effect": partial(log_rank, None, 10),
        "One log-rank evaluation in a fit, n = 8,000, window": partial(log_rank, 11, 5),
        "One log-rank evaluation that sorts afresh, constant effect": partial(
            log_rank, None, 10, on_grid=True
        ),
        "`rpsftm` with its confidence set, n = 10,000": partial(rpsftm, 10_000, 9),
        "`rpsftm` with its confidence set, n = 100,000": partial(rpsftm, 100_000, 3),
        "`curves`, n = 100,000": partial(curves, 100_000),
        "Illinois first stage, 26 pieces and 5 covariates": first_stage,
        "Three-point mixture, n = 8,000, per start": mixture,
        "One calibrated critical value, SIPP, 500 draws": calibrated_value,
        "Ridge regression with bandwidth choice, n = 5,000": ridge_regression,
    }
    table(
        "Against the peers",
        ["Work", "ivdur", "Peer", "Peer's time", "Ratio", "Target", "Verdict"],
        rows,
        only,
    )
