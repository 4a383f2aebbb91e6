"""What happens around every call of an estimator."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar, cast

from ivdur.data.preparing import prepare
from ivdur.errors import KeywordError, option
from ivdur.results.base import Result
from ivdur.toolkit._notices import stage
from ivdur.toolkit.keywords import why_not
from ivdur.toolkit.logs import LOGGER

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result", bound=Result)


def public_estimator(estimator: Callable[_Keywords, _Result]) -> Callable[_Keywords, _Result]:
    """Refuse another estimator's keyword with the reason, prepare the data, and log the warnings.

    The keywords `where`, `origin` and `unit` are used up here. An inner fit logs nothing.
    """

    @functools.wraps(estimator)
    def called(*arguments: Any, **keywords: Any) -> _Result:
        for keyword in keywords:
            if reason := why_not(estimator.__name__, keyword):
                raise KeywordError(f"{option(keyword)} does not apply here: {reason}")
        data, *rest = arguments or [keywords.pop("data", None)]
        ready = prepare(data, keywords)
        stage(len(ready.data), f"checking {len(ready.data):,} rows")
        result = cast(Callable[..., _Result], estimator)(ready.data, *rest, **ready.keywords)
        if ready.facts:
            result = replace(result, facts=(*ready.facts, *result.facts))
        for warning in dict.fromkeys(result.warnings):
            LOGGER.warning("%s warning: %s", estimator.__name__, warning, stacklevel=2)
        return result

    return called
