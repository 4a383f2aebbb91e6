"""Whether mass points stand in for a baseline of the wrong shape.

A mixture can bend the hazard of survivors into any falling curve, and inflates every coefficient as it does.
Its residuals then look right, so no score test sees it. A smooth baseline that fits as well with far fewer
parameters, and gives other coefficients, does.
"""

import numpy as np
from scipy.special import chdtrc

from ivdur.errors import EstimationError
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.power_variance import PowerVariance
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.score_tests import Statistic
from ivdur.hazard.selection import aic, likelihood_unit, smoothest_spline


def against_smooth_model(problem: HazardProblem, fit: HazardFit) -> Statistic:
    """Compare the best-determined coefficient with that of a spline with gamma V, if this has the lower AIC.

    The two estimates are taken as independent, which overstates the variance of their difference.
    """
    spline = smoothest_spline(fit.model)
    if fit.points < 2 or not fit.regressors or spline.size < 2 or spline.knots[0] == 0:
        return Statistic()
    try:
        plain = problem.plain(fit.model.with_baseline(spline))
        smooth = problem.with_variance(plain, PowerVariance())
    except EstimationError:
        return Statistic()
    unit = likelihood_unit(problem, plain)
    if not smooth.maximum.converged or aic(smooth, unit) >= aic(fit, unit):
        return Statistic()
    own, other = problem.coefficients(fit), problem.coefficients(smooth)
    at = int(np.abs(other.values / other.errors).argmax())
    value = float((own.values[at] - other.values[at]) ** 2 / (own.errors[at] ** 2 + other.errors[at] ** 2))
    return Statistic(value, float(chdtrc(1, value)))
