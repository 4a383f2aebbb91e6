"""Checks that turn loosely typed keywords into strict values."""

import math
from collections.abc import Iterable
from itertools import pairwise
from numbers import Real
from typing import Any, get_args

import numpy as np

from ivdur.errors import OptionError, option
from ivdur.toolkit.wording import did_you_mean


def choice(keyword: str, value: object, words: Any) -> str:
    """`words` is a `Literal` type, or a sequence."""
    allowed = get_args(words) or words
    if not isinstance(value, str) or value not in allowed:
        raise OptionError(f"{option(keyword)} cannot be {value!r}. {did_you_mean(str(value), allowed)}")
    return value


def number(keyword: str, value: object, *, above: float = -math.inf, below: float = math.inf) -> float:
    """A finite number strictly between the limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        limits = [f" {side} {at:g}" for side, at in (("above", above), ("below", below)) if math.isfinite(at)]
        raise OptionError(f"{option(keyword)} must be a finite number{' and'.join(limits)}, not {value!r}.")
    return float(value)


def whole(keyword: str, value: object, *, least: int = 0, most: int = 2**63) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most:
        exact = int(value)  # type: ignore[call-overload]
        if exact == value:
            return exact
    limits = f"of {least:,} or more" if most == 2**63 else f"from {least:,} to {most:,}"
    raise OptionError(f"{option(keyword)} must be a whole number {limits}, not {value!r}.")


def confidence_level(value: object) -> float:
    if isinstance(value, Real) and 1 < float(value) < 100:
        meant = max(float(value), 100 - float(value)) / 100
        raise OptionError(
            f"{option('level')} must be a finite number above 0 and below 1, not {value!r}. "
            f"For {meant * 100:g}% intervals, use {option('level', round(meant, 6))}."
        )
    return number("level", value, above=0, below=1)


def level_warnings(level: float) -> list[str]:
    """A level this low is most likely the size of a test."""
    if level > 0.2:
        return []
    return [
        f"{option('level', level)} gives intervals that hold the truth in only {level * 100:g}% of samples. "
        f"For a test of that size, use {option('level', round(1 - level, 6))}."
    ]


def increasing(keyword: str, values: object, *, above: float = 0.0) -> tuple[float, ...]:
    """Strictly increasing numbers, such as knots. A single number is a list of one."""
    if values is None:
        return ()
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    points = tuple(number(keyword, value, above=above) for value in listed)
    if any(later <= earlier for earlier, later in pairwise(points)):
        raise OptionError(f"{option(keyword)} must increase, without repeats, but is {list(points)}.")
    return points


def numbers(keyword: str, values: object, *, above: float = -math.inf, below: float = math.inf) -> Any:
    """An array of finite numbers, in the order given. A single number is a list of one."""
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return np.array([number(keyword, value, above=above, below=below) for value in listed], dtype=float)


def switch(keyword: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise OptionError(f"{option(keyword)} must be True or False, not {value!r}.")
    return bool(value)
