"""Why an estimator lacks a keyword that describes the data or the model for others."""

_WHOLE_SPELLS = (
    "late compares outcomes that are fully observed, and models no duration. Use wof, 2slr or ivlr."
)
_CELLS = "bounds has no treatment: it bounds the coefficients of covariates that are fixed at the start."
_SETTLED = (
    "wof weights people by whether they took the treatment, which must be settled at the offer, and needs a row "
    "per person. Use 2slr or ivlr."
)
_LIKELIHOOD = (
    "a likelihood needs no censoring time for those who exit, so nothing is recensored. Leave it out."
)
_NO_RANKS = "bounds transforms no durations, so nothing is recensored. Leave it out."
_FREE = "ivlr leaves the distribution of the transformed duration free. Its baseline is set by knots."
_NO_OFFER = "mph takes the treatment as given. For the effect of the offer, give that as the treatment."

_PERIODS = ("id", "start", "complete_paths")
_RECENSORING = ("censoring", "recensor", "recensor_at", "covariate_range")
_TIMING = ("window", "effect_knots")
_SHAPE = ("baseline", "heterogeneity", "mass_points", "check")

# In the order of the table in docs/interface.md.
SHARED_KEYWORDS = (
    *("duration", "event", "censor_time", "grouped", "entry", "treatment", "instrument", "switch_time"),
    *_PERIODS,
    *_TIMING,
    *("covariates", "knots"),
    *_SHAPE,
    *_RECENSORING,
    *("strata", "weights", "cluster", "where", "origin", "unit"),
)


def _of_trials(name: str) -> dict[tuple[str, ...], str]:
    return {
        ("entry",): (
            f"{name}'s clock starts at randomisation. Subtract the entry from the duration, the censoring time and "
            "the switch time, or use 2slr."
        ),
        (*_PERIODS, "covariate_range"): (
            f"{name} needs a row per person. Give the change of treatment as switch_time or exposure, or use ivlr."
        ),
        ("effect_knots", "knots", *_SHAPE): (
            f"{name} stretches time by one factor, and has no model of the hazard. Use 2slr or ivlr."
        ),
    }


_REASONS: dict[str, dict[tuple[str, ...], str]] = {
    "mph": {("instrument",): _NO_OFFER, _RECENSORING: _LIKELIHOOD},
    "two_stage_rank": {},
    "rpsftm": _of_trials("rpsftm"),
    "ipe": _of_trials("ipe")
    | {("grouped",): "ipe's regression takes the durations as exact. If the periods are long, use rpsftm."},
    "ivlr": {
        ("entry",): (
            "ivlr needs the transformed duration to be independent of the covariates, and among those who last "
            "until a later entry it is not. Use 2slr or wof."
        ),
        _SHAPE: _FREE,
    },
    "wof": {("switch_time", *_PERIODS): _SETTLED, _RECENSORING: _LIKELIHOOD},
    "curves": {
        ("switch_time", *_PERIODS): (
            "curves sorts people by whether they took the treatment, which must be settled at the offer, and needs "
            "a row per person. Use 2slr or ivlr."
        ),
        (*_TIMING, "knots", "baseline", "heterogeneity", "mass_points"): (
            "curves has no model of the hazard or the effect. Its at() gives the effect at any time."
        ),
        _RECENSORING: "curves transforms no durations, so nothing is recensored. Leave it out.",
    },
    "bounds": {
        ("treatment", "instrument", "switch_time", *_PERIODS, *_TIMING): _CELLS,
        ("entry",): "the inequalities hold for spells that are observed from their start. Use mph.",
        (
            "heterogeneity",
            "mass_points",
            "check",
        ): "bounds assumes gamma heterogeneity, and an empty set is its check.",
        _RECENSORING: _NO_RANKS,
        ("strata",): "bounds has one baseline for all cells. Add the column to the covariates.",
    },
    "late": {
        ("strata",): "late estimates within each value of market. Use that.",
        (
            "duration",
            "event",
            "censor_time",
            "grouped",
            "entry",
            "switch_time",
            "origin",
            "unit",
        ): _WHOLE_SPELLS,
        (*_PERIODS, *_TIMING, "knots", *_SHAPE, *_RECENSORING): _WHOLE_SPELLS,
    },
}


def why_not(function: str, keyword: str) -> str | None:
    """Explain why an estimator does not take one of the `SHARED_KEYWORDS`.

    Returns:
        The reason and a way out, or None if it takes the keyword or the keyword is not shared.

    Examples:
        >>> why_not("bounds", "entry")
        'the inequalities hold for spells that are observed from their start. Use mph.'
    """
    return next(
        (reason for keywords, reason in _REASONS.get(function, {}).items() if keyword in keywords), None
    )
