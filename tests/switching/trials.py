"""Trials with switching."""

import ivdur

ADTTE = {
    "where": {"PARAMCD": "OS"},
    "origin": "STARTDT",
    "duration": "ADT",
    "event": "CNSR=0",
    "instrument": "TRT01P=Active",
    "switch_time": "XODT",
    "censor_time": "DCUTDT",
}
ROLES = {
    "duration": "time",
    "event": "died",
    "instrument": "arm",
    "switch_time": "switch",
    "censor_time": "limit",
}


def in_days(n=300, seed=0, effect=-0.5):
    """The synthetic trial's overall survival, as plain numbers."""
    rows = (
        ivdur.simulate(design="trial", n=n, effect=effect, seed=seed)
        .query("PARAMCD == 'OS'")
        .reset_index(drop=True)
    )
    days = {
        name: (rows[column] - rows["STARTDT"]).dt.days
        for name, column in (("time", "ADT"), ("switch", "XODT"), ("limit", "DCUTDT"))
    }
    flags = {"died": 1 - rows["CNSR"], "arm": 1 * (rows["TRT01P"] == "Active")}
    return rows[["ECOG"]].assign(
        **days, **flags, site=rows.index % 3, w=1 + rows.index % 2, family=rows.index // 2
    )
