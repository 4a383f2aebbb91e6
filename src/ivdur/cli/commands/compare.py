from ivdur.cli.command import Command
from ivdur.cli.flags import READING, REPORTING, Flag

COMMAND = Command(
    name="compare",
    function="compare",
    help="""Start here: describe the experiment, and run every estimator that suits it.

    It prints one table, with each scale apart, and says why it left an estimator out. --output report.html
    writes a page with the curves, a forest plot, the failed checks and what was found and assumed.
    """,
    example="ivdur compare example.csv --duration weeks --treatment treated --instrument offered "
    "--covariates age,female --censor-time 52 --output report.html",
    flags={"strata": Flag("COLUMN", "Randomisation strata.")},
    run_flags=REPORTING
    | {"output": Flag("FILE", "Save the page as .html, or the table as .csv, .md, .tex or .json.")}
    | READING,
)
