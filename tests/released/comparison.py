"""Compare a case's output with the release's. The output may have gained fields and warnings."""

import math
from fnmatch import fnmatchcase

# Another CPU rounds differently. With AVX2 and FMA switched off in numba, NumPy, OpenBLAS and libm, no number
# moved by more than 1e-7 of itself. This allows a hundred times that, which is still far below any standard
# error. The absolute part is for numbers near zero, and is the precision of an inverted interval's ends.
RELATIVE, ABSOLUTE = 1e-5, 1e-7


def same(found, released):
    if isinstance(released, list):
        return isinstance(found, list) and len(found) == len(released) and all(map(same, found, released))
    if isinstance(released, float) and isinstance(found, float | int):
        both_missing = math.isnan(found) and math.isnan(released)
        return both_missing or math.isclose(found, released, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    return found == released


def _has_moved(field, found, released):
    if _last_part(field) == "warnings":
        return bool(released) and not found
    return not same(found, released)


def _last_part(field):
    return field.rpartition(".")[2]


def faults(found, released, may_move=()):
    """What breaks the promise. No correction excuses a lost field, another term or another header."""
    lost = [f"{field} is gone" for field in released if field not in found]
    moved = [
        field for field in released if field in found and _has_moved(field, found[field], released[field])
    ]
    movable = [field for field in moved if _last_part(field) not in ("term", "header")]
    excused = {pattern: [field for field in movable if fnmatchcase(field, pattern)] for pattern in may_move}
    return [
        *lost,
        *(
            f"{field} was {released[field]}, and is {found[field]}"
            for field in moved
            if not any(field in fields for fields in excused.values())
        ),
        *(
            f"{pattern} is declared as corrected, but has not moved"
            for pattern in may_move
            if not excused[pattern]
        ),
    ]
