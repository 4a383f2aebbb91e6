"""Searches from several starts, for objectives that negative weights may leave unbounded."""

from collections.abc import Iterable, Sequence

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import EstimationError
from ivdur.optimise.nelder_mead import Rough, nelder_mead, unbounded_direction
from ivdur.optimise.newton import FAR, Maximum, Objective, is_strict_maximum, maximise_within
from ivdur.toolkit.wording import listing


def multistart_newton(
    objective: Objective, starts: Iterable[Floats], scale: float, terms: Sequence[str], *, far: float = FAR
) -> tuple[Maximum, list[str]]:
    """The best finite maximum, and warnings about the starts that ended elsewhere."""
    runs = [maximise_within(objective, start, scale, far=far) for start in starts]
    maxima = [run for run in runs if is_strict_maximum(run)]
    if not maxima:
        first = runs[0]
        flat = first.converged and np.abs(first.step).max() <= 1e-2
        raise no_optimum(np.linalg.eigh(-first.hessian)[1][:, 0] if flat else first.step, terms)
    top = max(maximum.value for maximum in maxima)
    best = next(maximum for maximum in maxima if maximum.value >= top - 1e-10 * scale)
    warnings = divergence_warnings(len(runs) - len(maxima), len(runs))
    if others := sum(np.abs(maximum.parameters - best.parameters).max() > 1e-3 for maximum in maxima):
        warnings.append(
            f"{others} of {len(runs)} starts ended at another local optimum. The best one is reported, and "
            "its intervals take no account of the others."
        )
    return best, warnings


def divergence_warnings(diverged: int, runs: int) -> list[str]:
    if not diverged:
        return []
    return [
        f"{diverged} of {runs} starts diverged: with negative weights the objective can improve without bound. "
        "The estimates are the best finite optimum found."
    ]


def no_optimum(direction: Floats, terms: Sequence[str]) -> EstimationError:
    size = np.abs(np.nan_to_num(direction))
    involved = [repr(term) for term, move in zip(terms, size, strict=True) if move >= 0.2 * size.max()]
    return EstimationError(
        f"the search diverged: the weighted objective has no optimum at finite values of {listing(involved)}. "
        "This happens where the negative weights of non-compliers outweigh the rest, or where the data hold no "
        "contrast. Use fewer terms, merge small groups, or look for outliers among the non-compliers."
    )


def multistart_nelder_mead(
    objective: Rough, starts: Iterable[Floats], tolerance: float, terms: Sequence[str]
) -> tuple[Floats, float, list[str]]:
    """The best finite optimum, its value, and warnings about the starts that diverged."""
    runs = [(start, *nelder_mead(objective, start, tolerance)) for start in starts]
    directions = [unbounded_direction(objective, start, point) for start, point, _ in runs]
    finite = [run for run, direction in zip(runs, directions, strict=True) if direction is None]
    if not finite:
        raise no_optimum(next(direction for direction in directions if direction is not None), terms)
    _, point, value = max(finite, key=lambda run: run[2])
    return point, value, divergence_warnings(len(runs) - len(finite), len(runs))
