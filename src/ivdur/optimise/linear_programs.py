"""A dual simplex method for the one kind of linear program that the bounds need:

    minimise  cost'x + max(floor, max_j offsets[j] + slopes[:, j]'x)  over  lower <= x <= upper.

There are few unknowns (d) and many rows (J), so a basis lists d + 1 binding constraints. Row j has the
number j. Coordinate k has J + 2k for its upper limit and J + 2k + 1 for its lower one, and the maximum
itself is coordinate d, with the floor as its lower limit. A basis that starts with -1 is not yet set.
"""

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.kernels import kernel

SOLVED, BELOW_CUTOFF, STALLED = 0, 1, 2
_FEASIBLE = 1e-9
_SMALLEST_PIVOT = 1e-9
_TIE_BREAK = 1e-10
_PIVOTS_PER_INVERSION = 40
_ALL_BUT_SIGN = 2**63 - 1


@kernel
def _highest_row(offsets: Floats, slopes: Floats, x: Floats, heights: Floats) -> int:
    _fill_heights(offsets, slopes, x, heights)
    top, at = _highest(heights), 0
    while heights[at] != top and at + 1 < len(heights):
        at += 1
    return at


@kernel
def _fill_heights(offsets: Floats, slopes: Floats, x: Floats, heights: Floats) -> None:
    d, rows = slopes.shape
    for j in range(rows):
        heights[j] = offsets[j]
    # Several unknowns in a pass, since loading and storing the heights costs more than the sums.
    for k in range(0, d - 3, 4):
        a, b, c, e = x[k], x[k + 1], x[k + 2], x[k + 3]
        first, second, third, fourth = slopes[k], slopes[k + 1], slopes[k + 2], slopes[k + 3]
        for j in range(rows):
            heights[j] = heights[j] + a * first[j] + b * second[j] + c * third[j] + e * fourth[j]
    for k in range(d - d % 4, d):
        step, own = x[k], slopes[k]
        for j in range(rows):
            heights[j] += step * own[j]


@kernel
def _highest(heights: Floats) -> float:
    """By their bit patterns, made to rise with negative numbers too. Only a maximum of integers vectorises."""
    bits, top = heights.view(np.int64), -_ALL_BUT_SIGN
    for j in range(len(bits)):
        top = max(top, bits[j] ^ (bits[j] >> 63) & _ALL_BUT_SIGN)
    return np.int64(top ^ (top >> 63) & _ALL_BUT_SIGN).view(np.float64)


