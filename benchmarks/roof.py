"""The circular roof against a loop over samples with SciPy's scalar optimisers."""

import itertools
import math

import numpy as np
from common import at_least, seconds
from scipy.optimize import minimize_scalar

from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, Water, roof

RADIUS, COVER = 5.0, 20.0


def peak(function, low, high):
    return -minimize_scalar(lambda x: -function(x), bounds=(low, high), method="bounded").fun


def base(theta, gamma):
    """Half-width, depth, and the opening's weight over the half-width."""
    half = RADIUS * math.sin(theta)
    return (
        half,
        COVER + RADIUS * (1 - math.cos(theta)),
        gamma * RADIUS**2 * (theta - math.sin(2 * theta) / 2) / 2 / half,
    )


def scipy_one_layer(gamma, c, phi):
    """The closed forms for one dry layer, maximised over the base."""
    b = math.tan(math.radians(phi))

    def support(theta):
        half, zb, cap = base(theta, gamma)
        if half < b * zb:
            return (gamma * half / 2 - c) / b - cap
        return gamma * zb - (c * zb + b * gamma * zb**2 / 2) / half - cap

    return peak(support, 1e-6, math.pi / 2)


def scipy_layers(strata):
    """The general formula: the most over base and top, of the least over s. Rows: top, bottom, γ, γ′, c0, σt, m."""

    def support(theta, z0):
        half, zb, cap = base(theta, strata[-1][2])
        sv, p, parts = 0.0, 0.0, []
        for top, bottom, gamma, slope, c0, sigma_t, m in strata:
            upper, lower = max(top, z0), min(bottom, zb)
            if upper < lower:
                parts.append(
                    (p + slope * (upper - top) + sigma_t, p + slope * (lower - top) + sigma_t, slope, c0, sigma_t, m)
                )
            sv, p = sv + gamma * (lower - top), p + slope * (lower - top)

        def balance(s):
            shear = sum(
                c0 * sigma_t ** (-1 / m) * m / (m + 1) * ((x1 + s) ** (1 + 1 / m) - (x0 + s) ** (1 + 1 / m)) / slope
                for x0, x1, slope, c0, sigma_t, m in parts
            )
            return shear / half - sv - s + cap

        least = 0.0 if z0 == 0 else -min(part[0] for part in parts)
        return -peak(balance, least, least + 2000)

    def best_top(theta):
        return max(support(theta, 0.0), peak(lambda z0: support(theta, z0), 1e-6, COVER))

    return peak(best_top, 1e-6, math.pi / 2)


def compare(what, ground, peer, samples, looped):
    opening = Opening.circle(2 * RADIUS, COVER)
    ours = roof(ground, opening).required_support
    assert np.allclose([peer(i) for i in range(looped)], ours[:looped], atol=0.01)
    each = seconds(lambda: roof(ground, opening)) / samples
    theirs = seconds(lambda: [peer(i) for i in range(looped)]) / looped
    at_least(what, theirs / each, 100, f"{each * 1e6:.2f} µs against {theirs * 1e6:,.0f} µs")


def main():
    rng, n = np.random.default_rng(1), 100_000
    c, phi = rng.lognormal(math.log(10), 0.3, n), rng.lognormal(math.log(30), 0.1, n)
    ground = Ground([Layer(18, Envelope.mohr_coulomb(c, phi))])
    cs, phis = c.tolist(), phi.tolist()

    def general(i):
        return scipy_layers([(0, math.inf, 18, 18, cs[i], cs[i] / math.tan(math.radians(phis[i])), 1)])

    compare("Circular roof, one layer, against the general formula in SciPy", ground, general, n, 10)
    compare(
        "Circular roof, one layer, against its closed form in SciPy",
        ground,
        lambda i: scipy_one_layer(18, cs[i], phis[i]),
        n,
        500,
    )

    c0 = rng.lognormal(np.log([[20], [25], [30]]), 0.1, (3, n // 5))
    soils = [(18, 30, 1.2, 8), (19, 30, 1.3, 9), (20, 35, 1.4, math.inf)]
    layers = [Layer(g, Envelope.power_law(c0[k], st, m), h) for k, (g, st, m, h) in enumerate(soils)]

    def layered(i):
        rows = zip(itertools.pairwise([0, 5, 8, 17, math.inf]), (0, 0, 1, 2), strict=True)
        return scipy_layers(
            [(a, b, soils[k][0], soils[k][0] - 9.81 * (a >= 5), float(c0[k, i]), *soils[k][1:3]) for (a, b), k in rows]
        )

    compare("Circular roof, three layers with water, against SciPy", Ground(layers, Water(5)), layered, n // 5, 5)


if __name__ == "__main__":
    main()
