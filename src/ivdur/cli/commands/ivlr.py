from ivdur.cli.command import Command
from ivdur.cli.flags import Flag, whole

COMMAND = Command(
    name="ivlr",
    function="ivlr",
    help="""Instrumental variable linear rank estimator (Bijwaard).

    The effects, covariate coefficients and baseline together, with non-compliance in both arms. With --id and
    --start, the treatment, instrument and covariates may change during a spell.

    An estimate is no log hazard ratio: it is the log of the factor by which its term speeds up time. For a
    hazard ratio, use 2slr or wof.
    """,
    example="ivdur ivlr example.csv --duration weeks --treatment treated --instrument offered "
    "--covariates age,female --censor-time 52",
    flags={
        "recensor_bound": Flag(
            "pointwise|whole_spell",
            "Recensor for the slower treatment at each moment or, where it is settled at the start, over the "
            "whole spell.",
        ),
        "interval_weights": Flag(
            "instrument|received",
            "What places the intervals on the transformed scale. The paper's 'received' is invalid if "
            "compliance is selective.",
        ),
        "efficient": Flag(
            "one_step|direct", "Go on to the efficient estimate, by one step or by minimisation."
        ),
        "series_order": Flag("N", "Order of the Laguerre series for the optimal weights.", whole),
        "variance": Flag("sandwich|series", "Take the slopes from secants, or from the fitted densities."),
        "solver": Flag("powell|anneal", "How the search finishes."),
        "starts": Flag("N", "Starting values to try until one leads to a root.", whole),
    },
)
