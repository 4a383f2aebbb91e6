"""Seifert and Gasser's ridge regression on a propensity score, with leave-one-out bandwidths.

The kernel sums come from a fast Gauss transform. Measured in bandwidths, the scores fall into boxes of
width one. Each box is summarised by its moments, and those of nearby boxes give the Taylor polynomial of
G(u) = Σ weight·value·exp(-(u - uᵢ)²/2) in a box. G and its first two derivatives are all the sums needed.
"""

import math

import numpy as np
from scipy.special import eval_hermitenorm, factorial

from ivdur.arrays import Floats, Ints
from ivdur.kernels import kernel
from ivdur.optimise.products import add_products

BANDWIDTHS = np.append(1.9 ** np.arange(9) / 100, np.inf)

# The paper's r = 0.35 goes with the normal density, and the sums here leave out its constant.
_RIDGE = 0.35 * math.sqrt(2 * math.pi)
_TERMS = 16
_REACH = 8  # in boxes; the kernel beyond is below 1e-13
# The expansion's error is a share of the weight nearby, so it swamps a sum that is a sliver of that.
_SLIVER_OF_NEAR, _SLIVER_OF_ALL = 1e-4, 1e-7
_TIE = 1e-9
_BLOCK = 128  # rows whose moments make one matrix product


def _translations() -> Floats:
    """[power, moment]: what moment k of each box in reach, from left to right, adds to the power's coefficient."""
    gap = np.arange(_REACH, -_REACH - 1.0, -1)[:, None, None]
    moment, power = np.arange(_TERMS)[:, None], np.arange(_TERMS)
    derivative = (-1.0) ** power * eval_hermitenorm(moment + power, gap) * np.exp(-(gap**2) / 2)
    return (derivative / (factorial(moment) * factorial(power))).reshape(-1, _TERMS).T.copy()


_TRANSLATIONS = _translations()
# Cramér's bound on Hermite functions: how a box's part in the error falls with its distance.
_ERROR_SHARES = np.exp(-(np.arange(-_REACH, _REACH + 1) ** 2) / 4)


def ridge_regression(
    scores: Floats, values: Floats, weights: Floats, left_out: Floats, targets: Floats
) -> tuple[Floats, Floats]:
    """Regress each row of `values` (k, n) on `scores` in [0, 1], each with its own bandwidth.

    Cross-validation predicts an observation without `left_out` of its weight. Returns the fits at
    `targets` (k, m) and the bandwidths (k,). Both `scores` and `targets` must be sorted.
    """
    means = values @ weights / weights.sum()
    centred = np.ascontiguousarray(values - means[:, None])
    fits = np.zeros((len(values), len(targets)))
    chosen = np.full(len(values), len(BANDWIDTHS) - 1)
    if scores[-1] > scores[0]:
        losses = cross_validation(scores, centred, weights, left_out)
        # Scores with few distinct values tie several bandwidths. The widest wins, whatever the rounding.
        chosen -= (losses <= losses.min(axis=0) * (1 + _TIE))[::-1].argmax(axis=0)
        _predict(scores, centred, weights, targets, chosen, fits)
    return fits + means[:, None], BANDWIDTHS[chosen]


@kernel
def cross_validation(scores: Floats, centred: Floats, weights: Floats, left_out: Floats) -> Floats:
    """Weighted sums of squared leave-one-out errors (bandwidths, k), for values with mean zero."""
    losses = np.zeros((len(BANDWIDTHS), len(centred)))
    fits = np.empty_like(centred)
    total = weights.sum()
    for at, bandwidth in enumerate(BANDWIDTHS):
        if bandwidth < np.inf:
            smooth(scores, centred, weights, scores, left_out, bandwidth, fits)
        for row in range(len(centred)):
            loss = 0.0
            for i in range(len(scores)):
                # An infinite bandwidth makes the ridge infinite too, which leaves the others' mean.
                value = centred[row, i]
                fit = fits[row, i] if bandwidth < np.inf else -left_out[i] * value / (total - left_out[i])
                loss += weights[i] * (value - fit) ** 2
            losses[at, row] = loss
    return losses


@kernel
def _predict(
    scores: Floats, centred: Floats, weights: Floats, targets: Floats, chosen: Ints, fits: Floats
) -> None:
    fit = np.empty_like(fits)
    for at in range(len(BANDWIDTHS) - 1):
        smoothed = False
        for row in range(len(centred)):
            if chosen[row] == at:
                if not smoothed:
                    smooth(scores, centred, weights, targets, np.empty(0), BANDWIDTHS[at], fit)
                    smoothed = True
                for i in range(len(targets)):
                    fits[row, i] = fit[row, i]


@kernel
def smooth(
    scores: Floats,
    values: Floats,
    weights: Floats,
    targets: Floats,
    left_out: Floats,
    bandwidth: float,
    fits: Floats,
) -> None:
    """Write the fits at one bandwidth. Unless `left_out` is empty, the targets are the scores."""
    # The expansion is best at a box's centre, so the middle of the scores is put at one.
    middle, lowest = (scores[0] + scores[-1]) / 2, min(scores[0], targets[0])
    origin = middle - bandwidth * (math.ceil((middle - lowest) / bandwidth) + 0.5)
    sources, points = (scores - origin) / bandwidth, (targets - origin) / bandwidth
    moments = _box_moments(sources, values, weights)
    floor = _SLIVER_OF_ALL * weights.sum()
    polynomials = np.empty((len(values) + 1, _TERMS))
    on_level, on_slope = np.empty(len(points)), np.empty(len(points))
    start = 0
    while start < len(points):
        box, stop = int(points[start]), start + 1
        while stop < len(points) and points[stop] < box + 1:
            stop += 1
        least = floor + _SLIVER_OF_NEAR * _translate(moments, box, polynomials)
        offsets, own = points[start:stop] - (box + 0.5), left_out[start:stop]
        _loadings(polynomials[0], offsets, own, least, on_level[start:stop], on_slope[start:stop])
        for row in range(len(values)):
            fit = fits[row, start:stop]
            _combine(polynomials[row + 1], offsets, on_level[start:stop], on_slope[start:stop], fit)
            for i in range(len(own)):
                fit[i] -= on_level[start + i] * own[i] * values[row, start + i]
        start = stop
    for i in range(len(points)):
        if not math.isnan(on_level[i]):
            continue
        if not len(left_out) and i and points[i] == points[i - 1]:
            for row in range(len(values)):
                fits[row, i] = fits[row, i - 1]
        else:
            _sum_directly(sources, values, weights, points[i], left_out, i, fits)


