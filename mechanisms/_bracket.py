"""Root finding inside kernels: regula falsi with Anderson and Björck's weights."""

from ._compiled import kernel

# (a, f(a), b, f(b)), with values of opposite sign and b the newer end.
Bracket = tuple[float, float, float, float]
MAX_STEPS = 60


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
        return b, fb, x, fx
    weight = 1 - fx / fb
    return a, fa * (weight if weight > 0 else 0.5), x, fx
