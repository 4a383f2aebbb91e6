"""The forest plot of an experiment's effects."""

from collections.abc import Sequence
from typing import Any

from ivdur.toolkit.overview import FOREST_CAPTION
from replication.exhibits.chart import Chart
from replication.experiments.outcome import overview


def forest(title: str, estimators: Sequence[Any], **inputs: Any) -> Chart:
    shown, caption = overview(title, estimators, inputs), FOREST_CAPTION
    if absent := [entry.label for entry in shown.entries if entry.estimates.empty]:
        caption += f" No estimate: {', '.join(absent)}."
    return Chart(f"{title}: estimates and intervals", shown.forest(), caption)
