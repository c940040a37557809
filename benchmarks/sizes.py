"""Time and memory at ten times a large but usual size. In step with the input, both grow tenfold or less."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from common import at_most, seconds

from tunnelrisk import studies
from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, face, roof

COHESIONS = np.linspace(5, 15, 200)
NORMAL = {"distribution": "normal", "mean": 0, "sd": 1}
SAMPLED = {"method": "monte-carlo", "max_evaluations": 20_000, "cov": 1e-3}


def layers(count, m=1.0):
    stack = [Layer(18, Envelope.power_law(np.tile(COHESIONS, 10) + k % 3, 17, m), 30 / count) for k in range(count)]
    return lambda: roof(Ground(stack), Opening.circle(10, 20))


def blocks(count):
    return lambda: face(Ground([Layer(18, Envelope.mohr_coulomb(COHESIONS, 30))]), Opening.circle(10, 20), blocks=count)


def formula(variables, terms):
    margin = "+".join(f"x{k % variables}" for k in range(terms))
    data = {
        "variables": {f"x{k}": NORMAL for k in range(variables)},
        "checks": {"g": {"mechanism": "formula", "margin": margin}},
    }
    return lambda: studies.run(data | {"analysis": SAMPLED}, workers=studies.Workers(1))


def rows(count, folder):
    rng, path = np.random.default_rng(1), folder / f"{count}.csv"
    stress = np.resize([50, 100, 200], count)
    path.write_text(
        "sample,sigma_n,tau\n"
        + "".join(f"s{k // 3},{s},{10 + 0.6 * s + rng.normal():.1f}\n" for k, s in enumerate(stress))
    )
    return lambda: studies.fit(path)


def points(count):
    study = studies.load(studies.examples()["roof"])
    return lambda: studies.sweep(study, {"tunnel.width": np.linspace(5, 15, count)}, workers=studies.Workers(1))


def peak(work):
    tracemalloc.start()
    work()
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


def main():
    with tempfile.TemporaryDirectory() as folder:
        for what, make, size in (
            ("layers", layers, 4),
            ("curved layers", lambda n: layers(n, 1.5), 4),
            ("face blocks", blocks, 9),
            ("variables", lambda n: formula(n, n), 20),
            ("formula terms", lambda n: formula(3, n), 200),
            ("rows of tests", lambda n: rows(n, Path(folder)), 1500),
            ("sweep points", points, 30),
        ):
            usual, large = make(size), make(10 * size)
            usual()
            detail = f"memory {peak(large) / peak(usual):.1f}×"
            at_most(
                f"Time for {10 * size:,} {what} over that for {size:,}",
                seconds(large, 2) / seconds(usual),
                12,
                "×",
                detail,
            )


if __name__ == "__main__":
    main()
