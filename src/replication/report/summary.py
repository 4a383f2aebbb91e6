"""Sentences on what replicates, made from the scorecard alone."""

from collections import Counter
from collections.abc import Sequence

from replication.audit.evidence import leaves_open
from replication.audit.scorecard import Row
from replication.audit.totals import agreeing, by_exhibit, checked, exhibit_name


def overall(rows: Sequence[Row]) -> str:
    done = checked(rows)
    return (
        f"The papers print {len(rows):,} numbers and statements. We could check {len(done):,} of them, of which "
        f"{agreeing(done):,} agree with ours and {len(done) - agreeing(done):,} differ."
    )


def what_agrees(rows: Sequence[Row]) -> str:
    """Empty, like the next two, if there is nothing to say."""
    if not agreeing(done := checked(rows)):
        return ""
    text = f"{agreeing(done)} of the {len(done)} results that we could check agree"
    if estimates := [row for row in done if row["statistic"] == "estimate"]:
        text += f", among them {agreeing(estimates)} of {len(estimates)} point estimates"
    whole = [name for (_, name), own in by_exhibit(rows).items() if agreeing(own) == len(own)]
    return f"{text}. Everything agrees in {_exhibits(whole)}." if whole else f"{text}."


def what_differs(rows: Sequence[Row]) -> str:
    if not (differing := [row for row in rows if row["verdict"] == "differs"]):
        return ""
    ((name, count),) = Counter(row["exhibit"] for row in differing).most_common(1)
    if count == len(differing):
        text = f"{_results(count)} in {exhibit_name(name)} {'differs' if count == 1 else 'differ'}."
    else:
        text = f"{len(differing)} results differ, {count} of them in {exhibit_name(name)}."
    if unknown := sum(leaves_open(row["note"]) for row in differing):
        how_many = "" if len(differing) == 1 else f" for {'all' if unknown == len(differing) else unknown}"
        text += f" The cause is unknown or only conjectured{how_many}."
    return text


def what_is_unchecked(rows: Sequence[Row]) -> str:
    counts = Counter(row["verdict"] for row in rows)
    reasons = {
        "not_run": "could not be computed in this run",
        "other_sample": "could be computed only on other records than the paper's",
        "calibrated": "agree with constants that we fitted, which confirms nothing",
    }
    parts = [
        f"{_results(counts[verdict])} {reason}." for verdict, reason in reasons.items() if counts[verdict]
    ]
    if counts["not_run"] > len(rows) / 2:
        parts.append(Counter(row["note"] for row in rows if row["verdict"] == "not_run").most_common(1)[0][0])
    return " ".join(parts)


def _results(count: int) -> str:
    return "1 result" if count == 1 else f"{count} results"


def _exhibits(names: Sequence[str]) -> str:
    """Such as "Tables 4.2, 4.3 and the text"."""
    *rest, last = map(exhibit_name, names)
    if sum(name.startswith("table_") for name in names) > 1:
        first, *rest, last = (name.removeprefix("Table ") for name in (*rest, last))
        rest.insert(0, f"Tables {first}" if names[0].startswith("table_") else first)
    return f"{', '.join(rest)} and {last}" if rest else last