@kernel
def _box_moments(sources: Floats, values: Floats, weights: Floats) -> Floats:
    """[series, box and k]: Σ weight·value·(u - centre)ᵏ. Series 0 has the value 1."""
    series = len(values) + 1
    moments, product = np.zeros((series, (int(sources[-1]) + 1) * _TERMS)), np.empty((series, _TERMS))
    powers, offsets, ones = np.empty((_TERMS, _BLOCK)), np.empty(_BLOCK), np.ones((1, _BLOCK))
    start = 0
    while start < len(sources):
        box, count = int(sources[start]), 0
        while count < _BLOCK and start + count < len(sources) and sources[start + count] < box + 1:
            offsets[count], powers[0, count] = sources[start + count] - (box + 0.5), weights[start + count]
            count += 1
        for k in range(_TERMS - 1):
            for i in range(count):
                powers[k + 1, i] = powers[k, i] * offsets[i]
        product.fill(0.0)
        add_products(product[:1], ones, powers, (0, 0), count)
        add_products(product[1:], values, powers, (start, 0), count)
        for row in range(series):
            for k in range(_TERMS):
                moments[row, box * _TERMS + k] += product[row, k]
        start += count
    return moments


@kernel
def _translate(moments: Floats, box: int, polynomials: Floats) -> float:
    """Write each series' Taylor coefficients about the centre of `box`. Returns the weight near it."""
    first, stop = max(box - _REACH, 0), min(box + _REACH + 1, moments.shape[1] // _TERMS)
    polynomials.fill(0.0)
    if first < stop:
        starts = first * _TERMS, (first - box + _REACH) * _TERMS
        add_products(polynomials, moments, _TRANSLATIONS, starts, (stop - first) * _TERMS)
    near = 0.0
    for source in range(first, stop):
        near += moments[0, source * _TERMS] * _ERROR_SHARES[source - box + _REACH]
    return near


@kernel
def _loadings(
    polynomial: Floats, offsets: Floats, own: Floats, least: float, on_level: Floats, on_slope: Floats
) -> None:
    """The fit is on_level·G + on_slope·G' for every series. NaN marks a point with too little near it."""
    for i in range(len(offsets)):
        level = slope = half_curvature = 0.0
        for k in range(_TERMS):
            half_curvature = half_curvature * offsets[i] + slope
            slope = slope * offsets[i] + level
            level = level * offsets[i] + polynomial[_TERMS - 1 - k]
        mass = level - own[i] if len(own) else level
        shift = slope / mass
        spread = max(2 * half_curvature + level - slope * shift, 0.0)
        gain = shift / (spread + _RIDGE * abs(shift)) if shift != 0 else 0.0
        on_level[i] = 1 / mass + gain * shift if mass > least else np.nan
        on_slope[i] = -gain


@kernel
def _combine(polynomial: Floats, offsets: Floats, on_level: Floats, on_slope: Floats, fit: Floats) -> None:
    for i in range(len(offsets)):
        level = slope = 0.0
        for k in range(_TERMS):
            slope = slope * offsets[i] + level
            level = level * offsets[i] + polynomial[_TERMS - 1 - k]
        fit[i] = on_level[i] * level + on_slope[i] * slope


@kernel
def _sum_directly(
    sources: Floats, values: Floats, weights: Floats, point: float, left_out: Floats, at: int, fits: Floats
) -> None:
    """The fit at an isolated point. Kernels are taken relative to the nearest one, so none underflows."""
    own = at if len(left_out) else -1
    above = at if len(left_out) else np.searchsorted(sources, point)
    nearest = np.inf
    for i in range(max(above - 1, 0), min(above + 2, len(sources))):
        if i != own or weights[i] > left_out[i]:
            nearest = min(nearest, (sources[i] - point) ** 2)
    radius = math.sqrt(nearest + _REACH**2)
    start, stop = np.searchsorted(sources, point - radius), np.searchsorted(sources, point + radius)
    kernels = np.zeros(stop - start)
    mass = centre = spread = 0.0
    for i in range(start, stop):
        weight = weights[i] - left_out[i] if i == own else weights[i]
        if weight > 0:
            kernels[i - start] = weight * math.exp((nearest - (sources[i] - point) ** 2) / 2)
        mass += kernels[i - start]
        centre += kernels[i - start] * sources[i]
    centre /= mass
    for i in range(start, stop):
        spread += kernels[i - start] * (sources[i] - centre) ** 2
    gap = point - centre
    gain = gap / (spread + _RIDGE * abs(gap) * np.exp(nearest / 2)) if gap != 0 else 0.0
    for row in range(len(values)):
        fit = 0.0
        for i in range(start, stop):
            fit += kernels[i - start] * (1 / mass + gain * (sources[i] - centre)) * values[row, i]
        fits[row, at] = fit
