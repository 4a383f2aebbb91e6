"""What a column's name or label says about its content."""

import re
from functools import lru_cache


def _anywhere(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^| )(?:{pattern})(?: |$)")


def _entire(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{pattern})$")


# A numbered name such as `censor1` is left alone: those mark the kinds of exit in well-known data sets.
_GOING_ON = _anywhere(
    r"\w*cnsr\w*|\w*(?<!li)cens(or|ored|oring|rd)?|censored\w+|cen|alive|living|surviv(ed|ing|or)|still\w*"
    r"|ongoing|continuing|unfinished|incomplete|remain(s|ed|ing)|retained|stay(ed|er|s)|(is ?)?active"
    r"|(event|progression|disease|relapse) ?free|(no|not|non|never) ?(event|exit(ed)?|dead|died|fail(ed|ure))"
)
_NEGATED = _anywhere(r"(un|(not|non|no|no longer) ?)(right )?(cens\w*|cnsr|alive|living|active|retained)")
ENDED = _anywhere(
    r"events?|exit(ed)?|fail(ed|ure)?|dead|died|death|deceased|ended|prog(ressed|ression)?|relapsed?"
    r"|found( a)? (job|work)|reemployed|observed|uncensored"
)
STATUS = _anywhere(r"status|delta|censor\d|employed")
EVENT = _entire(
    r"(is ?)?(event|exit(ed)?|fail(ed|ure)|delta|cnsr|(un|r ?|right ?)?cens(or|ored|oring|rd)?)"
    r"( (flag|ind|indicator|observed|status))?"
)
DURATION = _anywhere(
    r"(day|week|wk|month|year|yr)s|\w*(?<!part)(?<!full)time|dur\w*|spell|tenure|survival|aval|tte|os|pfs"
)
AMOUNT_OF_TIME = _anywhere(r"work\w*|employed|employment|educ\w*|school\w*|paid|age|old|part|full|per")
PERSON = _entire(
    r"id|pid|pidp|pidnum|idcode|idnum|recid|ssn|u?subjid|(unique )?"
    r"(subj|subject|pat|patient|pt|person|pers|participant|respondent|resp|individual|indiv|ind|claimant"
    r"|worker|employee|client|customer|user|case|record) ?(id|identifier|no|nr|num|number)"
    r"|subject|patient|person|participant|respondent|individual"
)
GROUP = _anywhere(
    r"(hh|household|fam|family|site|center|centre|study|trial|clinic|hospital|school|firm|village|country|arm)"
    r"(id|no|nr|num)?"
)
ROW_NUMBER = _entire(r"unnamed 0|index|row( ?(id|no|number))?")
ASSIGNMENT = _anywhere(
    r"z|arms?|offer(ed)?|assign\w*|rand|randomi[sz]\w+|encourage\w*|invited|lottery|instrument|itt|allocat\w+"
)
TAKE_UP = _entire(
    r"d|treated|(treatment )?(received|taken)|took\w*( \w+)?|take ?up|agreed|participa\w+|attended|enrolled"
    r"|complied|train(ed|ing)"
)


@lru_cache(maxsize=65_536)
def words(text: str) -> str:
    """'isCensored' and 'IS_CENSORED' both become 'is censored'."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))


def says(kind: re.Pattern[str], text: object) -> bool:
    return kind.search(words(str(text))) is not None


def says_going_on(text: object) -> bool:
    """Whether the text describes a spell that has not ended."""
    return says(_GOING_ON, text) and not says(_NEGATED, text)


def says_ended(text: object) -> bool:
    return says(_NEGATED, text) or (says(ENDED, text) and not says_going_on(text))
