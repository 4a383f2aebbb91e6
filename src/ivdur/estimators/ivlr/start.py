"""Where the solver starts, and the yardstick for its steps: a proportional hazard fit on the instrument."""

from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import EstimationError
from ivdur.estimators.ivlr.paths import Paths
from ivdur.optimise.newton import Derivatives, maximise
from ivdur.toolkit.wording import listing


class Start(NamedTuple):
    theta: Floats
    # Its columns are moves of one standard error, were U known to be exponential.
    axes: Floats


def likelihood_start(paths: Paths, compliance: float) -> Start:
    """Intention-to-treat ML, with the effects divided by the offer's effect on the treated share."""
    people, model = paths.people, paths.model
    exits = np.zeros(len(paths.segments.start))
    exits[paths.exit.segment] = people.weights * people.event
    exposure = paths.time_at_risk * people.weights[paths.segments.person]
    total, observed = float(exits.sum()), paths.weighted_sum(exits, paths.offered)

    def profile_likelihood(theta: Floats) -> Derivatives:
        expected = exposure * paths.clock(theta, paths.risk(theta), paths.offered).rate
        shares = expected / expected.sum()
        mean = paths.weighted_sum(shares, paths.offered)
        second = [
            paths.weighted_sum(shares * paths.column(j, paths.offered), paths.offered)
            for j in range(model.size)
        ]
        value = observed @ theta - total * np.log(expected.sum())
        return Derivatives(value, observed - total * mean, total * (np.outer(mean, mean) - second))

    best = maximise(profile_likelihood, np.zeros(model.size), total)
    curvature, axes = np.linalg.eigh(-best.hessian)
    if not best.converged or np.abs(best.step).max() > 1e-2 or curvature[0] < 1e-10 * total:
        raise EstimationError(
            f"the data do not determine {listing(model.involved(axes[:, 0]))}. This happens when a group has no "
            "exits, or when a column repeats other columns or the passing of time. Leave it out, or merge groups."
        )
    scale = np.ones(model.size)
    scale[: model.effects] = 1 / np.copysign(max(abs(compliance), 0.1), compliance)
    return Start(best.parameters * scale, scale[:, None] * axes / np.sqrt(curvature))
