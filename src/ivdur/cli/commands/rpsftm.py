from ivdur.cli.command import Command
from ivdur.cli.flags import READING, TRIAL, TRIAL_REPORTING, Flag

COMMAND = Command(
    name="rpsftm",
    function="rpsftm",
    help="""Rank preserving structural failure time model (Robins and Tsiatis).

    Time spent treated counts exp(psi) times, so a positive psi shortens spells. People may switch in both
    arms. Give --treatment, --switch-time or --exposure.
    """,
    example="ivdur rpsftm example.csv --duration weeks --treatment treated --instrument offered "
    "--censor-time 52",
    flags=TRIAL
    | {
        "test": Flag(
            "KIND", "What compares the arms: logrank, cox, weibull, exponential, loglogistic or lognormal."
        )
    },
    run_flags=TRIAL_REPORTING | READING,
)
