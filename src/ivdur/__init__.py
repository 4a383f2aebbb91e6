"""Instrumental-variable estimators for censored durations.

The names exported here and in `ivdur.toolkit` are the public interface; every other submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ivdur.errors import DataError, EstimationError, IvdurError, OptionError

if TYPE_CHECKING:
    from ivdur.comparison.compare import compare
    from ivdur.data.files import read
    from ivdur.data.simulation import simulate
    from ivdur.estimators.bounds.estimator import bounds
    from ivdur.estimators.curves.estimator import curves
    from ivdur.estimators.ipe.estimator import ipe
    from ivdur.estimators.ivlr.estimator import ivlr
    from ivdur.estimators.late.estimator import late
    from ivdur.estimators.mph.estimator import mph
    from ivdur.estimators.rpsftm.estimator import rpsftm
    from ivdur.estimators.two_stage_rank.estimator import two_stage_rank
    from ivdur.estimators.wof.estimator import wof
    from ivdur.results.base import Result

__version__ = "0.1.0"

# Imported on first use, so that `ivdur --help` does not wait for pandas, numba or Matplotlib.
_HOMES = {
    "Result": "ivdur.results.base",
    "bounds": "ivdur.estimators.bounds.estimator",
    "compare": "ivdur.comparison.compare",
    "curves": "ivdur.estimators.curves.estimator",
    "ipe": "ivdur.estimators.ipe.estimator",
    "ivlr": "ivdur.estimators.ivlr.estimator",
    "late": "ivdur.estimators.late.estimator",
    "mph": "ivdur.estimators.mph.estimator",
    "read": "ivdur.data.files.reader",
    "rpsftm": "ivdur.estimators.rpsftm.estimator",
    "simulate": "ivdur.data.simulation",
    "two_stage_rank": "ivdur.estimators.two_stage_rank.estimator",
    "wof": "ivdur.estimators.wof.estimator",
}

__all__ = [
    "DataError",
    "EstimationError",
    "IvdurError",
    "OptionError",
    "Result",
    "bounds",
    "compare",
    "curves",
    "ipe",
    "ivlr",
    "late",
    "mph",
    "read",
    "rpsftm",
    "simulate",
    "two_stage_rank",
    "wof",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ivdur' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
