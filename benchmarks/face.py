"""The face at nine blocks against SciPy's SLSQP from a cold start, on the same mechanism."""

import math

import numpy as np
from common import at_least, seconds
from oracles.fan import Fan
from oracles.site import Site, Soil

from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, face


def compare(m, samples=1000, looped=8):
    rng = np.random.default_rng(1)
    c0, sigma_t = rng.lognormal(math.log(20), 0.15, samples), rng.lognormal(math.log(40), 0.1, samples)
    ground, opening = Ground([Layer(22, Envelope.power_law(c0, sigma_t, m))]), Opening.circle(10, 20)
    fans = [Fan(Site((Soil(22, c0[i] ** m, c0[i] ** m / sigma_t[i], m),)), 10, 20) for i in range(looped)]
    ours = face(ground, opening).required_support
    assert np.all(ours[:looped] > np.array([fan.optimum(0.25) for fan in fans]) - 0.01)
    each = seconds(lambda: face(ground, opening)) / samples
    theirs = seconds(lambda: [fan.optimum(0.25) for fan in fans]) / looped
    detail = f"{each * 1e6:.0f} µs against {theirs * 1e3:.0f} ms"
    at_least(f"Face, nine blocks, m = {m:g}, against cold SLSQP", theirs / each, 100, detail)


def main():
    compare(1.0)
    compare(1.8)


if __name__ == "__main__":
    main()
