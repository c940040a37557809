"""The rotating block: its speed, and its error and noise on ordinary ground. Times are CPU times."""

import math
import time

import numpy as np
from common import at_least, at_most
from oracles.rotation import best_axis, by_cones, by_planes, ordinary_site

from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, face_3d

TUNNEL = Opening.circle(10, 20)
UNSEEN = range(5000, 5300)  # the solver's constants were chosen on other seeds
SMALL_SUPPORT = 10.0  # kPa: an error in less than this counts as a share of this


def cpu(work):
    """The seconds that it takes, and its result."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def one_layer(samples=100):
    scatter = np.random.default_rng(1).lognormal(0, 0.1, samples)
    each = {}
    for name, envelope in {
        "sand": Envelope.mohr_coulomb(0, 30 * scatter),
        "clay": Envelope.undrained(40 * scatter),
        "a power law": Envelope.power_law(20 * scatter, 40, 1.5),
        "rock": Envelope.rock_mass(30 * scatter, 8, 5000),
    }.items():
        ground = Ground([Layer(18, envelope)])
        each[name] = min(cpu(lambda ground=ground: face_3d(ground, TUNNEL))[0] for _ in range(2)) / samples
        at_most(f"Rotating block, one layer of {name}", 1e3 * each[name], 20, " ms")

    sand = Ground([Layer(18, Envelope.mohr_coulomb(0, 30))])
    ours = float(face_3d(sand, TUNNEL).required_support)
    for name, peer in {
        "plane by plane": lambda axis: by_planes(axis, sand, TUNNEL),
        "by the closed form for dry sand": lambda axis: by_cones(axis, TUNNEL, 18, 30),
    }.items():
        taken, theirs = cpu(lambda peer=peer: best_axis(peer, TUNNEL))
        assert math.isclose(ours, theirs, rel_tol=0.01)
        detail = f"{ours:.2f} kPa in {1e3 * each['sand']:.1f} ms against {theirs:.2f} in {1e3 * taken:.0f}"
        at_least(f"Rotating block against NumPy and SciPy, {name}", taken / each["sand"], 50, detail)


def ordinary_ground():
    times, layers, errors, noises, failed = [], [], [], [], 0
    for seed in UNSEEN:
        ground, opening = ordinary_site(seed)
        taken, solution = cpu(lambda ground=ground, opening=opening: face_3d(ground, opening))
        support, finer = solution.required_support, face_3d(ground, opening, divisions=256).required_support
        failed += not np.isfinite(support)
        scale = max(abs(finer), SMALL_SUPPORT)
        times.append(taken), layers.append(len(ground.layers)), errors.append(abs(support - finer) / scale)
        if seed % 3 == 0:  # the third difference, over steps of 0.5% in every strength, of a smooth curve is nil
            nearby = face_3d(ground.weakened(1 + 0.005 * np.arange(1, 4)), opening).required_support
            noises.append(abs(np.diff([support, *nearby], 3)[0]) / scale)
    at_most(f"Ordinary grounds with no answer, of {len(UNSEEN)}", failed, 0, "")
    for what, values, limit in (("Error against 256 divisions", errors, 1), ("Third difference", noises, 0.1)):
        median, most = 100 * np.percentile(values, [50, 95])
        detail = f"median {median:.2g}%, 95% under {most:.2g}%, {np.sum(100 * np.array(values) > limit)} over"
        at_most(f"{what}, the worst of {len(values)}", 100 * np.max(values), limit, "%", detail)
    for count in sorted(set(layers)):
        own = 1e3 * np.array(times)[np.array(layers) == count]
        print(f"      {count} layers: median {np.median(own):.0f} ms, mean {own.mean():.0f}, longest {own.max():.0f}")


def main():
    face_3d(*ordinary_site(0))  # compiles
    one_layer()
    ordinary_ground()


if __name__ == "__main__":
    main()
