"""The Pennsylvania tables, and the results that the paper states in its text."""

import re
from collections.abc import Mapping

import pandas as pd

from replication.exhibits.claims import claim, percent
from replication.exhibits.table import Cell, Table, with_error
from replication.woutersen_2007.terms import CENSOR_TIME, PAPERS_MODEL, arm_label

_UNIT_WEIGHTS = (
    "The file has no take-up variable and the paper defines none, so the treatment is the offer, every weight "
    "is 1, and these are intention-to-treat effects."
)
_SANDWICH = "Sandwich standard errors are in parentheses."
_PANELS = {
    "treatment": "Effect of the offer",
    "log_baseline": "Log baseline hazard",
    "mass_point": "Mass point",
    "mass_share": "Share of the mass point",
}


def _weeks(term: str) -> str:
    start, end = re.findall(r"\d+|inf", term[term.index("[") :])
    return f"Weeks {start} to {CENSOR_TIME if end == 'inf' else end}"


def sample_by_arm(descriptives: pd.DataFrame) -> Table:
    cells, enrolled = [], descriptives.groupby("quarter")["people"].sum()
    for arm, rows in descriptives.groupby("arm"):
        label, people, weeks = arm_label(arm), rows["people"], rows["weeks"].clip(upper=CENSOR_TIME)
        shares = people / people.sum()
        cells += [
            Cell(label, "People", people.sum(), "count"),
            Cell(label, "Weeks of benefits / Mean", shares @ weeks, "value", 2),
            Cell(label, "Weeks of benefits / None", shares @ (weeks == 0), "value", 3),
            Cell(
                label, f"Weeks of benefits / All {CENSOR_TIME}", shares @ (weeks == CENSOR_TIME), "value", 3
            ),
        ]
        assigned = (people.groupby(rows["quarter"]).sum() / enrolled).fillna(0)
        cells += [
            Cell(label, f"Share of the quarter's entries / {q}", s, "value", 2) for q, s in assigned.items()
        ]
    note = (
        f"Weeks leave out the waiting week and are capped at {CENSOR_TIME}. The first quarter is the pilot."
    )
    return Table("Pennsylvania: the sample by arm", cells, [note])


def specification(estimates: pd.DataFrame, table: str) -> Table:
    chosen = estimates[(estimates["table"] == table) & (estimates["model"] != "Weekly baseline")]
    cells, notes = [], []
    for kind, panel in _PANELS.items():
        for row in chosen[chosen["term"].str.startswith(f"{kind}[")].itertuples():
            label = row.term[len(kind) + 1 : -1] if kind.startswith("mass") else _weeks(row.term)
            cells += with_error(f"{panel} / {label}", row.model, row.estimate, row.std_error, 3)
    for model, rows in chosen.groupby("model", sort=False):
        first, points = rows.iloc[0], max(rows["term"].str.startswith("mass_point").sum(), 1)
        cells += [
            Cell("Fit / Distinct mass points", model, points, "count"),
            Cell("Fit / Log-likelihood", model, first["log_likelihood"], "value", 1),
            Cell("Fit / People", model, first["n"], "count"),
        ]
        if first["warnings"]:
            notes.append(f"{model}: {first['warnings']}")
    name = table.replace("_", " ").capitalize()
    lead = (
        f"The draft cites a {name} but does not contain it, so there is nothing to compare these figures with. "
        f"{_UNIT_WEIGHTS} All columns but the first have an indicator for each quarter of enrolment, because "
        f"the assignment shares changed (exhibit: sample). V has mean 1. {_SANDWICH}"
    )
    return Table(f"{name}. Pennsylvania: the offer's effect by interval", cells, [lead, *notes])


