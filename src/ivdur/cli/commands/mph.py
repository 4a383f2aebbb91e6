from ivdur.cli.command import Command
from ivdur.cli.flags import HAZARD_REPORTING, READING, ColumnList, Flag

COMMAND = Command(
    name="mph",
    function="mph",
    help="""Mixed proportional hazard model, by maximum likelihood.

    It takes the treatment as given, so it is biased if people select into it. Pass the randomised arm
    as --treatment for the intention-to-treat effect.
    """,
    example="ivdur mph example.csv --duration weeks --treatment offered --covariates age,female "
    "--censor-time 52 --baseline auto",
    flags={
        "treatment": Flag(
            "COLUMN[=VALUE]",
            "1 for the treated. Several, separated by commas, get one effect each.",
            ColumnList,
        ),
        "strata": Flag("COLUMN", "Each value of this column gets a baseline hazard of its own."),
        "variance": Flag(
            "KIND", "hessian, outer_product or sandwich. Without it: hessian, or with --cluster sandwich."
        ),
        "interval": Flag("wald|bootstrap", "The kind of confidence interval."),
    },
    run_flags=HAZARD_REPORTING | READING,
)
