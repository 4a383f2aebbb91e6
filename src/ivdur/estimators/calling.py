"""What happens around every call of an estimator."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from ivdur.results.base import Result
from ivdur.toolkit.logs import LOGGER

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result", bound=Result)


def logs_warnings(estimator: Callable[_Keywords, _Result]) -> Callable[_Keywords, _Result]:
    """For the public functions only, so that an inner fit or a draw logs nothing."""

    @functools.wraps(estimator)
    def logging_estimator(*arguments: _Keywords.args, **keywords: _Keywords.kwargs) -> _Result:
        result = estimator(*arguments, **keywords)
        for warning in dict.fromkeys(result.warnings):
            LOGGER.warning("%s warning: %s", estimator.__name__, warning, stacklevel=2)
        return result

    return logging_estimator
