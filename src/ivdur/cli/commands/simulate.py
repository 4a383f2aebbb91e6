import sys
from typing import Any

import ivdur
from ivdur.cli.command import Command
from ivdur.cli.destinations import check_destination, replacing
from ivdur.cli.flags import Flag, number, whole
from ivdur.errors import OptionError


def write_example(function: str, file: str | None, keywords: dict[str, Any]) -> None:
    if file is not None and "output" in keywords:
        raise OptionError("name the file once: as FILE or with --output.")
    path = check_destination("simulate", keywords.pop("output", file), (".csv",))
    data = getattr(ivdur, function)(**keywords)
    if path is None:
        data.to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    # Every other command reads its FILE, so a slip here must not cost anyone their data.
    if path.exists() and path.stat().st_size:
        with path.open("rb") as existing:
            if existing.readline(1000).rstrip() != ",".join(data.columns).encode():
                raise OptionError(f"{str(path)!r} holds other data. Delete it, or choose another name.")
    with replacing(path) as draft:
        data.to_csv(draft, index=False, lineterminator="\n")
    print(f"Wrote {len(data):,} SYNTHETIC spells to {path}.", file=sys.stderr)


COMMAND = Command(
    name="simulate",
    function="simulate",
    help="""Write a synthetic experiment whose effect is known.

    Half of the people are offered a programme, and those who would leave slowly are the keenest to take
    it. The columns are id, weeks, exited, offered, treated, age, female and source. Spells are censored at
    52 weeks.
    """,
    example="ivdur simulate example.csv --n 5000 --effect 0.4",
    flags={
        "n": Flag("N", "Number of people.", whole),
        "design": Flag("offer|trial", "With trial: a cancer trial with switching, as a CDISC ADTTE table."),
        "effect": Flag("NUMBER", "The true effect on the log hazard.", number),
    },
    file_help="The CSV file to write. Without it, the data are printed.",
    file_required=False,
    run_flags={"output": Flag("FILE", "The same as FILE.")},
    run=write_example,
)
