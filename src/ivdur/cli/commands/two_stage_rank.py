from ivdur.cli.command import Command
from ivdur.cli.flags import HAZARD_REPORTING, READING, Flag

COMMAND = Command(
    name="2slr",
    function="two_stage_rank",
    help="""Two-stage linear rank estimator (Bijwaard and Ridder).

    The effect on the hazard when those offered a treatment may refuse it, and no control can get it.
    """,
    example="ivdur 2slr example.csv --duration weeks --treatment treated --instrument offered "
    "--covariates age,female --censor-time 52 --baseline auto",
    flags={
        "subgroup": Flag(
            "COLUMN[=VALUE]", "Estimate the effect among these people, and the first stage on all controls."
        ),
    },
    library_only=("first_stage",),
    run_flags=HAZARD_REPORTING | READING,
)
