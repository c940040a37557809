"""The speed of `convergence`, and the cost of `design --for` with finite elements beside that of a plain `design`."""

import time

import numpy as np
from common import at_least, at_most, report, seconds

from tunnelrisk import studies
from tunnelrisk.mechanisms import Envelope, GroundReaction, Support

SAMPLES = 200_000
SILT = {"name": "silt", "unit_weight": 20} | {
    key: {"distribution": "lognormal", "mean": mean, "cov": cov}
    for key, mean, cov in (("cohesion", 12, 0.25), ("friction_angle", 28, 0.08))
}
FACE_BOLTS = {"count": 20, "length": 10, "strength": 250, "bond": 45}
HEADING = {"tunnel": {"shape": "circle", "diameter": 8, "cover": 16}, "layers": [SILT], "face_bolts": FACE_BOLTS}
CASES = {
    "face_bolts.count": HEADING | {"checks": {"face": {"mechanism": "face-fe"}}},
    "checks.face.unlined_length": studies.examples()["open-face"],
    "tunnel.width": studies.examples()["horseshoe"],
}
SOLID = HEADING | {"checks": {"face": {"mechanism": "face-3d-fe"}}}
IN_3D = {
    "face_bolts.count": SOLID,
    "face_bolts.bond": SOLID | {"tunnel": {"shape": "circle", "diameter": 7, "cover": 10}},
}


def convergence():
    rng, ring = np.random.default_rng(1), Support.shotcrete(5, 0.2, 30e3, 20e6)
    cohesion, angle = rng.lognormal(6.8, 0.25, SAMPLES), rng.normal(27, 2, SAMPLES)

    def solve(at):
        return GroundReaction(Envelope.mohr_coulomb(cohesion[at], angle[at]), 5, 5000, 1.2e6).equilibrium(ring, 3)

    blocks = seconds(lambda: [solve(slice(k, k + 10_000)) for k in range(0, SAMPLES, 10_000)]) / SAMPLES
    singly = seconds(lambda: [solve(k) for k in range(200)]) / 200
    report("convergence, Mohr–Coulomb: samples a second", f"{1 / blocks:,.0f}", "≥ 200,000", blocks <= 5e-6)
    at_least("convergence, against one sample at a time", singly / blocks, 50)


def design_for(cases):
    studies.solve(cases["face_bolts.count"])  # so that neither side pays for loading the solver
    for key, study in cases.items():
        start = time.perf_counter()
        studies.design(study, target=3.8)
        middle = time.perf_counter()
        found = studies.design_for(study, key, target=3.8)
        plain, own = middle - start, time.perf_counter() - middle
        at_most(f"design --for {key}, over design", own / plain, 3, "×", f"{own:.0f} s, {plain:.0f} s; {found.value}")


if __name__ == "__main__":
    convergence()
    design_for(CASES)
    design_for(IN_3D)
