"""What every estimator's command does: read the file, fit, print and save."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ivdur
from ivdur.cli import tables
from ivdur.cli.destinations import check_destination, replacing
from ivdur.cli.flags import READING, ColumnList, names
from ivdur.errors import OptionError, as_flags
from ivdur.toolkit.logs import diverted

if TYPE_CHECKING:
    import pandas as pd

PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def estimate(function: str, file: str, keywords: dict[str, Any]) -> None:
    as_json = keywords.pop("json", False)
    formats = tables.COMPARISON_FORMATS if function == "compare" else tables.FORMATS
    output = check_destination("--output", keywords.pop("output", None), formats, source=file)
    plot = check_destination("--plot", keywords.pop("plot", None), PLOT_SUFFIXES, source=file)
    sensitivity = check_destination(
        "--sensitivity", keywords.pop("sensitivity", None), (".csv", *PLOT_SUFFIXES), source=file
    )
    if sensitivity and sensitivity in (output, plot):
        raise OptionError(f"--sensitivity needs a file of its own, but {str(sensitivity)!r} is named twice.")
    data = ivdur.read(file, **{name: keywords.pop(name) for name in READING if name in keywords})
    keywords |= {name: _split(text, data) for name, text in keywords.items() if isinstance(text, ColumnList)}
    # The summary and the JSON hold the warnings.
    with diverted(logging.NullHandler()):
        result = getattr(ivdur, function)(data, **keywords)

    # Saved first, so that a closed pipe loses no file; printed regardless, so that a full disk loses no fit.
    try:
        if output:
            with replacing(output) as draft:
                draft.write_text(formats[output.suffix.lower()](result), encoding="utf-8")
        if plot:
            with replacing(plot) as draft:
                result.plot().savefig(draft, format=plot.suffix[1:].lower())
        if sensitivity:
            with replacing(sensitivity) as draft:
                _save_sensitivity(result.sensitivity(), draft)
    finally:
        print(tables.as_json(result) if as_json else as_flags(result.summary()) + "\n", end="", flush=True)


def _save_sensitivity(table: "pd.DataFrame", path: Path) -> None:
    if path.suffix.lower() == ".csv":
        path.write_text(tables.frame_as_csv(table.assign(note=table["note"].map(as_flags))), encoding="utf-8")
    else:
        table.plot().savefig(path, format=path.suffix[1:].lower())


def _split(text: str, data: "pd.DataFrame") -> str | list[str]:
    from ivdur.data.columns import matching_columns

    def known(spec: str) -> bool:
        return bool(matching_columns(data, spec) or matching_columns(data, spec.partition("=")[0]))

    parts = names(text)
    several = (
        len(parts) > 1 and not matching_columns(data, text) and (all(map(known, parts)) or not known(text))
    )
    return parts if several else str(text)
