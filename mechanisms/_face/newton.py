"""Newton's method on the face's smoothed cost, following its minimum as μ falls to nothing."""

import math

import numpy as np

from .._base.arrays import Array
from .._base.compiled import kernel
from .work import BAND, VALUE_ONLY, WITH_SLOPES, Fan, cost_of

MU_RATIO = 0.02
MOST_STEPS = 200


@kernel
def _factorise(hessian: Array, damping: float, factor: Array) -> bool:
    """The banded L D Lᵀ of the damped Hessian, with 1/D on the diagonal. False unless it is positive definite."""
    for i in range(len(hessian)):
        reach, pivot = min(i, BAND - 1), hessian[i, 0] + damping
        for k in range(reach, 0, -1):
            entry = hessian[i, k]
            for further in range(k + 1, reach + 1):
                entry -= factor[i, further] * factor[i - k, further - k]
            factor[i, k] = entry
        for k in range(1, reach + 1):
            entry = factor[i, k]
            factor[i, k] = entry * factor[i - k, 0]
            pivot -= entry * factor[i, k]
        if not pivot > 0:
            return False
        factor[i, 0] = 1 / pivot
    return True


@kernel
def _downhill(factor: Array, gradient: Array, step: Array) -> float:
    """Newton's step, and the fall in cost that it promises at first."""
    size, fall = len(gradient), 0.0
    for i in range(size):
        step[i] = -gradient[i]
        for k in range(1, min(i, BAND - 1) + 1):
            step[i] -= factor[i, k] * step[i - k]
    for i in range(size - 1, -1, -1):
        step[i] *= factor[i, 0]
        for k in range(1, min(size - 1 - i, BAND - 1) + 1):
            step[i] -= factor[i + k, k] * step[i + k]
        fall -= gradient[i] * step[i]
    return fall


@kernel
def _advance(fan: Fan, y: Array, zones: Array, top: int, mu: float, room: Array, cost: float, fall: float) -> float:
    """Move y along the step in `room[0]` as far as lowers the cost, and leave the derivatives there."""
    longest = 1.0
    for i in range(len(y)):
        longest = max(longest, abs(room[0, i]) / (0.5 + abs(y[i])))
    length = 1 / longest
    for attempt in range(40):
        for i in range(len(y)):
            room[1, i] = y[i] + length * room[0, i]
        reached = cost_of(fan, room[1], zones, top, mu, attempt == 0)
        if reached <= cost - 1e-4 * length * fall:
            for i in range(len(y)):
                y[i] = room[1, i]
            return cost_of(fan, y, zones, top, mu, WITH_SLOPES) if attempt else reached
        length *= 0.4
    return np.nan


@kernel
def minimise(
    fan: Fan, y: Array, zones: Array, top: int, mu: float, last_mu: float, factor: Array, room: Array
) -> float:
    """Move y to the least cost at `last_mu`, and return that; NaN if it is not reached."""
    cost, damping = cost_of(fan, y, zones, top, mu, WITH_SLOPES), 0.0
    while True:
        for count in range(MOST_STEPS + 1):
            if count == MOST_STEPS or not math.isfinite(cost):
                return np.nan
            damping = damping / 10 if damping > 10 * mu else 0.0
            while not _factorise(fan.hessian, damping, factor):
                damping = max(4 * damping, mu)
                if damping > 1e15:
                    return np.nan
            fall = _downhill(factor, fan.gradient, room[0])
            if fall < (0.5 if damping == 0 else 0.01) * mu:
                break
            cost = _advance(fan, y, zones, top, mu, room, cost, fall)
        if mu <= last_mu:
            return cost

        # Step along the path's tangent, or Newton would spend its steps finding the narrower valley.
        smaller = mu * MU_RATIO if mu * MU_RATIO > 2 * last_mu else last_mu
        for i in range(len(y)):
            room[1, i] = fan.gradient[i]
        cost_of(fan, y, zones, top, 0.999 * mu, WITH_SLOPES)
        for i in range(len(y)):
            room[1, i] += (fan.gradient[i] - room[1, i]) * (1 - smaller / mu) / 0.001
        _downhill(factor, room[1], room[0])
        mu = smaller
        cost = _advance(fan, y, zones, top, mu, room, cost_of(fan, y, zones, top, mu, VALUE_ONLY), 0.0)
        if math.isnan(cost):
            cost = cost_of(fan, y, zones, top, mu, WITH_SLOPES)
