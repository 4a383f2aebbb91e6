"""A fit's warnings also go to the `ivdur` logger, since whoever calls `tidy()` would not see them."""

import functools
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, ParamSpec, TypeVar

if TYPE_CHECKING:
    from ivdur.results import Result

# It has no handler on purpose: Python then prints its warnings on standard error.
LOGGER = logging.getLogger("ivdur")

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result", bound="Result")


def logs_warnings(estimator: Callable[_Keywords, _Result]) -> Callable[_Keywords, _Result]:
    """For the public functions only, so that an inner fit or a draw logs nothing."""

    @functools.wraps(estimator)
    def logging_estimator(*arguments: _Keywords.args, **keywords: _Keywords.kwargs) -> _Result:
        result = estimator(*arguments, **keywords)
        for warning in dict.fromkeys(result.warnings):
            LOGGER.warning("%s warning: %s", estimator.__name__, warning, stacklevel=2)
        return result

    return logging_estimator


@contextmanager
def diverted(handler: logging.Handler) -> Iterator[None]:
    """Send the warnings to this handler alone."""
    LOGGER.addHandler(handler)
    before, LOGGER.propagate = LOGGER.propagate, False
    try:
        yield
    finally:
        LOGGER.propagate = before
        LOGGER.removeHandler(handler)
