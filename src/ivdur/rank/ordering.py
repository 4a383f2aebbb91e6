"""Put spells in order of stratum, time and row number, from scratch or from an order that is nearly right."""

from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.kernels import callable_from_kernels, kernel

CACHED_ROWS = 200_000  # more than these outgrow the processor's cache when they are sorted at once
_RANGE_BITS = 11
_ONE = np.uint64(1)
_OCTAVES = 32 << 52  # as a difference of bit patterns: times this far below the greatest are not told apart
_MOVES_PER_ROW = 2  # past this, an insertion sort gives up


class Ranking(NamedTuple):
    order: Ints  # the row at each rank
    times: Floats  # the time at each rank
    edges: Ints  # the ranks at which the strata begin and end


def rank_times(times: Floats, strata: Ints, stratified: bool, near: Ranking | None = None) -> Ranking:
    """`near` ranks the same rows at similar times. It only saves work: the answer does not depend on it."""
    ranking = blank_ranking(len(times), strata, stratified)
    if near is not None:
        ranking.order[:] = near.order
    return rank_into(ranking, times, strata, near is not None)


def blank_ranking(size: int, strata: Ints, stratified: bool) -> Ranking:
    edges = np.append(0, np.bincount(strata).cumsum()) if stratified else np.array([0, size])
    return Ranking(np.empty(size, dtype=np.int64), np.empty(size), edges)


def rank_into(ranking: Ranking, times: Floats, strata: Ints, near: bool) -> Ranking:
    """Overwrite the `ranking`. It is `near` if it holds the order of these rows at similar times."""
    order, ranked, edges = ranking
    if near and _insertion_sort(order, ranked, edges, times):
        return ranking
    if len(times) > CACHED_ROWS:
        _sort_by_ranges(order, ranked, times)
        if len(edges) == 2:
            return ranking
    else:
        _rough_order(times.view(np.int64), order)
    if len(edges) > 2:
        _counting_sort(order, edges, strata)
    if not _insertion_sort(order, ranked, edges, times):
        order[:] = np.lexsort([times, strata]) if len(edges) > 2 else np.argsort(times, kind="stable")
        times.take(order, out=ranked)
    return ranking


@kernel
def tried_ranking(ranking: Ranking, times: Floats, strata: Ints, near: bool) -> bool:
    """`rank_into` for kernels. It gives up where many distinct times lie very close together."""
    order, ranked, edges = ranking
    if near and _insertion_sort(order, ranked, edges, times):
        return True
    _rough_order(times.view(np.int64), order)
    if len(edges) > 2:
        _counting_sort(order, edges, strata)
    return _insertion_sort(order, ranked, edges, times)


def _sort_by_ranges(order: Ints, ranked: Floats, times: Floats) -> None:
    """Deal the rows into narrow ranges of time, and sort each within the processor's cache."""
    limits = _dealt(times, order, ranked)
    for at in _sorted_ranges(order, ranked, limits):
        own = slice(limits[at], limits[at + 1])
        within = np.argsort(ranked[own], kind="stable")
        order[own], ranked[own] = order[own][within], ranked[own][within]


@kernel
def _dealt(times: Floats, order: Ints, ranked: Floats) -> Ints:
    """Returns the ranks at which the ranges begin and end. Within each, the rows keep their order."""
    bits = times.view(np.int64)
    least, shift = _key_range(bits, _RANGE_BITS)
    limits = np.zeros((1 << _RANGE_BITS) + 1, dtype=np.int64)
    for i in range(len(bits)):
        limits[np.uint64(((max(bits[i], least) - least) >> shift) + 1)] += 1
    for at in range(1, len(limits)):
        limits[at] += limits[at - 1]
    position = limits.copy()
    for i in range(len(bits)):
        key = np.uint64((max(bits[i], least) - least) >> shift)
        rank = np.uint64(position[key])
        order[rank], ranked[rank] = i, times[i]
        position[key] += 1
    return limits


