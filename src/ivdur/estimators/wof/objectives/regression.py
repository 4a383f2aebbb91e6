"""Weighted least squares, probit and logit."""

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import Design
from ivdur.estimators.wof.search import multistart_newton, no_optimum
from ivdur.estimators.wof.solution import ObjectiveFit, Starts
from ivdur.optimise.binary import BinaryLikelihood


def least_squares(weights: ComplierWeights) -> ObjectiveFit:
    design, outcome = Design.of(weights.sample), weights.sample.outcome

    def bread(signed: Floats) -> Floats:
        curvature, axes = np.linalg.eigh((design.matrix.T * signed) @ design.matrix)
        if curvature[0] <= 1e-12 * curvature[-1]:
            raise no_optimum(axes[:, 0], design.terms)
        return (axes / curvature) @ axes.T

    def solve(signed: Floats) -> Floats:
        level = outcome.mean()  # taken out first, so that a large mean costs no digits
        theta = bread(signed) @ ((signed * (outcome - level)) @ design.matrix)
        theta[-1] += level
        return theta

    theta = solve(weights.signed)
    residuals = outcome - design.matrix @ theta
    return ObjectiveFit(
        title="least squares",
        terms=design.terms,
        values=design.to_units @ theta,
        objective_value=-float(weights.signed @ residuals**2),
        refit=lambda drawn: design.to_units @ solve(drawn.signed),
        influence=(residuals[:, None] * design.matrix) @ (design.to_units @ bread(weights.signed)).T,
    )


def binary_response(weights: ComplierWeights, link: str, starts: Starts) -> ObjectiveFit:
    design, people = Design.of(weights.sample), float(weights.case.sum())

    def likelihood(under: ComplierWeights) -> BinaryLikelihood:
        return BinaryLikelihood(link, design.matrix, weights.sample.outcome, under.signed)

    first = np.zeros(design.size)
    best, warnings = multistart_newton(likelihood(weights), starts.around(first, 0.5), people, design.terms)

    def refit(drawn: ComplierWeights) -> Floats:
        return (
            design.to_units
            @ multistart_newton(likelihood(drawn), [best.parameters], people, design.terms)[0].parameters
        )

    return ObjectiveFit(
        title=f"{link} likelihood",
        terms=design.terms,
        values=design.to_units @ best.parameters,
        objective_value=best.value,
        refit=refit,
        influence=likelihood(weights).scores(best.parameters)
        @ np.linalg.solve(-best.hessian, design.to_units.T),
        warnings=tuple(warnings),
    )
