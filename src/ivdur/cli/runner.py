"""What every estimator's command does: read the file, fit, print and save."""

import logging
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
_FURTHER_FILES = {
    "sensitivity": (".csv", *PLOT_SUFFIXES),
    "assessment": (".csv", *PLOT_SUFFIXES),
    "counterfactual": (".csv",),
}


def estimate(function: str, file: str, keywords: dict[str, Any]) -> None:
    as_json = keywords.pop("json", False)
    formats = tables.COMPARISON_FORMATS if function == "compare" else tables.FORMATS
    endings = {"output": tuple(formats), "plot": PLOT_SUFFIXES, **_FURTHER_FILES}
    paths = {
        flag: path
        for flag, suffixes in endings.items()
        if (path := check_destination(f"--{flag}", keywords.pop(flag, None), suffixes, source=file))
    }
    for at, (flag, path) in enumerate(paths.items()):
        if path in list(paths.values())[:at]:
            raise OptionError(f"--{flag} needs a file of its own, but {str(path)!r} is named twice.")
    from ivdur.data.files.reader import read_for

    reading = {name: keywords.pop(name) for name in READING if name in keywords}
    data = read_for(keywords, file, **reading)
    keywords |= {name: _split(text, data) for name, text in keywords.items() if isinstance(text, ColumnList)}
    # The summary and the JSON hold the warnings.
    with diverted(logging.NullHandler()):
        result = getattr(ivdur, function)(data, **keywords)

    # Saved first, so that a closed pipe loses no file; printed regardless, so that a full disk loses no fit.
    try:
        for flag, path in paths.items():
            with replacing(path) as draft:
                suffix = path.suffix.lower()
                if suffix in PLOT_SUFFIXES:
                    _figure(result, flag).savefig(draft, format=suffix[1:])
                else:
                    text = (
                        formats[suffix](result)
                        if flag == "output"
                        else tables.frame_as_csv(_table(result, flag))
                    )
                    draft.write_text(text, encoding="utf-8")
    finally:
        print(tables.as_json(result) if as_json else as_flags(result.summary()) + "\n", end="", flush=True)


def _figure(result: Any, flag: str) -> Any:
    return result.sensitivity().plot() if flag == "sensitivity" else getattr(result, flag)()


def _table(result: Any, flag: str) -> "pd.DataFrame":
    import pandas as pd

    if flag == "counterfactual":
        return result.counterfactual(with_ids=True).reset_index()
    if flag == "assessment":
        return pd.concat([result.analyses(), result.tipping_point().assign(analysis="tipping point")])
    table = result.sensitivity()
    return table.assign(note=table["note"].map(as_flags))


def _split(text: str, data: "pd.DataFrame") -> str | list[str]:
    from ivdur.data.columns import matching_columns

    def known(spec: str) -> bool:
        return bool(matching_columns(data, spec) or matching_columns(data, spec.partition("=")[0]))

    parts = names(text)
    several = (
        len(parts) > 1 and not matching_columns(data, text) and (all(map(known, parts)) or not known(text))
    )
    return parts if several else str(text)