@kernel
def _sorted_ranges(order: Ints, ranked: Floats, limits: Ints) -> Ints:
    """Returns the ranges that it gave up on, and left as they were."""
    left, count, edges = np.empty(len(limits), dtype=np.int64), 0, np.zeros(2, dtype=np.int64)
    for at in range(len(limits) - 1):
        rows, times = order[limits[at] : limits[at + 1]], ranked[limits[at] : limits[at + 1]]
        within, values = np.empty(len(rows), dtype=np.int64), np.empty(len(rows))
        edges[1] = len(rows)
        _rough_order(times.view(np.int64), within)
        if not _insertion_sort(within, values, edges, times):
            left[count], count = at, count + 1
            continue
        for rank in range(len(rows)):
            within[rank], times[rank] = rows[np.uint64(within[rank])], values[rank]
        for rank in range(len(rows)):
            rows[rank] = within[rank]
    return left[:count]


@callable_from_kernels
def _key_range(bits: Ints, key_bits: int) -> tuple[int, int]:
    """What to subtract from the bit patterns, and how far to shift them, to leave keys of this length."""
    least = most = bits[0] if len(bits) else 0
    for i in range(len(bits)):
        least, most = min(least, bits[i]), max(most, bits[i])
    least, shift = max(least, max(most, _OCTAVES) - _OCTAVES), 0
    while max(most - least, 0) >> shift >> key_bits:
        shift += 1
    return least, shift


@kernel
def _rough_order(bits: Ints, order: Ints) -> None:
    """A radix sort on two leading digits of the times' bit patterns, which rise with positive times.

    NumPy's sort is as fast on some processors, and six times slower on others.
    """
    digit_bits = 4
    while digit_bits < 13 and len(bits) >> digit_bits + 2:
        digit_bits += 1
    least, shift = _key_range(bits, 2 * digit_bits)
    keys = np.empty(len(bits), dtype=np.uint32)
    for i in range(len(bits)):
        keys[i] = (max(bits[i], least) - least) >> shift

    # Unsigned indices spare numba its test for negative ones.
    width, digit = np.uint64(digit_bits), np.uint64((1 << digit_bits) - 1)
    low, high = np.zeros(1 << digit_bits, dtype=np.uint64), np.zeros(1 << digit_bits, dtype=np.uint64)
    for key in keys:
        low[key & digit] += _ONE
        high[key >> width] += _ONE
    before_low = before_high = np.uint64(0)
    for value in range(len(low)):
        low[value], before_low = before_low, before_low + low[value]
        high[value], before_high = before_high, before_high + high[value]

    by_low = np.empty(len(bits), dtype=np.uint64)
    for i in range(len(keys)):
        at = low[keys[i] & digit]
        by_low[at], low[keys[i] & digit] = np.uint64(i) << width | keys[i] >> width, at + _ONE
    for entry in by_low:
        at = high[entry & digit]
        order[at], high[entry & digit] = entry >> width, at + _ONE


@kernel
def _counting_sort(order: Ints, edges: Ints, strata: Ints) -> None:
    position = edges.copy()
    for i in order.copy():
        order[position[strata[i]]] = i
        position[strata[i]] += 1


@kernel
def _insertion_sort(order: Ints, ranked: Floats, edges: Ints, times: Floats) -> bool:
    """Sorts `order`, and fills `ranked` with the times. Returns whether it finished within its moves."""
    moves_left = _MOVES_PER_ROW * len(order)
    for stratum in range(len(edges) - 1):
        rows, values = order[edges[stratum] : edges[stratum + 1]], ranked[edges[stratum] : edges[stratum + 1]]
        highest = -np.inf
        for rank in range(len(rows)):
            row = rows[rank]
            values[rank] = value = times[np.uint64(row)]
            if value > highest:
                highest = value
                continue
            at = rank
            while at > 0 and _is_after(values[at - 1], rows[at - 1], value, row):
                rows[at], values[at] = rows[at - 1], values[at - 1]
                at -= 1
            rows[at], values[at] = row, value
            moves_left -= rank - at
            if moves_left < 0:
                return False
    return True


@callable_from_kernels
def _is_after(time: float, row: int, other_time: float, other_row: int) -> bool:
    return time >= other_time and (time > other_time or row > other_row)
