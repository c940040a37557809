"""Finite element bounds: time, memory, adaptive against uniform meshes, and solves for a probability."""

import time
from unittest import mock

import numpy as np
from common import at_least, at_most, in_fresh_process

from tunnelrisk import studies
from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, _bounds, face_fe
from tunnelrisk.mechanisms._fe import field, meshing

SCRIPT = """
import time
from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, {solver}
start = time.perf_counter()
assert {solver}(Ground([Layer({soil[0]}, Envelope.mohr_coulomb({soil[1]}, 30))]), Opening.circle(10, 20)).gap <= 0.05
print(time.perf_counter() - start)
"""


def timed_face(gap):
    start = time.perf_counter()
    bounds = face_fe(Ground([Layer(17, Envelope.mohr_coulomb(2, 30))]), Opening.circle(10, 20), gap=gap)
    return time.perf_counter() - start, bounds


def against_uniform():
    refine = meshing.refined
    with (
        mock.patch.object(meshing, "refined", lambda site, mesh, chosen: refine(site, mesh, np.ones_like(chosen))),
        mock.patch.object(_bounds, "MOST_TRIANGLES", 12_000),
    ):
        slow, uniform = timed_face(0.05)
    quick, adaptive = timed_face(0.05)
    detail = (
        f"{adaptive.triangles:,} triangles for {adaptive.gap:.1%} against {uniform.triangles:,} for {uniform.gap:.1%}"
    )
    at_least("Adaptive against uniform refinement, to the face's gap", slow / quick, 3, detail)


def solves_for_a_probability():
    solved, solve = [], field.solve
    with mock.patch.object(field, "solve", lambda program: (solved.append(program.is_static), solve(program))[1]):
        start = time.perf_counter()
        result = studies.run(studies.examples()["main"])
    counted = max(result.checks["section"].evaluations, result.low["section"].evaluations)
    every = max(sum(solved), len(solved) - sum(solved))
    at_most(
        "Solves a bound on the main example's final mesh", counted, 40, "", f"{every} with the smaller ones of meshing"
    )
    at_most("Time for the main example", time.perf_counter() - start, 120, " s")


def main():
    for what, solver, soil, target in (("circle", "section_fe", (18, 10), 10), ("face", "face_fe", (17, 2), 30)):
        elapsed, memory = in_fresh_process(SCRIPT.format(solver=solver, soil=soil))
        at_most(f"A 5% bracket on a Mohr–Coulomb {what}", elapsed, target, " s")
        at_most("Its memory", memory, 2000, " MB")
    against_uniform()
    solves_for_a_probability()


if __name__ == "__main__":
    main()
