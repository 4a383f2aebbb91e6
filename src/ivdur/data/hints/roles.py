"""Signs that a column was given for the wrong keyword."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.hints import names
from ivdur.data.rounding import ROUNDING
from ivdur.errors import option

_RESULTS = ("duration", "event", "outcome")
_BEFOREHAND = "It must be settled before the arms are assigned"
# A keyword, the keywords whose column it cannot share, and why not.
_CLASHES = (
    ("covariates", ("event", "outcome"), "A covariate cannot be a result of the spell"),
    ("covariates", ("treatment",), "The effect is then split between two terms"),
    ("weights", (*_RESULTS, "treatment"), "A weight is the number of people that a row stands for"),
    ("strata", (*_RESULTS, "treatment"), _BEFOREHAND),
    ("subgroup", _RESULTS, _BEFOREHAND),
    ("effect_modifier", _RESULTS, _BEFOREHAND),
    ("market", (*_RESULTS, "treatment"), _BEFOREHAND),
    ("cluster", (*_RESULTS, "treatment", "instrument"), "A cluster is a person, a household or a site"),
    ("treatment", _RESULTS, "A result cannot be its own cause"),
    ("instrument", _RESULTS, _BEFOREHAND),
)
_QUANTITIES = ("duration", "outcome", "censor_time", "weights", "covariates", "effect_modifier")
_FEWEST_ROWS = 30


def check_roles(columns: Columns, **given: object) -> None:
    """`given` holds each keyword's column or columns."""
    roles = {keyword: _names(columns, specs) for keyword, specs in given.items()}
    for keyword, others, why in _CLASHES:
        for other in others:
            for name in roles.get(keyword, ()):
                if name in roles.get(other, ()):
                    columns.suspect(
                        f"Column {name!r} is given for both {option(other)} and {option(keyword)}. {why}: "
                        f"check {option(keyword)}."
                    )
    for keyword in _QUANTITIES:
        for name in roles.get(keyword, ()):
            if _is_identifier(columns, name):
                columns.suspect(
                    f"Column {name!r} looks like an identifier, but is given for {option(keyword)}. "
                    "Check that it is the column you meant."
                )
    for treatment, instrument in product(roles.get("treatment", ()), roles.get("instrument", ())):
        _check_instrument(columns, treatment, instrument)


def check_covariates(
    columns: Columns, matrix: Floats, terms: Sequence[str], time: Floats, exited: Bools
) -> None:
    """Whether a covariate is the duration or the event under another name."""
    if not terms or len(time) < _FEWEST_ROWS:
        return
    results = [time, np.log(np.maximum(time, time[time > 0].min() / 2))]
    kinds = ["duration", "duration"]
    if min(exited.sum(), (~exited).sum()) >= 5:
        results, kinds = [*results, 1.0 * exited], [*kinds, "event"]
    targets = np.array([values - values.mean() for values in results])
    centred = matrix - np.ones(len(time)) @ matrix / len(time)
    sizes = np.sqrt(
        np.outer(np.einsum("ij,ij->i", targets, targets), np.einsum("ij,ij->j", centred, centred))
    )
    correlations = np.divide(np.abs(targets @ centred), sizes, out=np.zeros_like(sizes), where=sizes > 0)
    for at in np.flatnonzero(correlations.max(axis=0) > 0.3).tolist():
        if correlations[:, at].max() > 0.99:
            sign = f"is all but a copy of the {kinds[correlations[:, at].argmax()]}"
        elif _splits(matrix[:, at] == matrix[:, at].max(), time):
            sign = "separates the long spells from the short ones exactly"
        else:
            continue
        columns.suspect(
            f"Covariate {terms[at]!r} {sign}. Only what was known when the spell began belongs among the "
            f"{option('covariates')}."
        )


def check_grouping(columns: Columns, keyword: str, spec: str | None, time: Floats) -> None:
    """Whether the groups that a column forms were made from the duration."""
    if spec is None:
        return
    codes = pd.factorize(columns.series(spec))[0]
    if any(_splits(codes == codes[row], time) for row in (time.argmin(), time.argmax())):
        columns.suspect(
            f"Column {columns.name(spec)!r} separates the long spells from the short ones exactly. "
            f"{_BEFOREHAND}: check {option(keyword)}."
        )


def check_exposure(columns: Columns, name: str, share: Floats, time: Floats) -> None:
    """Whether this is the time treated, which passes for a share where no spell outlasts one unit."""
    throughout = np.isclose(share, time, rtol=ROUNDING, atol=0) & (share > 0) & (share < 1)
    if throughout.sum() >= 5 and (share <= time * (1 + ROUNDING)).all():
        columns.suspect(
            f"Column {columns.name(name)!r} never exceeds the duration and equals it in {throughout.sum():,} "
            f"rows. If it is the time treated, divide it by the duration: {option('exposure')} is a share."
        )


def _splits(group: Bools, time: Floats) -> bool:
    inside, outside = time[group], time[~group]
    if min(len(inside), len(outside)) < _FEWEST_ROWS / 2:
        return False
    return bool(inside.max() < outside.min() or outside.max() < inside.min())


def _names(columns: Columns, specs: object) -> list[str]:
    listed = specs if isinstance(specs, list | tuple) else [specs]
    return [columns.name(spec) for spec in listed if isinstance(spec, str)]


def _is_identifier(columns: Columns, name: str) -> bool:
    named = names.says(names.PERSON, name) or names.says(names.ROW_NUMBER, name)
    return named and len(columns) >= _FEWEST_ROWS and columns.series(name).is_unique


def _check_instrument(columns: Columns, treatment: str, instrument: str) -> None:
    """By names alone: swapped columns look like a trial in which only controls cross over."""
    if not names.says(names.TAKE_UP, instrument):
        return
    meaning = "The instrument is what was randomised, and the treatment what people then received."
    if names.says(names.ASSIGNMENT, treatment):
        columns.suspect(
            f"By their names, {option('treatment', treatment)} and {option('instrument', instrument)} may be "
            f"swapped. {meaning}"
        )
    elif treatment == instrument:
        for other in (name for name in columns.all_names if names.says(names.ASSIGNMENT, name)):
            arms = columns.codes(other)
            if arms.min() == 0 and arms.max() == 1 and (arms != columns.codes(treatment)).any():
                columns.suspect(
                    f"Column {treatment!r} is its own {option('instrument')}, so nothing corrects for who chose "
                    f"the treatment, although {other!r} looks like the assigned arm. {meaning}"
                )
                return
