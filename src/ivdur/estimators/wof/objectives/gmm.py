"""Two-step GMM on weighted moments: those of a linear or exponential mean, or a user's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ivdur.arrays import Floats, moments_of
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import Design
from ivdur.estimators.wof.objectives.supplied import Rows, checked, jacobian, natural_units, parse_initial
from ivdur.estimators.wof.sample import ComplierSample
from ivdur.estimators.wof.search import multistart_newton
from ivdur.estimators.wof.solution import ObjectiveFit, Starts
from ivdur.optimise.newton import Derivatives, Maximum


@dataclass(frozen=True)
class MomentConditions:
    """`by_row` maps standardised parameters, which start at zero, to (n, m). Reported: origin + to_units θ."""

    name: str
    by_row: Callable[[Floats], Floats]
    terms: tuple[str, ...]
    origin: Floats
    to_units: Floats

    @classmethod
    def of_mean(cls, sample: ComplierSample, mean: str, outcome_name: str) -> "MomentConditions":
        """The residual times each regressor, and times the treatment's product with each covariate."""
        design, (centre, spread) = Design.of(sample), moments_of(sample.outcome, sample.weights)
        candidates = np.hstack([design.matrix, design.matrix[:, :1] * design.matrix[:, 1:-1]])
        # An orthonormal basis drops repeated products, and makes the first step two-stage least squares.
        root = np.sqrt(sample.weights / sample.weights.sum())[:, None]
        basis, lengths, _ = np.linalg.svd(candidates * root, full_matrices=False)
        instruments = basis[:, lengths > 1e-8 * lengths[0]] / root
        if mean == "exponential":
            negative = np.zeros(len(sample.columns), dtype=bool)
            negative[sample.position] = sample.outcome < 0
            remedy = f"An exponential mean needs outcomes of zero or more: use {option('moments', 'linear')}."
            sample.columns.refuse(negative, outcome_name, "is negative", remedy)

        def by_row(theta: Floats) -> Floats:
            index = design.matrix @ theta
            if mean == "linear":
                return instruments * ((sample.outcome - centre) / spread - index)[:, None]
            return instruments * (sample.outcome / centre - np.exp(index))[:, None]

        level, unit = (centre, spread) if mean == "linear" else (np.log(centre), 1.0)
        return cls(
            f"{mean} mean", by_row, design.terms, level * np.eye(design.size)[-1], design.to_units * unit
        )

    @classmethod
    def supplied(
        cls, sample: ComplierSample, function: Callable[..., object], initial: Mapping[str, float] | None
    ) -> "MomentConditions":
        (terms, start), rows = parse_initial(initial), Rows.of(sample)

        def as_given(theta: Floats) -> Floats:
            return checked("moments", function(theta, rows), (len(sample), None), "a column for each moment")

        units, at_start = natural_units("moments", as_given, start), as_given(start)
        if at_start.shape[1] < len(terms):
            raise OptionError(
                f"{at_start.shape[1]} moments cannot identify the {len(terms)} parameters in "
                f"{option('initial')}. Add moments."
            )
        sizes = np.sqrt(sample.weights @ at_start**2 / sample.weights.sum())
        sizes[sizes == 0] = 1.0
        return cls(
            "your moments",
            lambda theta: as_given(start + units * theta) / sizes,
            terms,
            start,
            np.diag(units),
        )


def gmm(weights: ComplierWeights, moments: MomentConditions, starts: Starts) -> ObjectiveFit:
    def minimise(under: ComplierWeights, metric: Floats, points: list[Floats]) -> tuple[Maximum, list[str]]:
        shares = under.signed / under.signed.sum()

        def objective(theta: Floats) -> Derivatives:
            mean, slope = (
                shares @ moments.by_row(theta),
                jacobian(lambda at: shares @ moments.by_row(at), theta),
            )
            return Derivatives(-mean @ metric @ mean / 2, -slope.T @ metric @ mean, -slope.T @ metric @ slope)

        return multistart_newton(objective, points, float(np.trace(metric)) * 1e-4, moments.terms, far=1e3)

    def two_steps(under: ComplierWeights, points: list[Floats]) -> tuple[Maximum, Floats, list[str]]:
        count = moments.by_row(points[0]).shape[1]
        first, warnings = minimise(under, np.eye(count), points)
        if count == len(moments.terms):
            return first, np.eye(count), warnings
        variance = under.covariance(moments.by_row(first.parameters) / under.signed.sum())
        if np.linalg.cond(variance) > 1e12:
            raise EstimationError(
                "the moments' variance is singular: some repeat others, or there are too few rows or clusters. "
                "Use fewer moments or covariates."
            )
        metric = np.linalg.inv(variance)
        return minimise(under, metric, [first.parameters])[0], metric, warnings

    best, metric, warnings = two_steps(weights, list(starts.around(np.zeros(len(moments.terms)), 0.3)))
    slope = jacobian(lambda at: weights.signed @ moments.by_row(at), best.parameters)
    response = -moments.to_units @ np.linalg.solve(slope.T @ metric @ slope, slope.T @ metric)
    facts = [("MomentConditions", str(len(metric)))]
    if spare := len(metric) - len(moments.terms):
        p_value = chdtrc(spare, -2 * best.value)
        facts.append(
            ("Hansen's J", f"{-2 * best.value:.2f} on {spare} degrees of freedom, p = {p_value:.3f}")
        )
        if p_value < 0.01:
            warnings.append(
                f"Hansen's test rejects the moments (p = {p_value:.2g}), so the model may not fit."
            )
    return ObjectiveFit(
        title=f"GMM, {moments.name}",
        terms=moments.terms,
        values=moments.origin + moments.to_units @ best.parameters,
        objective_value=2 * best.value if spare else 0.0,
        refit=lambda drawn: (
            moments.origin + moments.to_units @ two_steps(drawn, [best.parameters])[0].parameters
        ),
        influence=moments.by_row(best.parameters) @ response.T,
        facts=tuple(facts),
        warnings=tuple(warnings),
    )
