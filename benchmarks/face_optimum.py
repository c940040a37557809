"""Whether the face solver finds the optimum, against SLSQP from six starts on 2,800 random grounds.

The search was developed on the first 2,400, so the rest are the fair test: `--first 2400`.
This takes about a quarter of an hour on two cores, nearly all of it in SLSQP, so `run.py` runs it only when asked.
"""

import argparse
from pathlib import Path

import numpy as np
from common import at_most
from joblib import Parallel, delayed
from oracles.fan import Fan
from oracles.site import random_face

from tunnelrisk.mechanisms import Opening, face


def by_slsqp(seed):
    site, cover = random_face(seed)
    return seed, Fan(site, 10, cover, compiled=True).best_of(6)


def references(seeds, cache):
    lines = cache.read_text().splitlines() if cache and cache.exists() else []
    known = {int(line.split()[0]): float(line.split()[1]) for line in lines}
    for seed, support in Parallel(-1, return_as="generator")(
        delayed(by_slsqp)(seed) for seed in seeds if seed not in known
    ):
        known[seed] = support
        if cache:
            with cache.open("a") as file:
                print(seed, support, file=file)
    return np.array([known[seed] for seed in seeds])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--grounds", type=int, default=2800, help="the seed to stop short of")
    parser.add_argument("--cache", type=Path, help="keep SLSQP's answers in this file")
    options = parser.parse_args()
    seeds = range(options.first, options.grounds)
    theirs = references(seeds, options.cache)
    faces = map(random_face, seeds)
    ours = np.array([face(site.ground(), Opening.circle(10, cover)).required_support for site, cover in faces])
    found = np.isfinite(theirs)
    below = np.flatnonzero(found)[ours[found] < theirs[found] - 1e-3 * np.abs(theirs[found])]
    above = np.sum(ours[found] > theirs[found] + 1e-3 * np.abs(theirs[found]))
    detail = f"{above} are over 0.1% above it; SLSQP found nothing in {np.sum(~found)}"
    at_most(f"Faces over 0.1% below SLSQP, of {len(seeds):,}", len(below), 0, "", detail)
    at_most("Faces with no answer", np.isnan(ours).sum(), 0, "")
    for place in below:
        print(f"      seed {seeds[place]}: {ours[place]:.3f} against {theirs[place]:.3f} kPa")


if __name__ == "__main__":
    main()
