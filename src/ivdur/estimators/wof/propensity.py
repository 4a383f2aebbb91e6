"""From the keywords to a model of the offer's probability."""

import numpy as np

from ivdur.errors import option
from ivdur.estimators.wof.sample import ComplierSample
from ivdur.inference.propensity import CellShares, Logit, Propensity
from ivdur.toolkit.wording import listing


def propensity_model(sample: ComplierSample, kind: str, instrument: str) -> Propensity:
    given, columns = sample.conditioning, sample.columns
    if not given.shape[1]:
        return CellShares(np.zeros(len(sample), dtype=np.int64), sample.instrument)
    if kind == "logit":
        names = sample.conditioning_names
        return Logit.of(columns, given, names, sample.instrument, sample.weights, "propensity_covariates")
    cell = np.unique(given, axis=0, return_inverse=True)[1].ravel()
    offered = np.bincount(cell, sample.instrument) / np.bincount(cell)
    lone = np.zeros(len(columns), dtype=bool)
    lone[sample.position] = np.isin(offered, (0, 1))[cell]
    columns.refuse(
        lone,
        instrument,
        f"has one arm only within a cell of {listing(map(repr, sample.conditioning_names), limit=4)}",
        f"Every cell needs both arms: merge cells, leave those rows out, or use {option('propensity', 'logit')}.",
    )
    return CellShares(cell, sample.instrument)
