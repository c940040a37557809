"""Bounds in three dimensions: brackets against time, the optimiser against Clarabel, and ordinary ground.

Name some parts to run only those. Times are of the processor, on one core; `jobs=2` hides the kinematic solves.
"""

import resource
import sys
import time
from dataclasses import replace

from common import at_least, at_most
from ordinary import ordinary_study

from tunnelrisk import studies
from tunnelrisk.mechanisms import Envelope, Ground, HeldMesh, Layer, Opening, SolveError, face_3d_fe, section_fe
from tunnelrisk.mechanisms._bounds.optimiser import interior, reference
from tunnelrisk.studies._analysis.study import problem_of

DEEP, SHALLOW = Opening.circle(10, 20), Opening.circle(10, 10)
CLAY = Ground([Layer(18, Envelope.undrained(30))])
BLOCKS = {30: 26.2, 20: 48.6}  # kPa by friction angle: the rotating block of Mollon, Dias and Soubra (2011)
SEEDS = range(200, 210)


def sand(friction_angle):
    return Ground([Layer(18, Envelope.mohr_coulomb(0, friction_angle))])


def timed(work):
    start = time.process_time()
    found = work()
    return time.process_time() - start, found


def described(bounds):
    low, high = bounds.kinematic.required_support, bounds.static.required_support
    return f"{low:.1f} to {high:.1f} kPa on {bounds.triangles:,} cells"


def brackets():
    for angle, gap, limit in ((30, 0.1, 30), (20, 0.2, 60)):
        elapsed, bounds = timed(lambda a=angle, g=gap: face_3d_fe(sand(a), DEEP, gap=g, jobs=1, floor=BLOCKS[a]))
        at_most(f"The gap to the block at φ = {angle}°", 100 * bounds.gap, 100 * gap, "%", described(bounds))
        at_most("Its time", elapsed, limit, " s")
    elapsed, bounds = timed(lambda: face_3d_fe(CLAY, SHALLOW, jobs=1, triangles=(0, 1400)))
    high, low = ((18 * 15 - bound.required_support) / 30 for bound in (bounds.kinematic, bounds.static))
    at_most("The gap in N in clay", 100 * (high / low - 1), 20, "%", f"{low:.2f} to {high:.2f}; {described(bounds)}")
    at_most("Its time", elapsed, 60, " s")


def largest():
    elapsed, bounds = timed(lambda: face_3d_fe(CLAY, SHALLOW, jobs=1))
    at_most("Refining to the largest mesh", elapsed, 180, " s", described(bounds))
    at_most("Its memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, 4000, " MB")


def unlined():
    opening = Opening.circle(10, 5)
    section = section_fe(CLAY, opening, jobs=1)
    elapsed, bounds = timed(lambda: face_3d_fe(CLAY, replace(opening, unlined_length=200), jobs=1))
    at_most("Twenty diameters unlined", elapsed, 180, " s", f"{described(bounds)}; the section {described(section)}")


def clarabel():
    held = HeldMesh.rough(sand(30), DEEP, heading=True, solid=True)
    for static in (False, True):
        program = held.solve(sand(30), DEEP, static=static)._field.program
        ours, found = timed(lambda program=program: interior.solve(program))
        theirs, other = timed(lambda program=program: next(reference.answers(program)))
        detail = f"{ours:.1f} s for {program.unit * found.value:.2f} kPa, against {program.unit * other.value:.2f}"
        at_least(f"The optimiser against Clarabel, {'static' if static else 'kinematic'}", theirs / ours, 3, detail)


def ordinary():
    answered = 0
    for seed in SEEDS:
        site = problem_of(studies.load(ordinary_study(seed))).cases["ground"].site.mean
        try:
            elapsed, bounds = timed(lambda site=site: face_3d_fe(site.ground, site.opening, jobs=1, triangles=(0, 1)))
        except SolveError as error:
            print(f"      seed {seed}: {error}", flush=True)
        else:
            print(f"      seed {seed}: {described(bounds)} in {elapsed:.0f} s", flush=True)
            answered += bounds.kinematic.demand <= bounds.static.demand
    at_most("Ordinary grounds with no bracket on the first mesh", len(SEEDS) - answered, 0, "", f"of {len(SEEDS)}")


def main():
    parts = {part.__name__: part for part in (brackets, largest, unlined, clarabel, ordinary)}
    HeldMesh.rough(sand(30), DEEP, heading=True, solid=True).solve(sand(30), DEEP, static=False)  # compiles
    for name in [name for name in sys.argv[1:] if name in parts] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
