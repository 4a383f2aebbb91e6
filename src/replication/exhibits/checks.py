"""How a table reports the checks of its fits' hazard models."""

from typing import Any

import pandas as pd


def failed_names(fit: Any) -> str:
    return ", ".join(fit.checks().query("not passed")["check"]).replace("_", " ")


def failed_checks(names: pd.Series) -> str:
    """A note, from the `failed_names` of each fit."""
    failures = names[names != ""].str.split(", ").explode().value_counts()
    counted = ", ".join(f"{check} in {count} of {len(names)} fits" for check, count in failures.items())
    return f"Failed checks: {counted or 'none'}."
