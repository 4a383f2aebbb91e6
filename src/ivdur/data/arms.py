"""Whether the arms and the treatment vary enough to identify an effect."""

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.spells import Spells
from ivdur.errors import option


def require_clusters(spells: Spells, rows: Bools, columns: Columns, group: str) -> None:
    if spells.cluster is not None and np.ptp(spells.cluster[rows]) == 0:
        columns.fail(
            f"all of {group} lies in one cluster, so chance cannot be told from the effect. "
            f"Use a finer {option('cluster')}."
        )


def require_treatment_varies(columns: Columns, spec: str, treatment: Floats | Bools) -> None:
    if treatment.min() == treatment.max():
        columns.fail(
            f"{'everybody is treated alike' if treatment.any() else 'nobody is treated'} according to column "
            f"{columns.name(spec)!r}, so there is no effect to estimate. It should hold the treatment that each "
            "person received."
        )


def require_both_arms(columns: Columns, spec: str, offered: Bools) -> None:
    if offered.all() or not offered.any():
        columns.fail(
            f"column {columns.name(spec)!r} puts everybody in the {'offered' if offered.any() else 'control'} "
            f"arm. The {option('instrument')} must tell the two randomised arms apart."
        )


def require_two_groups(spells: Spells, columns: Columns, instrument: str, treatment: str) -> None:
    """Two arms, each with more than one cluster, and a treatment that varies."""
    require_both_arms(columns, instrument, spells.instrument)
    for arm, rows in (("offered", spells.instrument), ("control", ~spells.instrument)):
        require_clusters(spells, rows, columns, f"the {arm} arm")
    require_treatment_varies(columns, treatment, spells.treatment)


def require_comparable_arms(spells: Spells, columns: Columns, instrument: str, treatment: str) -> None:
    """What a comparison of the arms' durations needs."""
    name, offered = columns.name(instrument), spells.instrument
    require_two_groups(spells, columns, instrument, treatment)
    for arm, rows in (("offered", offered), ("control", ~offered)):
        if not spells.event[rows].any():
            columns.fail(
                f"the {arm} arm of column {name!r} has no exits, so the effect is not finite. "
                f"Check {option('event')} and {option('censor_time')}."
            )
    if not in_mixed_strata(spells).any():
        columns.fail(f"no stratum holds both arms of column {name!r}. Use coarser {option('strata')}.")


def in_mixed_strata(spells: Spells) -> Bools:
    size, offered = np.bincount(spells.strata), np.bincount(spells.strata, spells.instrument)
    return ((offered > 0) & (offered < size))[spells.strata]
