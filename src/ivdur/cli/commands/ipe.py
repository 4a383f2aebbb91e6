from ivdur.cli.command import Command
from ivdur.cli.flags import READING, TRIAL, TRIAL_REPORTING, Flag

COMMAND = Command(
    name="ipe",
    function="ipe",
    help="""Iterative parameter estimation (Branson and Whitehead).

    The model of rpsftm, with a parametric regression in place of the log-rank test. A positive psi shortens
    spells. Give --treatment, --switch-time or --exposure.
    """,
    example="ivdur ipe example.csv --duration weeks --treatment treated --instrument offered --censor-time 52",
    flags=TRIAL
    | {
        "distribution": Flag("KIND", "Of the regression: weibull, exponential, loglogistic or lognormal."),
        "interval": Flag(
            "KIND", "itt, which keeps the intention-to-treat p-value, inverted, wald or bootstrap."
        ),
    },
    run_flags=TRIAL_REPORTING | READING,
)
