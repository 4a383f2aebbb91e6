"""An experiment's report."""

from pathlib import Path

import pandas as pd

from replication.experiments.exhibits import Mappings, Warnings, by_estimator
from replication.experiments.origin import origin_of
from replication.experiments.outcome import overview
from replication.report.page import experiment_report


def report(
    experiment: str,
    exhibits: list[Path],
    templates: list[Path],
    title: str,
    configfiles: list[str],
    synthetic: bool,
    estimators: Mappings,
    fits: Mappings,
    draws: list[pd.DataFrame],
    warnings: Warnings,
) -> str:
    """The page needs neither the wildcard nor `templates`, which is an input so that an edit remakes it."""
    inputs = by_estimator(estimators, fits, draws, warnings)
    shown = overview(title, estimators, inputs, origin_of(synthetic).stamp)
    # The forest plot follows, among the exhibits.
    return experiment_report(exhibits, title, configfiles, shown.sections(forest=False))
