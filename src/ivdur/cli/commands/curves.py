from ivdur.cli.command import Command
from ivdur.cli.flags import Flag

COMMAND = Command(
    name="curves",
    function="curves",
    help="""Compliers' durations with and without treatment, with no model for the hazard.

    It gives the effect on the restricted mean, which is the average time spent in the spell up to a horizon.
    People may take or refuse the treatment in both arms. --plot draws the curves.
    """,
    example="ivdur curves example.csv --duration weeks --treatment treated --instrument offered --censor-time 52",
    flags={
        "competing": Flag("COLUMN[=VALUE,...]", "Marks exits of other kinds than the event."),
        "covariates": Flag("LIST|FORMULA", "Give these if the offer is random only given them."),
        "strata": Flag("COLUMN", "Randomisation strata. Each gets its own probability of the offer."),
        "check": Flag(None, "Skip the tests of whether a curve falls and whether censoring is selective."),
    },
)
