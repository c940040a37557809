"""The rotating block: its speed, and on ordinary ground its error and how FORM fares. Times are CPU times."""

import math
import time
from dataclasses import replace

import numpy as np
from common import at_least, at_most
from oracles.rotation import best_axis, by_cones, by_planes, ordinary_site

from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, face_3d
from tunnelrisk.reliability import Inputs, NoAnswer, Variable, estimate

TUNNEL = Opening.circle(10, 20)
UNSEEN = range(6000, 6200)  # the solver's constants were chosen on other seeds
FORM_RUNS, FORM_BUDGET = 12, 150  # evaluations for each: few enough that little goes on sampling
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
    times, layers, errors, failed = [], [], [], 0
    for seed in UNSEEN:
        ground, opening = ordinary_site(seed)
        taken, solution = cpu(lambda ground=ground, opening=opening: face_3d(ground, opening))
        support, finer = solution.required_support, face_3d(ground, opening, divisions=192).required_support
        failed += not np.isfinite(support)
        scale = max(abs(finer), SMALL_SUPPORT)
        times.append(taken), layers.append(len(ground.layers)), errors.append(abs(support - finer) / scale)
    at_most(f"Ordinary grounds with no answer, of {len(UNSEEN)}", failed, 0, "")
    median, most, worst = 100 * np.percentile(errors, [50, 95, 100])
    detail = f"median {median:.2g}%, 95% under {most:.2g}%, {np.sum(np.array(errors) > 0.01)} over"
    at_most("Worst error against 192 divisions", worst, 1, "%", detail)
    for count in sorted(set(layers)):
        own = 1e3 * np.array(times)[np.array(layers) == count]
        print(f"      {count} layers: median {np.median(own):.0f} ms, mean {own.mean():.0f}, longest {own.max():.0f}")


def form_converges(seed):
    """With each layer's strength and every weight random, under the support that they need at 2 sd on the bad side."""
    ground, opening = ordinary_site(seed)
    strengths = {layer.name: Variable("lognormal", mean=1, cov=0.15) for layer in ground.layers}
    inputs = Inputs(strengths | {"weight": Variable("normal", mean=1, cov=0.04)})

    def required(x):
        layers = [
            replace(layer, unit_weight=layer.unit_weight * x["weight"], dilatancy=layer.dilatancy * x[layer.name])
            for layer in ground.layers
        ]
        return face_3d(replace(ground, layers=layers), opening).required_support

    support = required(dict.fromkeys(strengths, 0.73) | {"weight": 1.08})
    try:
        return math.isfinite(
            estimate(lambda x: support - required(x), inputs, method="form", max_evaluations=FORM_BUDGET).beta
        )
    except NoAnswer:
        return False


def main():
    face_3d(*ordinary_site(0))  # compiles
    one_layer()
    ordinary_ground()
    lost = [seed for seed in UNSEEN[:FORM_RUNS] if not form_converges(seed)]
    at_most(f"Ordinary grounds where FORM gives no answer, of {FORM_RUNS}", len(lost), 0, "", f"seeds {lost}")


if __name__ == "__main__":
    main()
