"""The estimators that an experiment can name, known from their signatures without importing them."""

from dataclasses import dataclass
from functools import cache

from ivdur.toolkit.signatures import ESTIMATORS, keywords_of, module_of

# Its draws calibrate a critical value inside the fit, so they cannot be made apart from it.
_UNBATCHED = ("bounds",)
_SET_BY_THE_PIPELINE = ("cores", "first_stage")


@dataclass(frozen=True)
class Method:
    function: str
    module: str
    keywords: tuple[str, ...]
    required: tuple[str, ...]
    has_first_stage: bool
    batches_draws: bool


@cache
def method(name: str) -> Method:
    function = ESTIMATORS[name]
    signature = keywords_of(function)
    return Method(
        function=function,
        module=module_of(function),
        keywords=tuple(k.name for k in signature if k.name not in _SET_BY_THE_PIPELINE),
        required=tuple(k.name for k in signature if k.required),
        has_first_stage=any(k.name == "first_stage" for k in signature),
        batches_draws=name not in _UNBATCHED,
    )


def source_keywords(function: str) -> list[str]:
    """Of `read` or `simulate`."""
    return [keyword.name for keyword in keywords_of(function)]
