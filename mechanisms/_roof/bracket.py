"""Root finding inside kernels: regula falsi with Anderson and Björck's weights."""

from typing import NamedTuple

from .._base.compiled import kernel

MAX_STEPS = 60


class Bracket(NamedTuple):
    """Two points with values of opposite sign. b is the newer."""

    a: float
    fa: float
    b: float
    fb: float


@kernel
def next_guess(bracket: Bracket, step: int) -> float:
    a, fa, b, fb = bracket
    guess = b - fb * (b - a) / (fb - fa)
    # A run of secant steps this long means a kink or a jump, where halving is surer.
    stalled = step > 8 and step % 2 == 1
    return guess if (guess - a) * (guess - b) <= 0 and not stalled else (a + b) / 2


@kernel
def narrowed(bracket: Bracket, x: float, fx: float) -> Bracket:
    a, fa, b, fb = bracket
    if (fx > 0) != (fb > 0):
        return Bracket(b, fb, x, fx)
    weight = 1 - fx / fb
    return Bracket(a, fa * (weight if weight > 0 else 0.5), x, fx)
