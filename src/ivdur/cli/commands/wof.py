from ivdur.cli.command import Command
from ivdur.cli.flags import HAZARD_REPORTING, READING, Flag, number, whole

COMMAND = Command(
    name="wof",
    function="wof",
    help="""Weighted objective function IV (Woutersen).

    Fits a hazard model, or a regression of another outcome, to the compliers: those who take the
    treatment if and only if it is offered. Controls may be treated too.
    """,
    example="ivdur wof example.csv --duration weeks --treatment treated --instrument offered "
    "--covariates age,female --censor-time 52 --baseline auto",
    flags={
        "objective": Flag(
            "KIND", "mph, cox, least_squares, probit, logit, quantile, max_score, gmm or rank_correlation."
        ),
        "outcome": Flag("COLUMN[=VALUE]", "The outcome, for every objective but mph and cox."),
        "propensity": Flag("constant|cells|logit", "How the probability of the offer is estimated."),
        "propensity_covariates": Flag(
            "LIST|FORMULA", "What the cells or the logit are built on. Without it: the covariates."
        ),
        "strata": Flag(
            "COLUMN", "Randomisation strata. Each gets its own probability of the offer, and an indicator."
        ),
        "quantile": Flag("NUMBER", "For quantile: which one.", number),
        "normalise": Flag(
            "COVARIATE",
            "For max_score and rank_correlation: the covariate whose coefficient is +1 or -1. Without it: "
            "the one with most values.",
        ),
        "moments": Flag("linear|exponential", "For gmm: the form of the outcome's mean."),
        "starts": Flag("N", "Starting values tried, and again for each added mass point.", whole),
        "interval": Flag(
            "wald|bootstrap", "Without it: wald, but bootstrap for quantile, max_score and rank_correlation."
        ),
        "draw_size": Flag("N", "For max_score: people per bootstrap draw. Without it: n^(3/4).", whole),
    },
    library_only=("initial", "pairs", "smoothness"),
    run_flags=HAZARD_REPORTING | READING,
)
