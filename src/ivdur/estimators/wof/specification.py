"""Which keywords go with which objective."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields

import pandas as pd

from ivdur import options
from ivdur.data.covariates import Covariates
from ivdur.errors import OptionError, option
from ivdur.inference.bootstrap import Inference
from ivdur.toolkit.choices import Grouped, ObjectiveName, PropensityKind, Smoothness, WaldOrBootstrap
from ivdur.toolkit.wording import listing

DEFAULT_DRAWS = 399

_DURATION = ("duration", "event", "censor_time", "grouped")
_KEYWORDS: dict[str, tuple[str, ...]] = {
    "mph": (
        *_DURATION,
        "entry",
        "window",
        "effect_knots",
        "baseline",
        "knots",
        "heterogeneity",
        "mass_points",
    ),
    "cox": (*_DURATION, "entry"),
    "least_squares": ("outcome",),
    "probit": ("outcome",),
    "logit": ("outcome",),
    "quantile": ("outcome", "quantile"),
    "max_score": ("outcome", "normalise", "draw_size"),
    "gmm": ("outcome", "moments"),
    "rank_correlation": ("outcome", *_DURATION, "normalise"),
}
_OWN_MOMENTS = ("outcome", *_DURATION, "moments", "initial")
_OWN_OBJECTIVE = ("outcome", *_DURATION, "initial", "pairs", "smoothness")

_BINARY = ("probit", "logit", "max_score")
_ROUGH = ("quantile", "max_score", "rank_correlation")


@dataclass(frozen=True, kw_only=True)
class WeightedModel:
    """The objective, and the keywords that only some objectives take, with `ivdur.wof`'s defaults."""

    objective: ObjectiveName | Callable[..., object]
    duration: str | None = None
    event: str | None = None
    outcome: str | Sequence[str] | None = None
    censor_time: float | str | None = None
    entry: str | None = None
    window: float | None = None
    effect_knots: Sequence[float] | None = None
    baseline: str = "step"
    knots: Sequence[float] | str | None = None
    heterogeneity: str = "mass_points"
    mass_points: int | str = 1
    grouped: Grouped | None = None
    quantile: float = 0.5
    normalise: str | None = None
    moments: str | Callable[..., object] = "linear"
    initial: Mapping[str, float] | None = None
    pairs: bool = False
    smoothness: str = "smooth"
    draw_size: int | None = None

    def __post_init__(self) -> None:
        options.number("quantile", self.quantile, above=0, below=1)
        options.choice("smoothness", self.smoothness, Smoothness)

    @property
    def smooth(self) -> bool:
        return self.smoothness == "smooth" and self.objective not in _ROUGH

    @property
    def binary_outcome(self) -> bool:
        return self.objective in _BINARY

    def outcome_columns(self) -> list[str]:
        changed = {}
        for field in fields(self)[1:]:
            value = getattr(self, field.name)
            changed[field.name] = None if field.default is not None and value == field.default else value
        return _check_keywords(self.objective, changed)


def _check_keywords(objective: object, keywords: Mapping[str, object]) -> list[str]:
    """Refuse a keyword that the objective would ignore, and return the outcome's columns.

    `keywords` holds None for each one that was left at its default.
    """
    given = [name for name, value in keywords.items() if value is not None]
    own = callable(objective) or (objective == "gmm" and callable(keywords["moments"]))
    if callable(objective):
        cube_root = keywords["smoothness"] == "step" and not keywords["pairs"]
        allowed: tuple[str, ...] = (*_OWN_OBJECTIVE, "draw_size") if cube_root else _OWN_OBJECTIVE
        subject = "this function of your own"
    else:
        name = options.choice("objective", objective, ObjectiveName)
        allowed, subject = _OWN_MOMENTS if own else _KEYWORDS[name], option("objective", name)
    for keyword in given:
        if keyword not in allowed:
            homes = [option("objective", name) for name, known in _KEYWORDS.items() if keyword in known]
            remedy = f"It goes with {listing(homes)}." if homes else "Leave it out."
            raise OptionError(f"{option(keyword)} does not apply to {subject}. {remedy}")
    responses = [keyword for keyword in ("duration", "outcome") if keyword in allowed]
    if sum(keyword in given for keyword in responses) != 1:
        either = " or ".join(map(option, responses))
        raise OptionError(f"{subject} needs {either}{', but not both' * (len(responses) > 1)}.")
    outcome = keywords["outcome"]
    if outcome is None:
        return []
    if stray := [option(keyword) for keyword in _DURATION if keyword in given]:
        raise OptionError(
            f"{listing(stray)} can go with {option('duration')} only, not with {option('outcome')}."
        )
    if isinstance(outcome, str):
        return [outcome]
    if own and isinstance(outcome, Sequence) and outcome and all(isinstance(name, str) for name in outcome):
        return list(outcome)
    raise OptionError(f"{option('outcome')} takes the name of a column. Only your own function takes a list.")


def parse_inference(
    smooth: bool,
    interval: str | None,
    level: float,
    bootstrap: int | range | None,
    seed: int,
    cores: int | None,
) -> Inference:
    if not smooth and interval == "wald":
        raise OptionError(
            f"this objective is not smooth, so it has no sandwich variance. Use {option('interval', 'bootstrap')}."
        )
    default = "wald" if smooth else "none" if bootstrap == 0 else "bootstrap"
    return Inference.parse(
        interval=default if interval is None else options.choice("interval", interval, WaldOrBootstrap),
        allowed=("wald", "bootstrap", "none"),
        level=level,
        bootstrap=bootstrap,
        seed=seed,
        cores=cores,
        default_draws=DEFAULT_DRAWS,
    )


def parse_conditioning(
    data: pd.DataFrame,
    propensity: str,
    spec: str | Sequence[str] | None,
    covariates: Covariates,
    strata: str | None,
) -> Covariates:
    """The W of P(R=1|W), apart from the strata."""
    if options.choice("propensity", propensity, PropensityKind) == "constant":
        if spec is not None:
            raise OptionError(
                f"{option('propensity_covariates')} needs {option('propensity', 'cells')} or "
                f"{option('propensity', 'logit')}."
            )
        return Covariates()
    conditioning = covariates if spec is None else Covariates.parse(data, spec)
    if not conditioning.columns and strata is None:
        raise OptionError(
            f"{option('propensity', propensity)} needs {option('covariates')} or {option('propensity_covariates')}."
        )
    return conditioning
