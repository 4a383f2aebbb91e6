"""How a note points to what shows it: `(exhibit: a, b)`, `(test: test_name)` or `(paper: Table 1)`.

What nothing shows is a sentence that begins with `Conjecture:`, or the note says that the cause is unknown.
"""

import re

POINTER = re.compile(r"\((exhibit|test|paper): ([^()]+)\)")
_OPEN = re.compile(r"Conjecture:|[Tt]he cause is unknown|No cause is recorded")


def pointers(text: str, kind: str) -> list[str]:
    found = POINTER.findall(" ".join(text.replace("`", "").split()))
    return [name for its_kind, names in found if its_kind == kind for name in names.split(", ")]


def leaves_open(note: str) -> bool:
    return bool(_OPEN.search(note))
