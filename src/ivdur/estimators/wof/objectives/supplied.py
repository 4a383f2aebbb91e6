"""What a user's own function receives, and the checks on what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ivdur import options
from ivdur.arrays import Bools, Floats
from ivdur.errors import OptionError, option
from ivdur.estimators.wof.design import SHARE_TERM
from ivdur.estimators.wof.sample import ComplierSample

MAX_PARAMETERS = 200


@dataclass(frozen=True)
class Rows:
    """Read-only arrays with one entry per row. With `duration=`, the outcome is the duration."""

    outcome: Floats
    event: Bools
    treatment: Floats
    covariates: Floats  # one more axis, with a column per covariate

    @classmethod
    def of(cls, sample: ComplierSample, selection: Any = slice(None)) -> "Rows":
        views = [getattr(sample, field.name)[selection] for field in fields(cls)]
        for view in views:
            view.flags.writeable = False
        return cls(*views)


def parse_initial(initial: Mapping[str, float] | None) -> tuple[tuple[str, ...], Floats]:
    """The names and starting values of a function's parameters."""
    if not isinstance(initial, Mapping) or not 0 < len(initial) <= MAX_PARAMETERS:
        example = option("initial", {"treatment": 0, "intercept": 0})
        raise OptionError(
            f"your own function needs names and starting values for up to {MAX_PARAMETERS} parameters, "
            f"as in {example}."
        )
    if SHARE_TERM in initial:
        raise OptionError(f"the name {SHARE_TERM!r} in {option('initial')} is taken. Choose another.")
    return tuple(map(str, initial)), np.array([options.number("initial", v) for v in initial.values()])


def checked(keyword: str, returned: object, shape: tuple[int | None, ...], meaning: str) -> Floats:
    """A function's result as floats. A None in `shape` allows any length."""
    try:
        values = np.asarray(returned, dtype=np.float64)
    except (TypeError, ValueError):
        raise OptionError(f"the function in {option(keyword)} must return {meaning}, as an array.") from None
    if values.ndim != len(shape) or any(
        want not in (None, got) for want, got in zip(shape, values.shape, strict=True)
    ):
        raise OptionError(
            f"the function in {option(keyword)} must return {meaning}, not shape {values.shape}."
        )
    return values


def natural_units(keyword: str, by_row: Callable[[Floats], Floats], theta: Floats) -> Floats:
    """For each parameter, a move that changes the rows' values by about a quarter of their size.

    Searches and numerical derivatives work in these units, whatever the user's are.
    """
    with np.errstate(all="ignore"):
        here = by_row(theta)
        if not np.isfinite(here).all():
            raise OptionError(
                f"the function in {option(keyword)} is not finite at {option('initial')}. Start elsewhere."
            )
        size = np.abs(here).mean(axis=0)
        size = np.where(size > 0, size, 1.0)

        def is_small(move: Floats) -> bool:
            return bool(np.max(np.abs(by_row(theta + move) - here).mean(axis=0) / size) < 0.25)

        units = np.ones(len(theta))
        for at, axis in enumerate(np.eye(len(theta))):
            low, high = -40, 40
            while high - low > 1:
                middle = (low + high) // 2
                small = is_small(2.0**middle * axis) and is_small(-(2.0**middle) * axis)
                low, high = (middle, high) if small else (low, middle)
            # A bounded function may never change that much, and one that starts on a step always does.
            units[at] = 2.0**low if -40 < low < 39 else max(abs(theta[at]), 1.0)
    return units


def jacobian(function: Callable[[Floats], Floats], point: Floats, step: float = 1e-5) -> Floats:
    """Central differences, with the parameters along a new last axis."""
    moves = step * np.eye(len(point))
    return np.stack([function(point + move) - function(point - move) for move in moves], axis=-1) / (2 * step)
