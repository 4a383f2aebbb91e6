"""Whether the arms and the treatment vary enough to identify an effect."""

import numpy as np

from ivdur.arrays import Bools
from ivdur.data.columns import Columns
from ivdur.data.spells import Spells
from ivdur.errors import option


def require_clusters(spells: Spells, rows: Bools, columns: Columns, group: str) -> None:
    if spells.cluster is not None and np.ptp(spells.cluster[rows]) == 0:
        columns.fail(
            f"all of {group} lies in one cluster, so chance cannot be told from the effect. "
            f"Use a finer {option('cluster')}."
        )


def require_two_arms(spells: Spells, columns: Columns, instrument: str, treatment: str) -> None:
    name, offered = columns.name(instrument), spells.instrument
    if offered.all() or not offered.any():
        columns.fail(
            f"column {name!r} puts everybody in the {'offered' if offered.any() else 'control'} arm. "
            f"The {option('instrument')} must tell the two randomised arms apart."
        )
    for arm, rows in (("offered", offered), ("control", ~offered)):
        if not spells.event[rows].any():
            columns.fail(
                f"the {arm} arm of column {name!r} has no exits, so the effect is not finite. "
                f"Check {option('event')} and {option('censor_time')}."
            )
        require_clusters(spells, rows, columns, f"the {arm} arm")
    if np.ptp(spells.treatment) == 0:
        who = "everybody is treated alike" if spells.treatment.any() else "nobody is treated"
        columns.fail(
            f"{who} according to column {columns.name(treatment)!r}, so there is no effect to estimate. "
            "It should hold the treatment that each person received."
        )
    if not _in_mixed_strata(spells).any():
        columns.fail(f"no stratum holds both arms of column {name!r}. Use coarser {option('strata')}.")


def _in_mixed_strata(spells: Spells) -> Bools:
    size, offered = np.bincount(spells.strata), np.bincount(spells.strata, spells.instrument)
    return ((offered > 0) & (offered < size))[spells.strata]
