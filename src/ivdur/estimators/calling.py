"""What happens around every call of an estimator."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from ivdur.errors import KeywordError, option
from ivdur.results.base import Result
from ivdur.toolkit.keywords import why_not
from ivdur.toolkit.logs import LOGGER

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result", bound=Result)


def public_estimator(estimator: Callable[_Keywords, _Result]) -> Callable[_Keywords, _Result]:
    """Refuse another estimator's keyword with the reason, and log the warnings. An inner fit logs nothing."""

    @functools.wraps(estimator)
    def called(*arguments: _Keywords.args, **keywords: _Keywords.kwargs) -> _Result:
        for keyword in keywords:
            if reason := why_not(estimator.__name__, keyword):
                raise KeywordError(f"{option(keyword)} does not apply here: {reason}")
        result = estimator(*arguments, **keywords)
        for warning in dict.fromkeys(result.warnings):
            LOGGER.warning("%s warning: %s", estimator.__name__, warning, stacklevel=2)
        return result

    return called
