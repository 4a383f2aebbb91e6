from ivdur.cli.command import Command
from ivdur.cli.flags import Flag

COMMAND = Command(
    name="rpsftm",
    function="rpsftm",
    help="""Rank preserving structural failure time model (Robins and Tsiatis).

    Time spent treated counts exp(psi) times, so a positive psi shortens spells. People may switch in both
    arms. Give --treatment, --switch-time or --exposure.
    """,
    example="ivdur rpsftm example.csv --duration weeks --treatment treated --instrument offered "
    "--censor-time 52",
    flags={
        "treatment": Flag(
            "COLUMN[=VALUE]",
            "1 for those treated from the start. With --switch-time, it is by default the arm.",
        ),
        "effect_modifier": Flag("COLUMN", "Multipliers of each person's effect, for sensitivity analysis."),
    },
)
