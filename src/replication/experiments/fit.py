"""One estimator's fit, and its diagnostic plots, which only the live result can draw."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ivdur import EstimationError
from replication.exhibits.chart import Chart
from replication.experiments.calls import call
from replication.experiments.messages import as_config, naming, warn
from replication.experiments.origin import origin_of
from replication.experiments.sample import restored
from replication.steps import artefacts


def fit(
    experiment: str,
    estimator: str,
    sample: pd.DataFrame,
    about: Mapping[str, Any],
    first_stage: Sequence[Mapping[str, Any]],
    function: str,
    keywords: Mapping[str, Any],
    label: str,
    synthetic: bool,
    path: str,
) -> Chart:
    """Save the estimates at `path`, and return the plots.

    Bad input stops the run. Valid input without an estimate is a result, so the other estimators go on.
    """
    first = first_stage[0] if first_stage else None
    with naming(experiment, estimator):
        try:
            result = call(function, restored(sample, about), keywords, first)
        except EstimationError as error:
            record = {"estimates": [], "warnings": [f"No estimate: {as_config(str(error))}"]}
            figure, caption = _placeholder(), record["warnings"][0]
        else:
            record = _record(result, first["warnings"] if first else [])
            figure, caption = result.plot(), " ".join((result.plot.__doc__ or "").split())
    warn(record["warnings"], experiment, estimator)
    artefacts.save(Path(path), record, origin_of(synthetic))
    return Chart(f"{label}: diagnostics", figure, caption)


def _record(result: Any, earlier_warnings: Sequence[str]) -> dict[str, Any]:
    draws = result.draws()
    return {
        "title": result.title,
        "n": result.n,
        "interval": result.interval,
        "level": result.level,
        "estimates": result.tidy().to_dict("records"),
        "facts": [(label, as_config(text)) for label, text in result.facts],
        "marked": list(getattr(result, "need_selection", ())),
        "rejected": bool(getattr(result, "rejected", False)),
        "failed_checks": [as_config(text) for text in result.warnings_of("failed_check")],
        "draws": draws.to_dict("list"),
        "warnings": list(dict.fromkeys([*map(as_config, result.warnings), *earlier_warnings])),
    }


def _placeholder() -> Figure:
    figure = Figure(figsize=(6.5, 2))
    figure.text(0.5, 0.5, "No estimate", ha="center", va="center")
    return figure
