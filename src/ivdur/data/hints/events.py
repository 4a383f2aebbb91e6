"""Signs that the event is reversed or left out."""

import re
from collections.abc import Hashable, Iterator

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.columns import Columns
from ivdur.data.hints import names
from ivdur.data.hints.piles import pile_at_top
from ivdur.data.rounding import ROUNDING
from ivdur.errors import option

_FEWEST = 5
_MOST_CANDIDATES = 8
_MOST_CODES = 4
_LINK = r"\s*(?:=|:|-|\bif\b|\bfor\b|\bis\b|\bmeans\b)\s*"


def check_meaning(columns: Columns, event: str, marked: Bools) -> None:
    """Whether the labels, or else the name, say that the value read as an exit is a censored spell."""
    if columns.names_a_value(event):
        return
    name, reason = columns.name(event), ""
    one, zero = (columns.value_label(event, rows) for rows in (marked, ~marked))
    label = columns.variable_label(name)
    if names.says_going_on(one) or (names.says_ended(zero) and not names.says_ended(one)):
        reason = f", but its values are labelled {one!r} and {zero!r}"
    elif names.says_going_on(zero) or names.says_ended(one):
        return
    elif (going_on := _label_says_going_on(label)) is not None:
        if not going_on:
            return
        reason = f", but it is labelled {label!r}"
    elif not names.says_going_on(name):
        return
    columns.suspect(
        f"Column {name!r} was read with 1 as an exit{reason}. If 1 marks a censored spell, "
        f"use {_naming(columns, event, ~marked)}; if not, {_naming(columns, event, marked)}."
    )


def check_last_exits(columns: Columns, event: str, time: Floats, marked: Bools, limit: Floats) -> None:
    """Whether the spells that last longest, which follow-up cut short, are the ones marked as exits."""
    last = time == time.max()
    if marked[last].mean() < 0.9 or not (tied := pile_at_top(time)):
        return
    seen = f"{marked[last].sum():,} of the {tied:,} spells at the longest duration, {time.max():g}, are exits"
    if marked[~last].mean() < 0.5:
        columns.suspect(
            f"{seen} according to {columns.name(event)!r}, unlike most shorter spells. The event may be "
            f"reversed: if so, use {_naming(columns, event, ~marked)}."
        )
    elif (time < limit)[last].all():
        columns.suspect(
            f"{seen} according to {columns.name(event)!r}. If follow-up ended there, they are censored: "
            f"check {option('event')}, or give {option('censor_time', time.max())}."
        )


def check_exits_at_own_limit(
    columns: Columns, event: str, censor_time: str, time: Floats, marked: Bools, limit: Floats
) -> None:
    at_limit = time >= limit * (1 - ROUNDING)
    count = int((at_limit & marked).sum())
    if count < _FEWEST or (count < 0.9 * at_limit.sum() and count < 0.5 * marked.sum()):
        return
    reversal = "" if at_limit.all() else f" If the event is reversed, use {_naming(columns, event, ~marked)}."
    columns.suspect(
        f"{count:,} of {marked.sum():,} exits fall on the person's own censoring time in "
        f"{columns.name(censor_time)!r}. {option('censor_time')} is when follow-up would have ended had the "
        f"spell gone on, not when the spell ended.{reversal}"
    )


def check_left_out(columns: Columns, time: Floats, exited: Bools, limit: Floats, *, own_limits: bool) -> None:
    """Whether a column that looks like the event contradicts the exits that were inferred without it."""
    to_the_end = time >= limit * (1 - ROUNDING) if own_limits else time == time.max()
    found = []
    for name, codes in event_columns(columns):
        censored = censored_by(codes, to_the_end)
        if censored is not None:
            count = int((censored & exited).sum())
        elif names.says(names.EVENT, name) and codes.max() == 1:
            count = int(np.bincount(codes[exited & (codes >= 0)], minlength=2).min())
        else:
            continue
        if not count:
            return
        found.append(name)
    if found:
        columns.suspect(
            f"No {option('event')} was given, so every spell that ends before the censoring time counts as an "
            f"exit. Column {found[0]!r} seems to mark some of them as censored. If it does, give it as "
            f"{option('event')}, with the value that means an exit."
        )


def event_columns(columns: Columns) -> Iterator[tuple[Hashable, Ints]]:
    """The columns with few values whose name or label suggests an event, as codes; the likeliest first."""
    candidates = [
        name
        for name in columns.all_names
        if any(map(_suggests_an_event, (name, columns.variable_label(name))))
    ]
    candidates.sort(key=lambda name: not names.says(names.EVENT, name))
    for name in candidates[:_MOST_CANDIDATES]:
        codes = columns.codes(name)
        if 0 < codes.max() < _MOST_CODES:
            yield name, codes


def censored_by(codes: Ints, to_the_end: Bools) -> Bools | None:
    """The rows with the code that all who were followed to the end share, if that can be no accident."""
    last = codes[to_the_end]
    if not len(last) or last.min() < 0 or np.ptp(last):
        return None
    alike = codes == last[0]
    return alike if alike.mean() ** len(last) < 1e-4 else None


def _suggests_an_event(text: object) -> bool:
    return bool(text) and (
        names.says(names.ENDED, text) or names.says(names.STATUS, text) or names.says_going_on(text)
    )


def _label_says_going_on(label: str) -> bool | None:
    """What a label such as 'status (1 = censored)' says about the value 1; None if nothing."""
    for code, one in (("1", True), ("0", False)):
        for pattern in (rf"\b{code}{_LINK}([^,;()/=\d]+)", rf"([^,;()/=\d]+)=\s*{code}\b"):
            meaning = match[1] if (match := re.search(pattern, label, re.IGNORECASE)) else ""
            if names.says_going_on(meaning) or names.says_ended(meaning):
                return names.says_going_on(meaning) == one
    if re.search(r"\b(or|vs|versus)\b|/", re.sub(r"\(.*\)", "", label), re.IGNORECASE):
        return None
    return True if names.says_going_on(label) and not names.says(names.ENDED, label) else None


def _naming(columns: Columns, event: str, rows: Bools) -> str:
    """The keyword that makes these rows the exits."""
    return option("event", f"{columns.name(event)}={columns.cell(event, rows) or 0}")
