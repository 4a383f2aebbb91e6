"""Which keywords go with which objective."""

from collections.abc import Mapping, Sequence

from ivdur import options
from ivdur.errors import OptionError, option
from ivdur.toolkit.wording import listing

_DURATION = ("duration", "event", "censor_time", "grouped")
_KEYWORDS: dict[str, tuple[str, ...]] = {
    "mph": (*_DURATION, "window", "effect_knots", "baseline", "knots", "heterogeneity", "mass_points"),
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

BINARY = ("probit", "logit", "max_score")
ROUGH = ("quantile", "max_score", "rank_correlation")


def check_keywords(objective: object, keywords: Mapping[str, object]) -> list[str]:
    """Refuse a keyword that the objective would ignore, and return the outcome's columns.

    `keywords` holds None for each one that was left at its default.
    """
    given = [name for name, value in keywords.items() if value is not None]
    own = callable(objective) or (objective == "gmm" and callable(keywords["moments"]))
    if callable(objective):
        cube_root = keywords["smoothness"] == "step" and not keywords["pairs"]
        allowed, subject = _OWN_OBJECTIVE + ("draw_size",) * cube_root, "this function of your own"
    else:
        name = options.choice("objective", objective, tuple(_KEYWORDS))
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