def first_weeks(contrasts: pd.DataFrame, claims: Mapping[str, float]) -> Table:
    cells = []
    for row in contrasts.itertuples():
        if row.against == "all":
            cells.append(Cell(row.model, "All effects equal / Wald", row.estimate, "value", 2))
            cells.append(Cell(row.model, "All effects equal / p", row.p_value, "value", 3))
        else:
            group = f"First effect less {_weeks(row.against).lower()}"
            cells += with_error(row.model, f"{group} / Difference", row.estimate, row.std_error, 3)
            cells.append(Cell(row.model, f"{group} / p", row.p_value, "value", 3))
    holds, evidence = _verdict(contrasts, claims["test_size"])
    findings = [
        "The paper says that Pennsylvania's bonus works best in the first weeks, but lacks its tables. Our "
        f"estimate is {'indeed' if holds else 'not'} largest then. {evidence}"
    ]
    notes = [f"The effects are those of Table 2. The p-value of a difference is one-sided. {_SANDWICH}"]
    return Table("Pennsylvania: does the bonus work best in the first weeks?", cells, notes, findings)


def _verdict(contrasts: pd.DataFrame, size: float) -> tuple[bool, str]:
    """Whether the first effect is the largest in the paper's model, and how firm that is."""
    rows = contrasts[contrasts["model"] == PAPERS_MODEL].set_index("against")
    p_value = rows.loc["all", "p_value"]
    outcome = "rejected" if p_value < size else "not rejected"
    evidence = f"The hypothesis of equal effects is {outcome} at {percent(size)} (p = {p_value:.2f})."
    return bool((rows.drop("all")["estimate"] > 0).all()), evidence


def effects_by_arm(arms: pd.DataFrame) -> Table:
    cells = []
    for arm, rows in arms.groupby("arm"):
        for row in rows[rows["term"].str.startswith("treatment[")].itertuples():
            cells += with_error(arm_label(arm), _weeks(row.term), row.estimate, row.std_error, 3)
        cells.append(Cell(arm_label(arm), "People, with controls", rows["n"].iloc[0], "count"))
    notes = [
        "Each arm is set against the controls of the quarters in which it was enrolled, with an indicator for "
        f"each quarter and no heterogeneity. {_UNIT_WEIGHTS} {_SANDWICH}",
        *(
            f"Arm {row.arm}: {row.warnings}"
            for row in arms.drop_duplicates("arm").itertuples()
            if row.warnings
        ),
    ]
    return Table("Pennsylvania: each arm's effect on the log hazard", cells, notes)


def statements(descriptives: pd.DataFrame, contrasts: pd.DataFrame, claims: Mapping[str, float]) -> Table:
    by_weeks = descriptives.groupby("weeks")["people"].sum()
    entries = descriptives.pivot_table("people", "arm", "quarter", aggfunc="sum", fill_value=0)
    exhausted = by_weeks.loc[CENSOR_TIME:].sum() / by_weeks.sum()
    largest, evidence = _verdict(contrasts, claims["test_size"])
    judged = {
        "Treatment 6 has no entries in the last two quarters": (not entries.loc[6, [5, 6]].any(), ""),
        "The commonest durations are 1 and 27 weeks": (set(by_weeks.nlargest(2).index + 1) == {1, 27}, ""),
        "Most claimants drew their full benefits without a break": (
            exhausted > claims["most"],
            f"{exhausted:.1%} did, and 'most' is more than {percent(claims['most'])}.",
        ),
        "The bonus is more effective in the first six weeks": (
            largest,
            f"This is judged on the point estimates. {evidence}",
        ),
    }
    last_quarter = 100 * entries.loc[1, 6] / entries.loc[1].sum()
    cells = [
        Cell("People in the study", "All", by_weeks.sum(), "count"),
        Cell("Spells that end in the waiting week", "All", by_weeks[0], "count"),
        Cell("Treatment 1: entries in the last quarter, in percent", "All", last_quarter, "value", 1),
        *(claim(row, "All", holds, note) for row, (holds, note) in judged.items()),
    ]
    notes = [f"The last statement is judged on the point estimates. {evidence}"]
    return Table("Statements in section 4", cells, notes)