@kernel
def _write_normal(constraint: int, slopes: Floats, normal: Floats) -> None:
    d, rows = slopes.shape
    if constraint < rows:
        for k in range(d):
            normal[k] = slopes[k, constraint]
        normal[d] = -1.0
    else:
        for k in range(d + 1):
            normal[k] = 0.0
        normal[(constraint - rows) // 2] = -1.0 if (constraint - rows) % 2 else 1.0


@kernel
def _express(normal: Floats, inverse: Floats, loadings: Floats) -> None:
    for i in range(len(normal)):
        total = 0.0
        for k in range(len(normal)):
            total += inverse[i, k] * normal[k]
        loadings[i] = total


@kernel
def _pivot(inverse: Floats, loadings: Floats, leaving: int) -> None:
    size = len(loadings)
    for k in range(size):
        inverse[leaving, k] /= loadings[leaving]
    for i in range(size):
        if i != leaving:
            for k in range(size):
                inverse[i, k] -= loadings[i] * inverse[leaving, k]


@kernel
def _invert(basis: Ints, slopes: Floats, inverse: Floats, normal: Floats, loadings: Floats) -> bool:
    """Pivot the basis into an identity matrix, which reorders it. False if it is singular."""
    size, wanted = len(basis), basis.copy()
    for i in range(size):
        basis[i] = -1
        for k in range(size):
            inverse[i, k] = 1.0 if i == k else 0.0
    for constraint in wanted:
        _write_normal(constraint, slopes, normal)
        _express(normal, inverse, loadings)
        place, largest = -1, 1e-3 * _SMALLEST_PIVOT
        for i in range(size):
            if basis[i] < 0 and abs(loadings[i]) > largest:
                place, largest = i, abs(loadings[i])
        if place < 0:
            return False
        _pivot(inverse, loadings, place)
        basis[place] = constraint
    return True


@kernel
def _repair(basis: Ints, rows: int, inverse: Floats, descent: Floats, duals: Floats) -> bool:
    """Swap each limit whose multiplier is negative for its opposite. False if a row's is negative."""
    _express(descent, inverse, duals)
    d = len(basis) - 1
    for i in range(d + 1):
        if duals[i] < -1e-13:
            if basis[i] < rows or basis[i] >= rows + 2 * d:
                return False
            basis[i] = rows + ((basis[i] - rows) ^ 1)
            for k in range(d + 1):
                inverse[i, k] = -inverse[i, k]
    return True


@kernel
def minimax(
    offsets: Floats,
    slopes: Floats,
    cost: Floats,
    lower: Floats,
    upper: Floats,
    floor: float,
    cutoff: float,
    basis: Ints,
    x: Floats,
    duals: Floats,
) -> tuple[float, int]:
    """The maximum at the solution, and a status. Fills `basis`, `x` and `duals`, each of length d + 1.

    Starts from `basis` if it is still dual feasible, and stops early at any x whose maximum is at most
    `cutoff`. A stalled solve returns the maximum at a point in the box, which is an upper bound.
    """
    d, rows = slopes.shape
    work = np.empty((d + 4, d + 1))
    inverse, normal, loadings, descent = work[: d + 1], work[d + 1], work[d + 2], work[d + 3]
    heights = np.empty(rows)
    for k in range(d):
        # Unequal nudges keep multipliers off zero, where the method could cycle.
        descent[k] = -cost[k] - _TIE_BREAK * (1.0 + (k * 0.6180339887) % 1.0)
    descent[d] = -1.0

    status, stale = STALLED, _PIVOTS_PER_INVERSION
    for _ in range(200 + 100 * d):
        if stale == _PIVOTS_PER_INVERSION:
            stale = 0
            if not (
                basis[0] >= 0
                and _invert(basis, slopes, inverse, normal, loadings)
                and _repair(basis, rows, inverse, descent, duals)
            ):
                basis[d] = np.argmax(offsets)
                for k in range(d):
                    basis[k] = rows + 2 * k
                _invert(basis, slopes, inverse, normal, loadings)
                _repair(basis, rows, inverse, descent, duals)
        for k in range(d + 1):
            x[k] = 0.0
        for i in range(d + 1):
            if basis[i] < rows:
                bound = -offsets[basis[i]]
            else:
                k = (basis[i] - rows) // 2
                bound = -floor if k == d else -lower[k] if (basis[i] - rows) % 2 else upper[k]
            for k in range(d + 1):
                x[k] += bound * inverse[i, k]
        _express(descent, inverse, duals)

        # Limits go first: they are cheap to check, and inside them each pass gives an upper bound.
        entering, worst = -1, _FEASIBLE
        for k in range(d):
            if x[k] - upper[k] > worst:
                entering, worst = rows + 2 * k, x[k] - upper[k]
            elif lower[k] - x[k] > worst:
                entering, worst = rows + 2 * k + 1, lower[k] - x[k]
        if floor - x[d] > worst:
            entering = rows + 2 * d + 1
        if entering < 0:
            entering = _highest_row(offsets, slopes, x, heights)
            height = max(heights[entering], floor)
            if height - x[d] <= _FEASIBLE * (1.0 + abs(height)):
                return height, SOLVED
            if height <= cutoff:
                return height, BELOW_CUTOFF

        _write_normal(entering, slopes, normal)
        _express(normal, inverse, loadings)
        # Harris's ratio test: of the ratios that tie up to rounding, take the largest pivot.
        reach = np.inf
        for i in range(d + 1):
            if loadings[i] > _SMALLEST_PIVOT:
                reach = min(reach, (max(duals[i], 0.0) + 1e-14) / loadings[i])
        leaving, largest = -1, _SMALLEST_PIVOT
        for i in range(d + 1):
            if loadings[i] > largest and duals[i] <= reach * loadings[i]:
                leaving, largest = i, loadings[i]
        if leaving < 0:
            break
        _pivot(inverse, loadings, leaving)
        basis[leaving] = entering
        stale += 1

    for k in range(d):
        x[k] = min(max(x[k], lower[k]), upper[k]) if np.isfinite(x[k]) else lower[k]
    return max(heights[_highest_row(offsets, slopes, x, heights)], floor), status


@kernel
def upper_tail(
    first: Floats,
    second: Floats,
    selected: Ints,
    first_scale: Floats,
    second_scale: Floats,
    slopes: Floats,
    lower: Floats,
    upper: Floats,
    tail: int,
    values: Floats,
    points: Floats,
    bases: Ints,
    duals: Floats,
) -> tuple[Ints, int]:
    """The `tail` draws with the largest minimax values, smallest first, and the number of stalls.

    Draw b has the offsets `first[b, selected] * first_scale + second[b, selected] * second_scale`.
    `values`, `points`, `bases` and `duals` have a row per draw and carry over between calls; a basis
    numbers its rows as the columns of `first`. Values are exact in the tail and upper bounds below it,
    since a draw is dropped as soon as some point shows that it cannot reach the tail.
    """
    d, rows = slopes.shape
    all_rows = first.shape[1]
    place = np.full(all_rows, -1)
    for j in range(rows):
        place[selected[j]] = j
    offsets, heights, no_cost = np.empty(rows), np.empty(rows), np.zeros(d)
    basis = np.empty(d + 1, dtype=np.int64)
    leaders, marks = np.zeros(tail, dtype=np.int64), np.full(tail, -np.inf)
    stalls = 0
    for b in np.argsort(-values):
        if rows == all_rows:
            for j in range(rows):
                offsets[j] = first[b, j] * first_scale[j] + second[b, j] * second_scale[j]
        else:
            for j in range(rows):
                row = np.uint64(selected[j])
                offsets[j] = first[b, row] * first_scale[j] + second[b, row] * second_scale[j]
        x = points[b]
        for k in range(d):
            x[k] = min(max(x[k], lower[k]), upper[k])
        _fill_heights(offsets, slopes, x, heights)
        values[b] = _highest(heights)
        if values[b] <= marks[0]:
            continue

        known = bases[b, 0] >= 0
        for i in range(d + 1):
            basis[i] = place[bases[b, i]] if bases[b, i] < all_rows else bases[b, i] - all_rows + rows
            known = known and basis[i] >= 0
        if not known:
            basis[0] = -1
        value, status = minimax(offsets, slopes, no_cost, lower, upper, -np.inf, marks[0], basis, x, duals[b])
        values[b] = value
        stalls += status == STALLED
        for i in range(d + 1):
            bases[b, i] = selected[basis[i]] if basis[i] < rows else basis[i] - rows + all_rows
        if value > marks[0]:
            at = 0
            while at + 1 < tail and marks[at + 1] < value:
                marks[at], leaders[at] = marks[at + 1], leaders[at + 1]
                at += 1
            marks[at], leaders[at] = value, b
    return leaders, stalls
